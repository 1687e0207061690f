// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/rules/output_rule.h"

#include "online/equations/error_equation.h"
#include "online/equations/output_sums.h"

namespace dtm::internal
{
  namespace
  {
    /** What the accuracy is relative to, for these values and sizes of terms.
     */
    Column
    accuracy_units(const OutputSizes &sizes,
                   const Column      &values,
                   const Column      &terms)
    {
      // Gradients and optima depend on an output's change, which an offset can
      // dwarf. No rule resolves far less than its terms, though.
      constexpr double most_spreads = 30, least_share = 1e-2,
                       least_share_of_terms = 1e-3, constant = 1e-9;

      Column       units   = sizes.at(values);
      const Column spreads = sizes.spreads();
      for (Index i = 0; i < units.size(); ++i)
        if (spreads[i] > constant * units[i])
          units[i] = std::clamp(
            most_spreads * spreads[i], least_share * units[i], units[i]);
      return units.cwiseMax(least_share_of_terms * terms);
    }
  } // namespace

  template <int dim>
  OutputRule
  train_output_rule(const Basis<dim>                &basis,
                    FullQuadrature<dim>             &wide,
                    const OutputSizes               &all_sizes,
                    const unsigned int               n_modes,
                    const std::vector<ReducedState> &states,
                    const std::size_t                n_training,
                    const StoppingRule              &stopping_rule,
                    RuleStarts                      &starts,
                    Log                             &log)
  {
    const Communicator &communicator = basis.communicator();
    const auto          n_outputs    = Index(n_summed_outputs(basis.problem()));
    if (n_outputs == 0)
      return {wide.rule(Column(), wide.reactions), {}};

    const OutputSizes sizes           = all_sizes.head(n_outputs);
    const auto        coefficients_of = [&](const std::size_t k) {
      Column coefficients(wide.sample.basis.cols());
      widen(states[k].coefficients,
            states[k].coefficients.size() - basis.lift_terms().size(),
            coefficients);
      return coefficients;
    };

    EmpiricalQuadrature<dim> quadrature(
      wide, wide.reactions, weights_points(basis.problem(), basis.options));
    Matrix   exact(n_outputs, states.size()), units(n_outputs, states.size());
    Progress progress(log, "Outputs", states.size());
    for (std::size_t k = 0; k < states.size(); ++k, progress.advance())
      {
        wide.move(states[k].mu);
        take_step(wide, states[k]);
        const Matrix shares = wide.cell_outputs(coefficients_of(k));
        Matrix       sums(n_outputs, 2);
        sums << shares.rowwise().sum(), shares.cwiseAbs().rowwise().sum();
        communicator.sum(sums.data(), sums.size());
        exact.col(k)        = sums.col(0);
        units.col(k)        = accuracy_units(sizes, sums.col(0), sums.col(1));
        const auto relative = [&units, k](const Matrix &rows) -> Matrix {
          return rows.array().colwise() / units.col(k).array();
        };
        if (k < n_training)
          quadrature.add_rows(
            [&, k, relative](Summands &summands) {
              summands.move(states[k].mu);
              take_step(summands, states[k]);
              return relative(summands.outputs(coefficients_of(k)));
            },
            relative(shares));
      }

    const auto misses = [&](const BoundSample<dim> &rule) {
      const auto outputs =
        std::make_shared<OutputSums>(make_assembler(rule, 0));
      return [&, outputs](const std::size_t k) -> Column {
        Column values =
          Column::Constant(n_outputs, std::numeric_limits<double>::infinity());
        if (outputs->move(states[k].mu))
          return values;
        take_step(*outputs, states[k]);
        outputs->evaluate(coefficients_of(k), values);
        return (values - exact.col(k)).cwiseAbs();
      };
    };
    const auto measure = [&](const BoundSample<dim> &rule) -> StateError {
      return [&, miss = misses(rule)](const std::size_t k) {
        return miss(k)
          .cwiseQuotient(units.col(k))
          .template maxCoeff<Eigen::PropagateNaN>();
      };
    };

    const auto [rule, shortfall] =
      quadrature.fit(stopping_rule, {measure, states.size()}, starts.outputs);
    if (shortfall)
      log.warn(
        "With ",
        n_modes,
        " modes, the outputs' quadrature has a relative error of ",
        *shortfall,
        ", not ",
        stopping_rule.accuracy,
        ". ",
        advice(stopping_rule, "More estimator parameters train it better."));

    const auto miss    = misses({basis.problem(), rule});
    Column     squares = Column::Zero(n_outputs);
    communicator.agree([&] {
      for (std::size_t k = n_training; k < states.size(); ++k)
        squares += miss(k).cwiseQuotient(sizes.at(exact.col(k))).cwiseAbs2();
    });
    constexpr double round_off = 1e-13;
    return {rule,
            (squares / std::max<double>(1, states.size() - n_training))
                .cwiseSqrt()
                .array() +
              round_off + basis.round_off()};
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template OutputRule train_output_rule(const Basis<dim> &,                    \
                                        FullQuadrature<dim> &,                 \
                                        const OutputSizes &,                   \
                                        unsigned int,                          \
                                        const std::vector<ReducedState> &,     \
                                        std::size_t,                           \
                                        const StoppingRule &,                  \
                                        RuleStarts &,                          \
                                        Log &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
