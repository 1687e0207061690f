// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/maps/sliding.h"

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/sparse_matrix.h>

namespace dtm::internal
{
  /** Laplace's equation on the nodes of a serial mesh, some of which are given.
   */
  template <int dim>
  class HarmonicExtension
  {
  public:
    /** A cell's stiffness is its size to the power of minus @p stiffening. */
    HarmonicExtension(const DeformedMesh<dim>       &mesh,
                      const dealii::Quadrature<dim> &quadrature,
                      std::vector<bool>              is_given,
                      double                         stiffening);

    /**
     * Completes a field that is 0 at the free nodes. It has one column or, if
     * nodes are @p sliding, one for each direction.
     */
    Matrix
    operator()(const Matrix &given, const SlidingNodes<dim> &sliding) const;

  private:
    std::vector<bool>                 is_given;
    dealii::AffineConstraints<double> hanging;
    dealii::SparsityPattern           pattern;
    dealii::SparseMatrix<double>      matrix;

    /** Without the couplings of the given nodes. */
    dealii::SparseMatrix<double> free_matrix;
  };
} // namespace dtm::internal
