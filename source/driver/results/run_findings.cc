// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/results/run_findings.h"

#include <dtm/geometry/face_tags.h>

#include "base/system/atomic_file.h"
#include "geometry/cells/unit_face.h"
#include "model/quantities/node_evaluator.h"
#include "model/space/discretization.h"

#include <iostream>

namespace dtm::internal
{
  namespace
  {
    /** On all ranks: for each point, the members of a BoundaryPoint in turn. */
    template <int dim>
    std::vector<double>
    numbers_on_boundary(Discretization<dim>             &discretization,
                        const Parameter                 &mu,
                        const dealii::Vector<double>    &solution,
                        const dealii::types::boundary_id boundary)
    {
      discretization.move(mu);
      const auto  &mesh    = discretization.mesh;
      const auto  &space   = discretization.space;
      const auto   type    = mesh.node_element().reference_cell();
      const Index  n_nodes = mesh.node_element().n_dofs_per_cell();
      const Column u       = space.to_cells(space.view(solution));

      std::vector<double> numbers;
      const auto          append = [&](const dealii::Tensor<1, dim> &vector) {
        for (unsigned int d = 0; d < dim; ++d)
          numbers.push_back(vector[d]);
      };
      for (const unsigned int f : type.face_indices())
        {
          NodeEvaluator<dim> evaluator(
            discretization.problem,
            UnitFace<dim>::of(type, f)
              .points(discretization.problem.face_quadrature)
              .get_points());
          for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
            for (unsigned int q = 0; q < evaluator.n_nodes() &&
                                     tag_of(mesh.cells()[k], f) == boundary;
                 ++q)
              {
                const auto cell_at = [&](const auto &positions) {
                  return CellValues<dim>{positions,
                                         &mesh.node_set().slots[k * n_nodes],
                                         &u[Index(k) * space.dofs_per_cell()],
                                         discretization.labels[k].material_id};
                };
                append(evaluator.position(
                  cell_at(mesh.moving_nodes().at_rest()), q));
                const auto state =
                  evaluator(cell_at(mesh.node_positions()), q, mu);
                append(state.position);
                for (std::size_t c = 0; c < state.values.size(); ++c)
                  {
                    numbers.push_back(state.values[c]);
                    append(state.gradients[c]);
                  }
              }
        }
      return space.communicator().concatenate(numbers);
    }
  } // namespace

  template <int dim>
  Shown
  shown_solutions(Case<dim>               &current,
                  const Summary           &summary,
                  const ReducedModel<dim> *model)
  {
    auto &full = current.full_model();
    Shown shown;
    for (const Answer &answer : summary.answers)
      if (answer.result.has_solution() && shown.size() < Answer::most_shown)
        shown.emplace_back(answer.mu,
                           model != nullptr ?
                             solutions_of(*model, answer.result, full) :
                             answer.solutions);
    if (shown.empty() && model != nullptr)
      shown.emplace_back(
        model->parameters().center(),
        solutions_of(*model, model->solve(model->parameters().center()), full));
    return shown;
  }

  template <int dim>
  RunFindings<dim>::RunFindings(Case<dim>               &current,
                                const Summary           &summary,
                                const ReducedModel<dim> *model)
    : current(current)
    , summary(summary)
    , reduced(model)
    , file_names(current.application.result_files(current.settings))
  {
  }

  template <int dim>
  void
  RunFindings<dim>::add(const std::vector<internal::Answer> &answers)
  {
    if (file_names.empty())
      return;
    for (const internal::Answer &answer : answers)
      {
        const QueryResult &result = answer.result;
        kept.push_back({answer.mu, result.status, {}, {}});
        if (result.has_solution())
          {
            kept.back().outputs       = result.outputs;
            kept.back().output_bounds = result.output_bounds;
          }
      }
  }

  template <int dim>
  void
  RunFindings<dim>::conclude(const bool with_report)
  {
    is_reported = with_report;
    if (!file_names.empty())
      current.application.conclude(current.settings, *this);
  }

  template <int dim>
  std::vector<typename Findings<dim>::Trace>
  RunFindings<dim>::traces(const dealii::types::boundary_id boundary)
  {
    std::vector<typename Findings<dim>::Trace> found;
    if (summary.sweep || !is_reported)
      return found;
    for (const auto &[mu, solutions] :
         shown_solutions(current, summary, reduced))
      {
        const auto numbers = numbers_on_boundary(
          current.full_model().discretization(), mu, solutions[0], boundary);
        auto       next = numbers.begin();
        const auto take = [&](dealii::Tensor<1, dim> &vector) {
          for (unsigned int d = 0; d < dim; ++d)
            vector[d] = *next++;
        };
        found.push_back({mu, {}});
        while (next != numbers.end())
          {
            auto &point = found.back().points.emplace_back();
            take(point.reference);
            take(point.position);
            while (point.values.size() <
                   current.problem().element->n_components())
              {
                point.values.push_back(*next++);
                take(point.gradients.emplace_back());
              }
          }
      }
    return found;
  }

  template <int dim>
  void
  RunFindings<dim>::write(const std::string &file_name, const std::string &text)
  {
    require(std::count(file_names.begin(), file_names.end(), file_name) > 0,
            "The application writes \"",
            file_name,
            "\". Name it in result_files().");
    current.ranks.on_root([&] {
      const auto path = current.output_path(file_name);
      write_file(path, [&](std::ostream &out) { out << text; });
      std::cout << "Written: " << path.string() << std::endl;
    });
  }

  template <int dim>
  void
  RunFindings<dim>::draw(const std::string        &heading,
                         const std::vector<Chart> &charts,
                         const std::string        &caption)
  {
    auto drawn = nlohmann::json::array();
    for (const Chart &chart : charts)
      {
        auto curves = nlohmann::json::array();
        for (const auto &[label, x, y, is_dotted] : chart.curves)
          curves.push_back(
            {{"label", label}, {"x", x}, {"y", y}, {"is_dotted", is_dotted}});
        drawn.push_back({{"x_label", chart.x_label},
                         {"y_label", chart.y_label},
                         {"curves", curves},
                         {"is_to_scale", chart.is_to_scale},
                         {"is_upside_down", chart.is_upside_down}});
      }
    sections.push_back(
      {{"heading", heading}, {"charts", drawn}, {"caption", caption}});
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Shown shown_solutions(                                              \
    Case<dim> &, const Summary &, const ReducedModel<dim> *);                  \
  template class RunFindings<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
