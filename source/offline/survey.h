// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/reductor.h"

namespace dtm::internal
{
  /** Looks for the parameters at which a model's estimate of its error is
   * worst. The members are collective. */
  template <int dim>
  class Survey
  {
  public:
    /** It draws enough candidates to choose @p n_probes from. The @p reductor
     * must outlive it. */
    Survey(const Reductor<dim> &reductor, unsigned int n_probes);

    /** The estimate at each candidate. It is 0 where a full solve has been
     * tried, and infinite where a query fails. */
    Column
    estimates_of(const ReducedData &data);

    /** The worst candidates, but no two that would teach the same. Their @p
     * estimates become 0. */
    std::vector<Parameter>
    take_worst(Column &estimates, std::size_t n) const;

  private:
    const Reductor<dim>   &reductor;
    const Basis<dim>      &basis;
    const ParameterBox    &box;
    std::vector<Parameter> candidates;
  };
} // namespace dtm::internal
