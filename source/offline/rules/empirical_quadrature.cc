// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/rules/empirical_quadrature.h"

#include "algebra/optimization/nnls.h"

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    /** Finds the largest error among states, from the last time's worst on. */
    class WorstState
    {
    public:
      WorstState(const std::size_t n_states, const Communicator &communicator)
        : communicator(communicator)
      {
        for (std::size_t k = communicator.rank(); k < n_states;
             k += communicator.size())
          states.emplace_back(std::numeric_limits<double>::infinity(), k);
      }

      /** Measuring is costly, so it ends soon after an error passes @p enough.
       */
      double
      operator()(const EmpiricalQuadrature::StateError &error,
                 const double enough = std::numeric_limits<double>::max())
      {
        constexpr std::size_t least_states = 6;
        double                worst        = 0;
        communicator.agree([&] {
          std::stable_sort(
            states.begin(), states.end(), [](const auto &a, const auto &b) {
              return a.first > b.first;
            });
          for (std::size_t i = 0; i < states.size() && std::isfinite(worst) &&
                                  (worst <= enough || i < least_states);
               ++i)
            {
              const double value = error(states[i].second);
              states[i].first    = std::isnan(value) ?
                                     std::numeric_limits<double>::infinity() :
                                     value;
              worst              = std::max(worst, states[i].first);
            }
        });
        return communicator.largest(worst).first;
      }

    private:
      Communicator                                communicator;
      std::vector<std::pair<double, std::size_t>> states;
    };
  } // namespace

  EmpiricalQuadrature::EmpiricalQuadrature(const Communicator &communicator,
                                           const Index         n_owned_cells)
    : communicator(communicator)
    , compressor(n_owned_cells, compression_tolerance, communicator)
  {
  }

  void
  EmpiricalQuadrature::add_rows(const Matrix &rows)
  {
    compressor.add_rows(rows);
  }

  EmpiricalQuadrature::Rule
  EmpiricalQuadrature::fit(const StoppingRule &stopping_rule,
                           const std::size_t   n_states,
                           const ErrorMeasure &measure,
                           const bool          signed_weights)
  {
    const bool by_gradient = stopping_rule.tolerance > 0;
    Matrix     matrix      = compressor.compressed();
    Column     integrals   = matrix.rowwise().sum();
    communicator.sum(integrals.data(), integrals.size());

    // A column below the compression's error is noise, which a huge weight
    // would make fit the rows and nothing else.
    const Column norms = matrix.colwise().norm();
    const double noise =
      1e-3 * compression_tolerance *
      communicator.largest(norms.size() > 0 ? norms.maxCoeff() : 0).first;
    for (Index k = 0; k < norms.size(); ++k)
      if (norms[k] < noise)
        matrix.col(k).setZero();

    Nnls       nnls(std::move(matrix),
              std::move(integrals),
              by_gradient ? Nnls::Selection::steepest :
                                  Nnls::Selection::best_gain,
              signed_weights,
              communicator);
    WorstState worst(n_states, communicator);

    if (by_gradient)
      {
        while (nnls.largest_gradient() > stopping_rule.tolerance && nnls.step())
          ;
        const double reached =
          stopping_rule.accuracy > 0 ? worst(measure(nnls.solution())) : 0;
        return {nnls.solution(),
                reached <= 10 * stopping_rule.accuracy ?
                  std::nullopt :
                  std::optional(reached)};
      }

    // Beyond this share, all cells cost little more, and are exact everywhere.
    constexpr double largest_share = 0.85;
    const double     most_cells =
      largest_share * communicator.sum(double(norms.size()));

    // Measuring costs reduced solves. The error follows the residual roughly,
    // so each measurement says how far the residual may fall before the next.
    double least = std::numeric_limits<double>::infinity();
    Column best;
    for (double next_residual = nnls.residual_norm();;)
      {
        bool can_go_on = nnls.step();
        while (can_go_on && nnls.residual_norm() > next_residual &&
               nnls.size() <= most_cells)
          can_go_on = nnls.step();
        if (nnls.size() > most_cells)
          return {Column::Ones(norms.size()), std::nullopt};

        const double reached =
          worst(measure(nnls.solution()), stopping_rule.accuracy);
        if (reached <= stopping_rule.accuracy)
          return {nnls.solution(), std::nullopt};
        if (reached <= least)
          {
            least = reached;
            best  = nnls.solution();
          }
        if (!can_go_on)
          break;
        next_residual =
          nnls.residual_norm() /
          std::clamp(std::sqrt(reached / stopping_rule.accuracy), 1.1, 5.);
      }

    // A rule that has fitted its rows to the end may be worse elsewhere.
    const double at_best = worst(measure(best)),
                 at_end  = worst(measure(nnls.solution()));
    if (nnls.size() > 0.4 * most_cells)
      return {Column::Ones(norms.size()), std::nullopt};
    return at_best < at_end ? Rule{best, at_best} :
                              Rule{nnls.solution(), at_end};
  }
} // namespace dtm::internal
