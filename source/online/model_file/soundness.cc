// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/model_file/soundness.h"

#include "geometry/walls/wall_piece.h"
#include "online/assembly/tabulation.h"

namespace dtm::internal
{
  namespace
  {
    bool
    is_sound(const NodeSet &nodes, const int dim, const std::size_t n_slots)
    {
      const auto exists = [&](const unsigned int node) {
        return node < nodes.points.cols();
      };
      return nodes.points.rows() == dim && nodes.slots.size() == n_slots &&
             std::all_of(nodes.slots.begin(), nodes.slots.end(), exists) &&
             std::all_of(nodes.dependences.begin(),
                         nodes.dependences.end(),
                         [&](const auto &d) {
                           return exists(d.node) && exists(d.parent);
                         });
    }

    template <int dim>
    bool
    is_sound_error_equation(const ReducedData  &data,
                            const Problem<dim> &problem)
    {
      const auto  n_fields = Index(problem.fields.size());
      const Index n_wide   = data.n_modes + data.n_error_modes;
      const auto  fits     = [&](const Matrix &blocks) {
        return blocks.rows() == n_wide + data.lift.size() &&
               blocks.cols() % n_fields == 0;
      };
      const ErrorBars  &bars      = data.error_bars;
      const std::size_t n_outputs = output_names(problem).size();
      return Index(data.norms.least_sizes.size()) == n_fields &&
             fits(data.norms.variations) && fits(data.norms.means) &&
             data.error_rule.test.cols() >= n_wide &&
             data.n_estimator_modes() >= 0 &&
             bars.output_floors.size() == n_outputs &&
             bars.output_slopes.size() == n_outputs &&
             bars.output_noise.size() == n_outputs;
    }

    template <int dim>
    bool
    has_sound_points(const CellSample &rule, const Problem<dim> &problem)
    {
      if (!rule.is_on_points())
        return true;
      if (!has_tuned_path(problem))
        return false;
      const Matrix all = all_points(problem, rule);
      return rule.point_weights.rows() == all.rows() &&
             rule.point_weights.cols() == all.cols() &&
             (all.array() != 0 || rule.point_weights.array() == 0).all();
    }

    template <int dim>
    bool
    has_sound_peaks(const PeakCandidates &peaks, const Problem<dim> &problem)
    {
      const std::size_t  n_maxima = maxima_of(problem).size();
      const unsigned int n_nodes =
        n_maxima > 0 ? NodeEvaluator<dim>(problem).n_nodes() : 0;
      std::set<unsigned int> found;
      for (const auto &[maximum, cell, node] : peaks.nodes)
        {
          if (maximum >= n_maxima || cell >= peaks.cells.n_cells() ||
              node >= n_nodes)
            return false;
          found.insert(maximum);
        }
      return found.size() == n_maxima;
    }

    template <int dim>
    bool
    has_sound_run(const ReducedData &data, const Problem<dim> &problem)
    {
      const auto &[nodes, sources] = data.lift.initial_points;
      if (sources.size() + nodes.points.size() + nodes.dependences.size() > 0 &&
          !(data.is_in_time() && is_sound(nodes, dim, sources.size()) &&
            std::all_of(
              sources.begin(), sources.end(), [&](const auto &source) {
                return source.condition == 0 &&
                       source.component < problem.element->n_components();
              })))
        return false;
      return !data.is_in_time() ||
             (data.has_error_equation() && data.run.trained_end > 0 &&
              data.solve_rule.test.cols() == data.n_modes &&
              data.error_rule.test.cols() == data.n_modes + data.n_error_modes);
    }

    bool
    has_sound_terms(const ReducedData &data, const int dim)
    {
      const auto &[exist, probes, coordinates, tolerance, shortcuts] =
        data.shape_terms;
      std::vector<const NodeSet *> sets{&data.lift.eim_points.nodes,
                                        &data.lift.initial_points.nodes,
                                        &data.sentinels.nodes,
                                        &probes,
                                        &data.peaks.cells.nodes};
      for (const CellSample *rule : data.rules())
        for (const NodeSet *nodes : {&rule->nodes, &rule->walls})
          sets.push_back(nodes);
      for (const NodeSet *nodes : sets)
        if (exist && nodes->points.size() > 0 ?
              nodes->terms.rows() != nodes->points.size() ||
                nodes->terms.cols() != 1 + Index(coordinates.size()) :
              nodes->terms.size() > 0)
          return false;
      return (probes.points.size() + probes.slots.size() +
                  probes.dependences.size() ==
                0 ||
              is_sound(probes, dim, probes.points.cols())) &&
             std::all_of(
               coordinates.begin(), coordinates.end(), [&](const Index i) {
                 return i < data.shape_terms.probes.points.size();
               });
    }
  } // namespace

  template <int dim>
  bool
  fits_together(const ReducedData &data, const Problem<dim> &problem)
  {
    const auto       &sources = data.lift.eim_points.sources;
    const std::size_t n_nodes =
      lagrange_element<dim>(problem.element->reference_cell(),
                            problem.mapping_degree)
        ->n_dofs_per_cell();
    std::vector<std::pair<const CellSample *, unsigned int>> rules{
      {&data.solve_rule, 0},
      {&data.estimator_rule, 0},
      {&data.output_rule, data.n_error_modes}};
    if (data.has_error_equation())
      rules.emplace_back(&data.error_rule, data.n_error_modes);
    if (!data.peaks.nodes.empty())
      rules.emplace_back(&data.peaks.cells, data.n_error_modes);
    if (is_eigenproblem(problem))
      rules.emplace_back(&data.mass_rule, 0);
    else if (data.mass_rule.n_cells() > 0 ||
             data.mass_rule.nodes.points.size() > 0)
      return false;
    const Problem<dim>     with_mass = mass_problem(problem);
    constexpr unsigned int per_piece = slots_per_wall_piece(dim);
    for (const auto &[rule, n_further] : rules)
      if (rule->weights.size() != rule->n_cells() ||
          !has_sound_points(*rule,
                            rule == &data.mass_rule ? with_mass : problem) ||
          !is_sound(rule->nodes, dim, n_nodes * rule->n_cells()) ||
          !is_sound(rule->walls,
                    dim,
                    rule->walls.slots.size() / per_piece * per_piece) ||
          rule->basis.rows() !=
            Index(rule->n_cells()) * problem.element->n_dofs_per_cell() ||
          rule->basis.cols() != data.n_modes + n_further + data.lift.size() ||
          rule->test.rows() != rule->basis.rows() ||
          (!rule->marks.empty() && rule->marks.size() != rule->n_cells()) ||
          (rule->dofs.size() > 0 && rule->dofs.size() != rule->basis.rows()) ||
          std::any_of(rule->faces.begin(),
                      rule->faces.end(),
                      [n_cells = rule->n_cells()](const InteriorFace &face) {
                        return std::max(face.cells[0], face.cells[1]) >=
                               n_cells;
                      }))
        return false;
    const auto &[centers, weights, by_decades] = data.first_guess;
    if (const auto &[labels, nodes] = data.sentinels;
        nodes.points.size() + labels.size() + nodes.dependences.size() > 0 &&
        !is_sound(nodes, dim, n_nodes * labels.size()))
      return false;
    const ErrorBars &bars = data.error_bars;
    if (bars.is_calibrated() &&
        bars.factors.size() != 2 + output_names(problem).size())
      return false;
    if (data.has_error_equation() ?
          !is_sound_error_equation(data, problem) :
          bars.is_calibrated() &&
            (bars.gram.rows() != bars.gram.cols() ||
             bars.gram.rows() != data.solve_rule.basis.cols()))
      return false;

    if (is_eigenproblem(problem) &&
        (!data.has_error_equation() ||
         data.spectrum.n_coarse_modes > data.n_modes ||
         data.n_error_modes > 0 || data.lift.size() > 0 ||
         data.solve_rule.test.cols() != data.n_modes ||
         data.mass_rule.test.cols() != data.n_modes))
      return false;
    return has_sound_run(data, problem) && has_sound_terms(data, dim) &&
           has_sound_peaks(data.peaks, problem) &&
           data.solve_rule.test.cols() >= data.n_modes &&
           data.output_rule.test.cols() == Index(problem.reactions.size()) &&
           data.provenance.box.names() == problem.parameters.names() &&
           centers.rows() == problem.parameters.size() &&
           data.first_guess.n_values() == data.n_modes &&
           weights.cols() == centers.cols() + centers.rows() + 1 &&
           data.lift.n_affine_terms <= problem.affine_dirichlet_terms.size() &&
           is_sound(data.lift.eim_points.nodes,
                    dim,
                    sources.size() * slots_per_dof(*problem.element)) &&
           std::all_of(sources.begin(), sources.end(), [&](const auto &source) {
             return source.condition < problem.dirichlet.size() &&
                    source.component < problem.element->n_components();
           });
  }

  template bool
  fits_together(const ReducedData &, const Problem<1> &);
  template bool
  fits_together(const ReducedData &, const Problem<2> &);
  template bool
  fits_together(const ReducedData &, const Problem<3> &);
} // namespace dtm::internal
