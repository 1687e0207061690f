// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

namespace dtm
{
  /** The Trilinos solver for full-order systems. */
  enum class LinearSolver
  {
    /** Amesos with MUMPS, which keeps its symbolic factorisation. */
    direct,
    /** CG (GMRES if not symmetric) with ML's multigrid: for elliptic problems.
     */
    multigrid
  };
} // namespace dtm
