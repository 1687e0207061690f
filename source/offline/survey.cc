// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/survey.h"

#include "base/box/box_search.h"
#include "base/box/unit_box.h"
#include "base/system/threads.h"

namespace dtm::internal
{
  template <int dim>
  Survey<dim>::Survey(const Reductor<dim> &reductor,
                      const unsigned int   n_probes)
    : reductor(reductor)
    , basis(reductor.basis())
    , box(basis.problem().parameters)
  {
    constexpr unsigned int inside_per_probe = 30, on_faces_per_probe = 45;
    candidates = basis.draw(Purpose::candidates, inside_per_probe * n_probes);
    for (const Parameter &mu : corners_and_faces(box,
                                                 reductor.options.seed,
                                                 Purpose::candidates,
                                                 on_faces_per_probe * n_probes))
      candidates.push_back(mu);
  }

  template <int dim>
  Column
  Survey<dim>::estimates_of(const ReducedData &data)
  {
    // Estimates far below the tolerance need not be sharp.
    ReducedData rough = data;
    if (!data.is_in_time())
      rough.norms = converged_to(data.norms, reductor.options.tolerance / 100);
    const auto model =
      std::make_shared<OnlineModel<dim>>(basis.problem(), std::move(rough));
    const Communicator &ranks     = basis.communicator();
    Column              estimates = Column::Zero(Index(candidates.size()));
    std::vector<std::optional<QueryEngine>> engines(n_threads());
    const auto estimate_at = [&](const Parameter   &mu,
                                 const unsigned int thread) {
      auto              &engine   = engines[thread] ?
                                      *engines[thread] :
                                      engines[thread].emplace(model, QueryOptions());
      const QueryResult &result   = engine.solve(mu);
      const double       estimate = engine.worst_estimate();
      return result.has_solution() && !std::isnan(estimate) ?
               estimate :
               std::numeric_limits<double>::infinity();
    };
    const auto share_out =
      [&](const std::size_t n, const std::size_t chunk, const auto &work) {
        ranks.agree([&] {
          parallel_for(
            n, chunk, [&](const std::size_t k, const unsigned int thread) {
              if (k % ranks.size() == ranks.rank())
                work(Index(k), thread);
            });
        });
      };
    share_out(
      candidates.size(), 16, [&](const Index k, const unsigned int thread) {
        if (reductor.attempts().count(candidates[k]) == 0)
          estimates[k] = estimate_at(candidates[k], thread);
      });
    ranks.sum(estimates.data(), estimates.size());
    if (!has_many_corners(box))
      return estimates;

    // The summits above the worst candidates join them. Each column is one,
    // then its estimate.
    constexpr std::size_t n_climbs = 4;
    Column                left     = estimates;
    const auto            starts   = take_worst(left, n_climbs);
    Matrix summits = Matrix::Zero(box.size() + 1, Index(starts.size()));
    share_out(starts.size(), 1, [&](const Index k, const unsigned int thread) {
      const auto [estimate, mu] =
        climb(box, starts[k], [&](const Parameter &at) {
          return estimate_at(at, thread);
        });
      std::copy(mu.begin(), mu.end(), summits.col(k).begin());
      summits(box.size(), k) = estimate;
    });
    ranks.sum(summits.data(), summits.size());
    for (const auto summit : summits.colwise())
      if (const Parameter mu(summit.begin(), summit.end() - 1);
          reductor.attempts().count(mu) == 0)
        {
          candidates.push_back(mu);
          estimates.conservativeResize(estimates.size() + 1);
          estimates.tail(1) = summit.tail(1);
        }
    return estimates;
  }

  template <int dim>
  std::vector<Parameter>
  Survey<dim>::take_worst(Column &estimates, const std::size_t n) const
  {
    Column                 scores = estimates.cwiseMin(1e100);
    std::vector<Parameter> chosen;
    for (Index worst = 0; chosen.size() < n && scores.maxCoeff(&worst) > 0;)
      {
        chosen.push_back(candidates[worst]);
        for (Index k = 0; k < scores.size(); ++k)
          {
            const double distance =
              unit_distance(box, candidates[k], chosen.back());
            scores[k] *= std::sqrt(distance);
            estimates[k] = distance > 0 ? estimates[k] : 0;
          }
      }
    return chosen;
  }

  template class Survey<1>;
  template class Survey<2>;
  template class Survey<3>;
} // namespace dtm::internal
