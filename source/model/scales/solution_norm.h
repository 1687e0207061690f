// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/scales/field_sizes.h"
#include "model/space/discretization.h"

namespace dtm::internal
{
  /**
   * The inner product (u, v) of solutions on the reference domain, and the
   * operators that derive from it. Each field contributes, times its weight,
   * the integral of u v, or of grad u . grad v + u v / L^2 with L the domain's
   * length.
   */
  template <int dim>
  class SolutionNorm
  {
  public:
    /** All weights start as 1. */
    explicit SolutionNorm(Discretization<dim> &discretization);

    /** A factor for each field's product, and one for its equations. */
    void
    set_weights(const FieldValues &of_fields, const FieldValues &of_equations);

    /** The weight of each dof's field. */
    const Column &
    dof_weights() const
    {
      return weights;
    }

    /** Each field of each column, times the weight of its equations. */
    Matrix
    balanced(Matrix residuals) const;

    /** Each component of each column, less its mean. */
    Matrix
    without_means(Matrix vectors) const;

    FieldNorms
    field_norms(const ColumnView &vector) const;

    InnerProduct
    inner_product() const;

    /** The product's matrix without the weights, and with the constraints. */
    const SystemMatrix &
    constrained_matrix() const
    {
      return *constrained_gram;
    }

    /** For each residual r, the psi with (psi, v) = r(v) for all tests v. */
    Matrix
    riesz(Matrix residuals, double tolerance = SparseSystem::exact) const;

    /** For each column of Dirichlet values, the extension of least norm. */
    Matrix
    extend(const MatrixView &dirichlet_values) const;

    /** The same around the data's mean, so that a constant stays one. */
    Matrix
    lift(const MatrixView &dirichlet_values) const;

    /** On Dirichlet values: the inner product of their extensions. */
    InnerProduct
    extension_product() const;

  private:
    const Discretization<dim>    &discretization;
    std::unique_ptr<SparseSystem> gram;
    std::unique_ptr<SparseSystem> constrained_gram;
    std::vector<Column>           masks;

    /** By dof. */
    Column weights;
    Column equation_weights;
  };

  /** On Dirichlet values: the L2 product on the reference boundary. */
  template <int dim>
  InnerProduct
  boundary_product(Discretization<dim> &discretization);
} // namespace dtm::internal
