// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/query/query_engine.h"
#include "online/reduced_data.h"
#include "online/tuned/term_watch.h"

namespace dtm::internal
{
  /** Reduced data, bound to a problem's kernel and map. Threads share one. */
  template <int dim>
  struct OnlineModel final : QueryModel
  {
    OnlineModel(Problem<dim> problem, ReducedData data);
    OnlineModel(const OnlineModel &) = delete;
    OnlineModel &
    operator=(const OnlineModel &) = delete;

    const QueryData &
    query_data() const override
    {
      return data;
    }

    std::size_t
    n_outputs() const override;

    std::unique_ptr<ReducedAssembler>
    make_assembler(Part rule, const QueryOptions &options) const override;

    std::unique_ptr<ReducedMaxima>
    make_maxima() const override;

    std::unique_ptr<QueryInputs>
    make_inputs(const QueryOptions &options) const override;

    std::string
    describe(const Inversion &inversion,
             Part             part,
             const Parameter &mu) const override;

    const Problem<dim>          problem;
    const Problem<dim>          with_mass;
    const ReducedData           data;
    const LiftCoefficients<dim> lift;

    /** In the order of their Part. */
    const std::array<BoundSample<dim>, 5>         rules;
    const std::shared_ptr<const MovingNodes<dim>> peak_nodes;

    const std::shared_ptr<const MovingNodes<dim>> sentinels;
    const MovingNodes<dim>                        probes;

    /** Each thread copies it. */
    TermWatch<dim> watch;
  };
} // namespace dtm::internal
