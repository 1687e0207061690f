// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/quadrature/weight_fit.h"

namespace dtm::internal
{
  namespace
  {
    /** A column below the rows' error is noise, which a huge weight would make
     * fit the rows and nothing else. */
    Matrix
    without_noise(Matrix rows, const Communicator &communicator)
    {
      const Column norms = rows.colwise().norm();
      const double noise =
        1e-3 * WeightProblem::resolution *
        communicator.largest(norms.size() > 0 ? norms.maxCoeff() : 0).first;
      for (Index k = 0; k < norms.size(); ++k)
        if (norms[k] < noise)
          rows.col(k).setZero();
      return rows;
    }
  } // namespace

  WorstState::WorstState(const std::size_t   begin,
                         const std::size_t   end,
                         const Communicator &communicator)
    : communicator(communicator)
  {
    for (std::size_t k = begin + communicator.rank(); k < end;
         k += communicator.size())
      states.emplace_back(std::numeric_limits<double>::infinity(), k);
  }

  double
  WorstState::operator()(const StateError &error, const double enough)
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
          states[i].first =
            std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
          worst = std::max(worst, states[i].first);
        }
    });
    return communicator.largest(worst).first;
  }

  WeightFit
  fit_weights(WeightProblem problem, const StoppingRule &stopping_rule)
  {
    const bool  by_gradient = stopping_rule.tolerance > 0;
    const auto &measure     = problem.measure;
    Nnls nnls(without_noise(std::move(problem.rows), problem.communicator),
              std::move(problem.integrals),
              by_gradient ? Nnls::Selection::steepest : problem.selection,
              problem.signed_weights,
              problem.communicator);
    WorstState worst(0, problem.n_states, problem.communicator);
    const auto size = [&] { return double(nnls.size()); };

    if (by_gradient)
      {
        while (nnls.largest_gradient() > stopping_rule.tolerance && nnls.step())
          ;
        const double reached =
          stopping_rule.accuracy > 0 ? worst(measure(nnls.solution())) : 0;
        return {nnls.solution(),
                reached <= 10 * stopping_rule.accuracy ? std::nullopt :
                                                         std::optional(reached),
                size()};
      }

    nnls.start_from(problem.start);
    const double negligible =
      100 * WeightProblem::resolution * nnls.residual_norm();

    // Measuring costs reduced solves. The error follows the residual roughly,
    // so each measurement says how far the residual may fall before the next.
    double least = std::numeric_limits<double>::infinity();
    Column best  = nnls.solution();
    for (double next_residual = nnls.residual_norm();;)
      {
        bool can_go_on = nnls.step();
        while (can_go_on && nnls.residual_norm() > next_residual &&
               size() <= problem.most_columns)
          can_go_on = nnls.step();
        if (size() > problem.most_columns)
          break;

        const double reached =
          worst(measure(nnls.solution()), stopping_rule.accuracy);
        if (reached <= stopping_rule.accuracy)
          return {nnls.solution(), std::nullopt, size()};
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

    if (size() > problem.most_columns && least > 2 * stopping_rule.accuracy)
      return {best, least, size()};

    // A rule that has fitted its rows to the end may be worse elsewhere.
    const double at_best = worst(measure(best)),
                 at_end  = worst(measure(nnls.solution()));
    return {at_best < at_end ? best : nnls.solution(),
            std::min(at_end, at_best),
            size(),
            nnls.residual_norm() <= negligible};
  }
} // namespace dtm::internal
