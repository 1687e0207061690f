// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/checks/measurement.h"

namespace dtm::internal
{
  /**
   * LSPG's test functions: the POD of the Riesz representers of J z, for each
   * mode z and the Jacobian J at snapshots that are spread over the box. They
   * carry the weights that balance the fields' equations.
   *
   * They may be followed by the outputs' adjoints at a few snapshots. Each of
   * those turns the residual into about an output's relative error, so that the
   * least squares keep that small too.
   */
  template <int dim>
  class TestSpaces
  {
  public:
    /** It holds until the basis is extended. The @p adjoints are over the
     * outputs' sizes. */
    TestSpaces(const Basis<dim> &basis, const Log &log, Matrix adjoints = {});

    /** Does the work for all sizes up to @p n_modes in one pass. */
    void
    prepare(unsigned int n_modes);

    Matrix
    for_modes(unsigned int n_modes);

    /** They are the last tests. */
    Index
    n_adjoints() const
    {
      return adjoints.cols();
    }

  private:
    const Basis<dim> &basis;
    const Log        &log;
    Matrix            adjoints;

    /** Mode after mode, so that a smaller basis needs only the first ones. */
    SnapshotSpan representers;

    /** Where each mode's representers begin, and where the last ones end. */
    std::vector<Index> starts = {0};
  };

  /** The outputs' adjoints at a few snapshots, over those outputs' sizes. It is
   * collective. */
  template <int dim>
  Matrix
  relative_adjoints(const Basis<dim> &basis, Truth<dim> &truth);
} // namespace dtm::internal
