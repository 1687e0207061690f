// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/shapes/shape_terms.h"

#include "algebra/compression/eim.h"
#include "algebra/compression/pod.h"
#include "offline/snapshots/draws.h"
#include "online/online_model.h"
#include "online/tuned/sampled_walls.h"

namespace dtm::internal
{
  namespace
  {
    /** Half inside the box, and half on and near its faces. */
    std::vector<Parameter>
    draw_shapes(const ParameterBox &box,
                const std::uint64_t seed,
                const unsigned int  n)
    {
      auto shapes = draw(box, seed, Purpose::geometry, n / 2);
      for (const Parameter &mu :
           draw_near_faces(box, seed, Purpose::geometry, n / 2))
        shapes.push_back(mu);
      return shapes;
    }

    /** The coordinates of several sets' nodes, in one column. */
    template <int dim>
    class AllNodes
    {
    public:
      AllNodes(const std::vector<NodeSet *>               &sets,
               const std::shared_ptr<const ShapeMap<dim>> &map)
      {
        for (const NodeSet *set : sets)
          if (set->points.size() > 0)
            {
              const std::size_t first = points.size();
              const auto &at_rest     = parts.emplace_back(*set, map).at_rest();
              points.insert(points.end(), at_rest.begin(), at_rest.end());
              for (const auto &dependence : set->dependences)
                dependent.push_back(Index(first + dependence.node));
            }
      }

      Column
      operator()(const Parameter &mu) const
      {
        Column                          all(dim * points.size());
        std::vector<dealii::Point<dim>> positions;
        double                         *next = all.data();
        for (const MovingNodes<dim> &part : parts)
          {
            part.move(mu, positions);
            next = std::copy_n(
              coordinates_of(positions), dim * positions.size(), next);
          }
        return all;
      }

      /** The @p rows without those of the nodes that follow others, and not the
       * map. */
      Matrix
      on_free_nodes(Matrix rows) const
      {
        for (const Index node : dependent)
          rows.middleRows<dim>(dim * node).setZero();
        return rows;
      }

      std::vector<dealii::Point<dim>> points;

    private:
      std::vector<MovingNodes<dim>> parts;
      std::vector<Index>            dependent;
    };

    template <int dim>
    class ShapeCompression
    {
    public:
      ShapeCompression(const Problem<dim> &problem, ReducedData &data)
        : problem(problem)
        , data(data)
        , nodes(data.node_sets(), problem.shape_map)
        , center(nodes(problem.parameters.center()))
        , round_off(std::numeric_limits<double>::epsilon() *
                    center.lpNorm<Eigen::Infinity>())
      {
      }

      /** False if the @p shapes need too many terms to trust that others need
       * no more. */
      bool
      fit(const std::vector<Parameter> &shapes)
      {
        constexpr double resolution = 1e-12, most_terms_per_shape = 0.4;

        Matrix shifts(center.size(), shapes.size());
        for (Index k = 0; k < shifts.cols(); ++k)
          shifts.col(k) = nodes(shapes[k]) - center;
        if (!shifts.allFinite())
          return false;
        largest_shift = shifts.lpNorm<Eigen::Infinity>();

        const double noise =
          4 * round_off * (std::sqrt(shifts.rows()) + std::sqrt(shifts.cols()));
        Matrix modes(center.size(), 0);
        if (largest_shift > 0)
          {
            const Pod     all    = pod(shifts, {}, 0);
            const Column &values = all.singular_values;
            modes                = all.modes.leftCols(
              (values.array() > std::max(noise, resolution * values[0]))
                .count());
          }
        if (double(modes.cols()) > most_terms_per_shape * double(shapes.size()))
          return false;

        const auto rows = eim_points(nodes.on_free_nodes(modes));
        terms.resize(center.size(), 1 + modes.cols());
        terms.col(0)                  = center;
        terms.rightCols(modes.cols()) = cardinal_basis(modes, rows);
        choose_probes(rows,
                      shifts - product(terms.rightCols(modes.cols()),
                                       shifts(rows, Eigen::all)));
        return true;
      }

      /** Those of the @p shapes that the terms miss. */
      std::vector<Parameter>
      check(const std::vector<Parameter> &shapes)
      {
        // Of the largest displacement and of the coordinates' last digit.
        constexpr double of_shift = 1e-9, of_round_off = 1e3;

        // A query may miss by this much more than training has seen.
        constexpr double margin = 10;

        const MovingNodes<dim> probes(
          found.probes,
          found.probes.slots.empty() ? nullptr : problem.shape_map);
        std::vector<dealii::Point<dim>> positions;
        std::vector<Parameter>          missed;
        Column coefficients = Column::Ones(terms.cols());
        found.tolerance     = margin * round_off;
        for (const Parameter &mu : shapes)
          {
            probes.move(mu, positions);
            for (std::size_t m = 0; m < found.coordinates.size(); ++m)
              coefficients[Index(1 + m)] =
                coordinates_of(positions)[found.coordinates[m]] -
                found.probes.terms(found.coordinates[m], 0);
            const double error = (nodes(mu) - product(terms, coefficients))
                                   .cwiseAbs()
                                   .template maxCoeff<Eigen::PropagateNaN>();
            if (!(error <= of_shift * largest_shift + of_round_off * round_off))
              missed.push_back(mu);
            found.tolerance = std::max(found.tolerance, margin * error);
          }
        return missed;
      }

      ReducedData
      with_terms() const
      {
        ReducedData result = data;
        Index       first  = 0;
        for (NodeSet *set : result.node_sets())
          {
            set->terms = terms.middleRows(first, set->points.size());
            first += set->points.size();
          }
        result.shape_terms = found;
        return result;
      }

    private:
      /** The nodes of these @p rows, a few where the @p misses are largest, and
       * some all over.
       */
      void
      choose_probes(const std::vector<unsigned int> &rows, const Matrix &misses)
      {
        constexpr unsigned int n_doubtful = 2, n_spread = 4;

        std::vector<Index> chosen;
        found = {true};
        for (const unsigned int row : rows)
          {
            auto place = std::find(chosen.begin(), chosen.end(), row / dim);
            if (place == chosen.end())
              place = chosen.insert(place, row / dim);
            found.coordinates.push_back(dim * (place - chosen.begin()) +
                                        row % dim);
          }
        Column doubts = nodes.on_free_nodes(misses.rowwise().squaredNorm())
                          .reshaped(dim, misses.rows() / dim)
                          .colwise()
                          .sum();
        for (unsigned int k = 0; k < n_doubtful; ++k)
          {
            for (const Index node : chosen)
              doubts[node] = 0;
            if (Index node = 0; doubts.maxCoeff(&node) > 0)
              chosen.push_back(node);
          }

        // A map may stand still at every shape so far, and yet move at another.
        Column gaps =
          nodes
            .on_free_nodes(Column::Constant(
              misses.rows(), std::numeric_limits<double>::infinity()))
            .reshaped(dim, doubts.size())
            .row(0);
        for (Index k = 0, node = 0;
             k < n_spread && problem.shape_map && gaps.maxCoeff(&node) > 0;
             ++k)
          {
            chosen.push_back(node);
            for (Index i = 0; i < gaps.size(); ++i)
              gaps[i] =
                std::min(gaps[i], nodes.points[i].distance(nodes.points[node]));
          }

        found.probes.points.resize(dim, chosen.size());
        found.probes.terms.resize(dim * chosen.size(), terms.cols());
        for (unsigned int i = 0; i < chosen.size(); ++i)
          {
            std::copy_n(&nodes.points[chosen[i]][0],
                        dim,
                        found.probes.points.col(i).data());
            found.probes.terms.middleRows<dim>(Index(dim) * i) =
              terms.middleRows<dim>(dim * chosen[i]);
            found.probes.slots.push_back(i);
          }
      }

      const Problem<dim> &problem;
      const ReducedData  &data;
      const AllNodes<dim> nodes;
      const Column        center;
      const double        round_off;
      double              largest_shift = 0;

      /** NodeSet::terms of all nodes. */
      Matrix     terms;
      ShapeTerms found;
    };

    template <int dim>
    std::optional<ReducedData>
    with_shape_terms(const Problem<dim> &problem,
                     const std::uint64_t seed,
                     ReducedData        &data)
    {
      constexpr unsigned int n_checks = 400, most_corners = 64,
                             most_missed = 32;

      const ParameterBox    &box = problem.parameters;
      ShapeCompression<dim>  compression(problem, data);
      std::vector<Parameter> missed;
      for (const unsigned int n : {32, 96, 256})
        {
          auto shapes = draw_shapes(box, seed + n, n);
          shapes.insert(shapes.end(), missed.begin(), missed.end());
          if (!compression.fit(shapes))
            continue;

          auto checks = corners(box, most_corners);
          for (const auto &more :
               {draw_shapes(box, seed + 2 * std::uint64_t(n), n_checks),
                data.provenance.snapshot_parameters})
            checks.insert(checks.end(), more.begin(), more.end());
          missed = compression.check(checks);
          if (missed.empty())
            return compression.with_terms();
          missed.resize(std::min<std::size_t>(missed.size(), most_missed));
        }
      return std::nullopt;
    }

    /** With what the error equation finds. */
    struct CheckedAnswer : QueryResult
    {
      Column corrected;
    };

    template <int dim>
    std::vector<CheckedAnswer>
    answers_of(const Problem<dim>           &problem,
               const ReducedData            &data,
               const std::vector<Parameter> &parameters)
    {
      QueryEngine engine(std::make_shared<OnlineModel<dim>>(problem, data), {});
      std::vector<CheckedAnswer> answers;
      answers.reserve(parameters.size());
      for (const Parameter &mu : parameters)
        answers.push_back({engine.solve(mu), engine.corrected_coefficients()});
      return answers;
    }

    /** The largest relative difference in a field. */
    double
    difference(const QueryResult  &a,
               const QueryResult  &b,
               const ReducedNorms &norms)
    {
      if (!a.has_solution() || !b.has_solution())
        return a.status == b.status ? 0 :
                                      std::numeric_limits<double>::infinity();
      // Where eigenvalues coincide, round-off chooses the modes.
      if (!a.modes.empty())
        return std::abs(a.outputs.back() / b.outputs.back() - 1);
      const auto n = Index(a.coefficients.size());
      if (const auto n_times = Index(a.history.time.size()); n_times > 0)
        {
          const Matrix x =
            Eigen::Map<const Matrix>(a.history.coefficients.data(), n, n_times);
          const Eigen::Map<const Matrix> y(
            b.history.coefficients.data(), n, n_times);
          const FieldValues sizes =
            RunSizes(norms, n).of(x).sizes(norms.least_sizes);
          double largest = 0;
          for (Index k = 0; k < n_times; ++k)
            largest =
              std::max(largest, norms.relative(x.col(k) - y.col(k), sizes));
          return largest;
        }
      const Eigen::Map<const Column> x(a.coefficients.data(), n),
        y(b.coefficients.data(), n);
      return norms.relative(x - y, norms.sizes(x));
    }

    /** Whether the @p rule's fixed points have one residual, to the last
     * digit, all over the box. */
    template <int dim>
    bool
    has_constant_fixed_points(const Problem<dim> &problem,
                              const std::uint64_t seed,
                              const CellSample   &rule)
    {
      constexpr unsigned int n_checks = 2000, most_corners = 64;
      if (!rule.is_on_points() || rule.test.cols() == 0)
        return true;

      const std::size_t n_nodes = rule.nodes.slots.size() / rule.n_cells();
      CellSample        fixed   = rule;
      for (unsigned int k = 0; k < rule.n_cells(); ++k)
        if (!are_fixed(
              rule.nodes.terms, dim, &rule.nodes.slots[k * n_nodes], n_nodes))
          fixed.point_weights.col(k).setZero();
      if (fixed.n_points(0) == 0)
        return true;
      const auto assembler =
        make_assembler(BoundSample<dim>(problem, fixed), 0, {}, {true, false});

      const Column at_center = Column::Unit(rule.nodes.terms.cols(), 0);
      const Column c = 0x1p200 * Column::LinSpaced(rule.basis.cols(), 1, 2);
      // Each of the load and the matrix could hide a change of the other.
      const auto residuals = [&](const Parameter &mu) {
        std::array<Column, 2> found;
        const bool            is_valid = !assembler->move({mu, &at_center});
        for (const unsigned int i : {0, 1})
          {
            found[i].setZero(rule.test.cols());
            if (is_valid)
              assembler->assemble(i * c, found[i], nullptr);
          }
        return found;
      };
      auto checks = draw_shapes(problem.parameters, seed, n_checks);
      for (const Parameter &corner : corners(problem.parameters, most_corners))
        checks.push_back(corner);
      const auto first = residuals(problem.parameters.center());
      return std::all_of(
        checks.begin(), checks.end(), [&](const Parameter &mu) {
          return residuals(mu) == first;
        });
    }

    bool
    are_identical(const CheckedAnswer &a, const CheckedAnswer &b)
    {
      return a.status == b.status &&
             (!a.has_solution() ||
              (a.coefficients == b.coefficients && a.corrected == b.corrected &&
               a.outputs == b.outputs && a.estimate == b.estimate));
    }
  } // namespace

  template <int dim>
  void
  compress_shapes(const Problem<dim> &problem,
                  const std::uint64_t seed,
                  ReducedData        &data,
                  const Log          &log)
  {
    const unsigned int n_queries =
      data.is_in_time() && !data.run.has_affine_steps ? 6 : 32;
    constexpr double share_of_error = 0.01, least_error = 1e-9;

    const auto rules = data.rules();
    if (std::none_of(
          rules.begin(), rules.end(), std::mem_fn(&CellSample::is_on_points)))
      return;
    const auto go_without = [&](const std::string &reason) {
      log.info("Each query will move all nodes of its cells, which is slower. ",
               reason);
    };
    try
      {
        auto compressed = with_shape_terms(problem, seed, data);
        if (!compressed)
          return go_without(
            "The shape map does not compress into a few terms.");

        const auto parameters =
          draw_shapes(problem.parameters, seed, n_queries);
        const auto by_map   = answers_of(problem, data, parameters),
                   by_terms = answers_of(problem, *compressed, parameters);
        double error        = 0;
        for (std::size_t k = 0; k < parameters.size(); ++k)
          error =
            std::max(error, difference(by_map[k], by_terms[k], data.norms));
        if (!(error <=
              std::max({share_of_error * data.provenance.measured_error,
                        least_error,
                        1e3 * data.provenance.round_off})))
          return go_without("The answers are too sensitive to the round-off of "
                            "a few terms for the shape.");
        compressed->provenance.geometry_error = error;

        // A cell's size takes all of its points, so it is left out if no digit
        // depends on it.
        Shortcuts &shortcuts     = compressed->shape_terms.shortcuts;
        shortcuts.center         = problem.parameters.center();
        shortcuts.keeps_sizes    = true;
        const auto without_sizes = answers_of(problem, *compressed, parameters);
        shortcuts.keeps_sizes    = std::equal(by_terms.begin(),
                                           by_terms.end(),
                                           without_sizes.begin(),
                                           are_identical);
        shortcuts.sums_fixed_points =
          problem.kernel->is_linear() && problem.walls.empty() &&
          !is_in_time(problem) &&
          has_constant_fixed_points(
            problem, seed, compressed->estimator_rule) &&
          has_constant_fixed_points(problem, seed, compressed->output_rule);
        data = std::move(*compressed);
      }
    catch (const std::exception &error)
      {
        // The user's code may refuse a parameter that training has not visited.
        go_without(
          concat("A trial of the shape's terms failed: ", error.what()));
      }
  }

  template void
  compress_shapes(const Problem<1> &,
                  std::uint64_t,
                  ReducedData &,
                  const Log &);
  template void
  compress_shapes(const Problem<2> &,
                  std::uint64_t,
                  ReducedData &,
                  const Log &);
  template void
  compress_shapes(const Problem<3> &,
                  std::uint64_t,
                  ReducedData &,
                  const Log &);
} // namespace dtm::internal
