// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/snapshots/snapshots.h"

// What training finds out about a problem before it trusts it. All is
// collective.
namespace dtm::internal
{
  /** Throws an InputError for what needs no solution to be seen. */
  template <int dim>
  void
  check_before_solving(Discretization<dim> &discretization);

  /** Refuses, or warns of, what shows at the snapshots of the @p solved
   * parameters. */
  template <int dim>
  void
  check_at_snapshots(FullModel<dim>               &full,
                     Snapshots<dim>               &snapshots,
                     const std::vector<Parameter> &solved,
                     bool                          were_given,
                     Log                          &log);
} // namespace dtm::internal
