// SPDX-License-Identifier: LGPL-2.1-or-later

// Queries: their statuses, batches and threads, and no allocation.

#include <future>

#include "allocations.h"
#include "problems.h"

using namespace tests;

int
main()
{
  Meshed<2> meshed(
    bent_problem<2>(make_kernel(diffusion<2>()), 2), Cells::hanging, 8);
  const auto model      = train(*meshed.full, quick_training(6));
  const auto parameters = sample(model.parameters(), Sampling::random, 100, 99);

  const std::size_t          at_start = n_allocations;
  ReducedModel<2>::Workspace workspace(model);
  const std::size_t          before = n_allocations;
  for (const auto &mu : parameters)
    workspace.solve(mu);
  const std::size_t during = n_allocations - before;
  check("only the workspace allocates",
        before > at_start && during == 0,
        concat(during));

  const auto batch  = model.solve_batch(parameters);
  const auto agrees = [&] {
    for (std::size_t k = 0; k < parameters.size(); ++k)
      {
        const QueryResult one = model.solve(parameters[k]);
        if (one.status != Status::ok ||
            one.coefficients != batch[k].coefficients ||
            one.outputs != batch[k].outputs ||
            one.estimate != batch[k].estimate)
          return false;
      }
    return true;
  };
  auto other_thread = std::async(std::launch::async, agrees);
  check("concurrent queries and a batch agree exactly",
        agrees() && other_thread.get());

  const auto slow = model.solve_batch(parameters, {AssemblyPath::fe_values});
  Worst      difference;
  Worst      estimates;
  for (std::size_t k = 0; k < parameters.size(); ++k)
    {
      difference(
        (as_column(slow[k].coefficients) - as_column(batch[k].coefficients))
          .norm());
      difference(std::abs(slow[k].outputs[0] - batch[k].outputs[0]));
      estimates(std::abs(slow[k].estimate / batch[k].estimate - 1));
    }
  check_below("tuned against FEValues", difference.value, 1e-10);
  check_below("their estimates", estimates.value, 1e-5);

  // The limit is on the estimate, which lies between the error's two bounds.
  auto rough               = quick_training(2);
  rough.with_error_bars    = true;
  const auto        coarse = train(*meshed.full, rough);
  const QueryResult plain  = coarse.solve(parameters[0]);
  QueryOptions      strict;
  strict.largest_error      = 0.9 * plain.error_lower_bound;
  const QueryResult flagged = coarse.solve_batch({parameters[0]}, strict)[0];
  check("an answer over the largest error is inaccurate, and keeps its numbers",
        plain.status == Status::ok && flagged.status == Status::inaccurate &&
          flagged.outputs == plain.outputs);

  for (const auto path : {AssemblyPath::tuned, AssemblyPath::fe_values})
    {
      const auto results = model.solve_batch(
        {{0.1}, {NAN, 1}, {-3, 1}, {0.16, 1.5}, parameters[0]}, {path});
      for (const auto &result : results)
        std::cout << to_string(result.status)
                  << (std::isnan(result.estimate) ? ", no numbers\n" :
                                                    ", numbers\n");
      check_mentions(results[2].message, "is inverted at bend = -3, wave = 1");
      check_mentions(results[3].message,
                     "trained on bend 0 to 0.15, wave 1 to 2");
      check_below("the good query",
                  std::abs(results[4].outputs[0] - batch[0].outputs[0]),
                  1e-10);
      check_throws("no solution to reconstruct",
                   [&] { model.reconstruct(results[2], *meshed.full); });
    }
}
