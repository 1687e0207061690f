// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/rules/estimator_rule.h"

#include "base/box/box_search.h"
#include "online/equations/error_equation.h"

#include <random>

namespace dtm::internal
{
  namespace
  {
    /**
     * How far the error equation's solution may move, at the worst state, for
     * the quadrature of its residual and of its matrix. The bounds are
     * calibrated afterwards, and more accuracy would slow each query.
     */
    constexpr double residual_accuracy = 0.3;
    constexpr double matrix_accuracy   = 0.4;

    template <int dim>
    class EstimatorTrainer
    {
    public:
      EstimatorTrainer(const Basis<dim>                &basis,
                       FullQuadrature<dim>             &wide,
                       const ReducedNorms              &norms,
                       const unsigned int               n_modes,
                       const std::vector<ReducedState> &states,
                       const std::size_t                n_training,
                       Log                             &log)
        : basis(basis)
        , options(basis.options)
        , wide(wide)
        , norms(norms)
        , n_modes(n_modes)
        , states(states)
        , n_training(n_training)
        , log(log)
        , progress(log, "Estimator", states.size() + n_training)
        , on_points(weights_points(basis.problem(), options))
        , of_matrix(wide, wide.sample.test, on_points)
      {
      }

      EstimatorRules
      train(RuleStarts &starts)
      {
        make_tests(solve_with_all_cells());

        // Under an accuracy, a row's unit is the residual's own size.
        constexpr double    share_of_accuracy = 2e-3;
        const StoppingRule &wanted            = options.estimator_quadrature;
        of_residual.emplace(wide,
                            tests,
                            on_points,
                            on_points && wanted.tolerance == 0 ?
                              share_of_accuracy * wanted.accuracy :
                              0);
        for (std::size_t k = 0; k < n_training; ++k, progress.advance())
          {
            add_residual_rows(k);
            add_matrix_rows(k);
          }
        CellSample residual_rule = fit_residual_rule(starts.residual);
        find_loads(residual_rule);
        CellSample matrix_rule =
          fit_matrix_rule(residual_rule, starts.error_matrix);
        return {without_error_modes(std::move(residual_rule)),
                std::move(matrix_rule)};
      }

    private:
      /** What all cells give at one state. */
      struct Exact
      {
        Column      coefficients;
        FieldValues sizes;

        /** The residual's dual norm, its unit, and the share of that in Y. */
        double dual_norm = 0;
        double dual_unit = 0;
        double captured  = 0;

        /** T^T r, the inverse matrix, the solution d, and d's relative unit. */
        Column tested          = {};
        Matrix inverse         = {};
        Column correction      = {};
        double correction_unit = 0;

        /**
         * For a least-squares equation, the part of T^T r that d does not feel,
         * in d's unit. It does once the matrix is inexact, so the residual's
         * rule must hold there too.
         */
        Matrix rest = {};

        /** T^T r by the residual's rule, as a query has it. */
        Column load = {};
      };

      /** Returns the span of the residuals' Riesz representers. */
      SnapshotSpan
      solve_with_all_cells()
      {
        // A residual is what is left when the cells' terms cancel. Far below
        // their size it is round-off, which no rule can or need reproduce.
        const double resolution = std::max(1e-9, 1e3 * basis.round_off());

        const InnerProduct inner_product = basis.norm().inner_product();
        SnapshotSpan       span(
          inner_product, 0, 1e-3 * options.estimator_space_tolerance);
        constexpr std::size_t block_size = 20;
        for (std::size_t first = 0; first < states.size(); first += block_size)
          {
            Matrix block(basis.discretization.space.n_owned(),
                         std::min(block_size, states.size() - first));
            for (Index k = 0; k < block.cols(); ++k, progress.advance())
              block.col(k) = add_exact(states[first + k], resolution);

            // Scaled, small residuals are estimated as well as large ones.
            block =
              basis.norm().riesz(basis.norm().balanced(std::move(block)), 1e-4);
            const Column dual_norms = inner_product.norms(block);
            for (Index k = 0; k < block.cols(); ++k)
              {
                Exact     &at       = exact[first + k];
                const bool is_noise = dual_norms[k] <= 1e-3 * at.dual_unit;
                at.dual_norm        = dual_norms[k];
                at.dual_unit        = std::max(at.dual_unit, at.dual_norm);
                block.col(k) *= is_noise ? 0 : 1 / at.dual_unit;
              }
            span.add(block);
          }

        // Where the error happens to be tiny, its estimate need not be sharp.
        constexpr double    share_of_median = 0.2;
        std::vector<double> units;
        for (const Exact &at : exact)
          units.push_back(at.correction_unit);
        std::sort(units.begin(), units.end());
        for (Exact &at : exact)
          at.correction_unit = std::max(
            at.correction_unit, share_of_median * units[units.size() / 2]);
        return span;
      }

      /** Returns the full-order residual. */
      Column
      add_exact(const ReducedState &state, const double resolution)
      {
        Exact &at = exact.emplace_back(Exact{Column(wide.sample.basis.cols()),
                                             norms.sizes(state.coefficients)});
        widen(state.coefficients, n_modes, at.coefficients);
        wide.move(state.mu);

        const Matrix matrix    = wide.jacobian(at.coefficients, &at.tested);
        const double stiffness = ErrorEquation::stiffness_of(matrix);
        at.inverse             = pseudo_inverse(matrix);
        at.rest.resize(0, matrix.rows());
        if (matrix.rows() > matrix.cols() && stiffness > 0)
          at.rest = svd(Matrix::Identity(matrix.rows(), matrix.rows()) -
                        matrix * at.inverse)
                      .left.leftCols(matrix.rows() - matrix.cols())
                      .transpose() /
                    stiffness;

        at.correction = correction_for(at, at.tested);
        at.correction_unit =
          std::max(norms.relative(at.correction, at.sizes), resolution);

        // Without modes there is no matrix, and the terms stand in for it.
        const LocalResiduals &residuals = wide.local_residuals(at.coefficients);
        const double          terms =
          wide.n_modes > 0 ?
                     stiffness * at.sizes.maxCoeff() :
                     std::sqrt(basis.communicator().sum(residuals.cells.squaredNorm()));
        at.dual_unit =
          std::max(resolution * terms, std::numeric_limits<double>::min());
        return wide.sum(residuals);
      }

      /** That of d, or what stands in for it where the error happens to be
       * tiny. */
      static double
      length_of(const Exact &at)
      {
        return std::max(at.correction.norm(),
                        at.correction_unit * at.sizes.minCoeff());
      }

      Column
      correction_for(const Exact &at, const ColumnView &tested) const
      {
        Column correction             = Column::Zero(at.coefficients.size());
        correction.head(wide.n_modes) = -at.inverse * tested;
        return correction;
      }

      double
      miss(const Exact  &at,
           const Column &correction,
           const Column &expected) const
      {
        return norms.relative(correction - expected, at.sizes) /
               at.correction_unit;
      }

      void
      make_tests(const SnapshotSpan &span)
      {
        // With many parameters, each state would bring a test of its own and
        // make the rule larger. The error equation's tests do that work.
        constexpr unsigned int most_for_many = 40;
        const bool             is_capped =
          basis.n_slopes() > 0 && has_many_corners(basis.problem().parameters);
        const Pod space =
          span.pod(Index(n_training),
                   options.estimator_space_tolerance,
                   is_capped ? std::max(most_for_many, n_modes) : span.size());
        bool has_warned = false;
        for (std::size_t k = 0; k < exact.size(); ++k)
          {
            Exact &at   = exact[k];
            at.captured = space.coefficients.col(Index(k)).norm();
            if (at.captured < 0.9 && at.dual_norm == at.dual_unit &&
                !std::exchange(has_warned, true))
              log.warn(
                "The estimator sees only ",
                std::lround(100 * at.captured),
                "% of the residual at ",
                basis.problem().parameters.describe(states[k].mu),
                ". Give it more parameters, or a smaller space tolerance.");
          }

        n_paper_tests = space.modes.cols();
        tests.resize(wide.sample.test.rows(),
                     n_paper_tests + wide.sample.test.cols());
        tests.leftCols(n_paper_tests) =
          wide.on_cells(basis.norm().balanced(space.modes));
        tests.rightCols(wide.sample.test.cols()) = wide.sample.test;
      }

      void
      add_residual_rows(const std::size_t k)
      {
        const Exact     &at = exact[k];
        const Parameter &mu = states[k].mu;

        // The paper's tolerance refers to rows as they are. The dual norm feels
        // most errors of its rows only to second order, hence the root.
        const bool   is_plain = options.estimator_quadrature.tolerance > 0;
        const double weight =
          is_plain ? at.dual_unit :
                     std::sqrt(options.estimator_quadrature.accuracy) /
                       residual_accuracy;
        of_residual->add_rows(
          [&at,
           &mu,
           n      = n_paper_tests,
           unit   = is_plain ? 1 : at.dual_unit,
           factor = weight / length_of(at)](Summands &summands) {
            summands.move(mu);
            const Matrix shares      = summands.residual(at.coefficients);
            const auto   of_equation = shares.bottomRows(at.inverse.cols());
            Matrix rows(n + at.inverse.rows() + at.rest.rows(), shares.cols());
            rows.topRows(n) = shares.topRows(n) / unit;
            rows.middleRows(n, at.inverse.rows()) =
              factor * product(at.inverse, of_equation);
            rows.bottomRows(at.rest.rows()) =
              factor * product(at.rest, of_equation);
            return rows;
          });
      }

      void
      find_loads(const CellSample &residual_rule)
      {
        basis.communicator().agree([&] {
          const auto assembler =
            make_assembler(BoundSample<dim>(basis.problem(), residual_rule), 0);
          for (std::size_t k = 0; k < states.size(); ++k)
            {
              Column tested = Column::Zero(tests.cols());
              if (!assembler->move(states[k].mu))
                assembler->assemble(exact[k].coefficients, tested, nullptr);
              exact[k].load = tested.tail(exact[k].tested.size());
            }
        });
      }

      /**
       * The matrix matters along the solution, where a difference gives it. It
       * must not be singular elsewhere either, so a little of a random load
       * goes along: its solution lies where the matrix is weakest.
       */
      void
      add_matrix_rows(const std::size_t k)
      {
        constexpr double difference_step = 1e-3, share_of_random = 0.1;

        const Exact &at = exact[k];
        Column       random(at.tested.size());
        std::generate(random.begin(), random.end(), [&] {
          return engine() % 2 == 0 ? 1. : -1.;
        });
        const Column direction =
          at.correction.normalized() +
          share_of_random * correction_for(at, random).normalized();
        if (direction.norm() > 0)
          of_matrix.add_rows([&at,
                              &mu  = states[k].mu,
                              step = difference_step * at.sizes.minCoeff(),
                              direction](Summands &summands) -> Matrix {
            summands.move(mu);
            return product(at.inverse,
                           summands.change(at.coefficients, step * direction)) /
                   step;
          });
      }

      /** The @p rule with the answer's basis. */
      CellSample
      without_error_modes(CellSample rule) const
      {
        const Index n_terms = rule.basis.cols() - wide.n_modes;
        rule.basis.middleCols(n_modes, n_terms) =
          rule.basis.rightCols(n_terms).eval();
        rule.basis.conservativeResize(Eigen::NoChange, n_modes + n_terms);
        return rule;
      }

      CellSample
      fit_residual_rule(Column &start)
      {
        const StoppingRule &stopping_rule = options.estimator_quadrature;
        const auto measure = [&](const BoundSample<dim> &rule) -> StateError {
          const std::shared_ptr assembler = make_assembler(rule, 0);
          return [&, assembler](const std::size_t k) {
            if (assembler->move(states[k].mu))
              return std::numeric_limits<double>::infinity();
            const Exact &at = exact[k];
            Column       tested(tests.cols());
            assembler->assemble(at.coefficients, tested, nullptr);
            const Column load = tested.tail(at.tested.size());
            const double of_rest =
              (at.rest * (load - at.tested)).norm() / length_of(at);
            return std::max(
              std::abs(tested.head(n_paper_tests).norm() / at.dual_unit -
                       at.captured),
              stopping_rule.accuracy / residual_accuracy *
                std::max(miss(at, correction_for(at, load), at.correction),
                         of_rest));
          };
        };

        auto [rule, shortfall] =
          of_residual->fit(stopping_rule,
                           {measure, states.size()},
                           start,
                           options.signed_estimator_weights);
        if (shortfall)
          log.warn(
            "The estimator's quadrature has a relative error of ",
            *shortfall,
            ", not ",
            stopping_rule.accuracy,
            ". ",
            advice(stopping_rule, "Give the estimator more parameters."));
        return std::move(rule);
      }

      /** That is the @p residual_rule itself, where it does as well with fewer
       * points. */
      CellSample
      fit_matrix_rule(const CellSample &residual_rule, Column &start)
      {
        if (wide.n_modes == 0)
          return wide.rule(Column(), wide.sample.test);

        // With no error anywhere, these cells still give the matrix its size.
        of_matrix.add_rows(&Summands::volume);

        const auto measure = [&](const BoundSample<dim> &rule) -> StateError {
          const auto equation =
            std::make_shared<ErrorEquation>(make_assembler(rule, wide.n_modes));
          return [this, equation](const std::size_t k) {
            const Exact &at = exact[k];
            if (equation->assembler->move(states[k].mu) ||
                !equation->solve(at.coefficients, at.load))
              return std::numeric_limits<double>::infinity();
            // The two rules' errors may cancel.
            return std::min(
              miss(at, equation->correction, correction_for(at, at.load)),
              miss(at, equation->correction, at.correction));
          };
        };

        auto [rule, shortfall] =
          of_matrix.fit({matrix_accuracy}, {measure, states.size()}, start);
        if (const unsigned int per_cell = basis.problem().quadrature.size();
            shortfall ||
            rule.n_points(per_cell) > residual_rule.n_points(per_cell))
          {
            CellSample shared = residual_rule;
            shared.test = residual_rule.test.rightCols(wide.sample.test.cols());
            const double error =
              WorstState(0, states.size(), basis.communicator())(
                measure({basis.problem(), shared}));
            if (error <= matrix_accuracy)
              return shared;
          }
        if (shortfall)
          log.warn(
            "The quadrature of the error equation has a relative error of ",
            *shortfall,
            ", which widens the bounds. Give the estimator more parameters.");
        return std::move(rule);
      }

      const Basis<dim>                &basis;
      const TrainingOptions           &options;
      FullQuadrature<dim>             &wide;
      const ReducedNorms              &norms;
      const unsigned int               n_modes;
      const std::vector<ReducedState> &states;
      const std::size_t                n_training;
      Log                             &log;
      Progress                         progress;

      std::vector<Exact> exact;

      /** Y and then T, in cell-wise form. */
      Matrix tests;
      Index  n_paper_tests = 0;

      std::mt19937 engine;

      bool                                    on_points;
      std::optional<EmpiricalQuadrature<dim>> of_residual;
      EmpiricalQuadrature<dim>                of_matrix;
    };
  } // namespace

  template <int dim>
  EstimatorRules
  train_estimator_rules(const Basis<dim>                &basis,
                        FullQuadrature<dim>             &wide,
                        const ReducedNorms              &norms,
                        const unsigned int               n_modes,
                        const std::vector<ReducedState> &states,
                        const std::size_t                n_training,
                        RuleStarts                      &starts,
                        Log                             &log)
  {
    return EstimatorTrainer<dim>(
             basis, wide, norms, n_modes, states, n_training, log)
      .train(starts);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template EstimatorRules train_estimator_rules(                               \
    const Basis<dim> &,                                                        \
    FullQuadrature<dim> &,                                                     \
    const ReducedNorms &,                                                      \
    unsigned int,                                                              \
    const std::vector<ReducedState> &,                                         \
    std::size_t,                                                               \
    RuleStarts &,                                                              \
    Log &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
