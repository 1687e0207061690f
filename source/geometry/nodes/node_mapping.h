// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace dtm::internal
{
  using GhostedVector = dealii::LinearAlgebra::distributed::Vector<double>;

  /** `MappingFEField`, with the transforms that it lacks for `update_hessians`,
   * and for the gradients of Raviart-Thomas and Nedelec elements. */
  template <int dim>
  class NodeMapping : public dealii::MappingFEField<dim, dim, GhostedVector>
  {
  public:
    using Base = dealii::MappingFEField<dim, dim, GhostedVector>;
    using Base::Base;
    using Base::transform;

    std::unique_ptr<dealii::Mapping<dim>>
    clone() const override
    {
      return std::make_unique<NodeMapping>(*this);
    }

    /** K^T H K for K = d xi / d x, or Piola's K^-1 H K det K. The element adds
     * the term of the curvature.
     */
    void
    transform(
      const dealii::ArrayView<const dealii::Tensor<2, dim>> &input,
      const dealii::MappingKind                              kind,
      const typename dealii::Mapping<dim>::InternalDataBase &data,
      const dealii::ArrayView<dealii::Tensor<2, dim>> &output) const override
    {
      if (kind != dealii::mapping_covariant_gradient &&
          kind != dealii::mapping_piola_gradient)
        return Base::transform(input, kind, data, output);

      const auto &covariant =
        static_cast<const typename Base::InternalData &>(data).covariant;
      for (unsigned int q = 0; q < output.size(); ++q)
        {
          const dealii::Tensor<2, dim> inverse_transposed = covariant[q];
          const dealii::Tensor<2, dim> inverse = transpose(inverse_transposed);
          output[q] = (kind == dealii::mapping_piola_gradient ?
                         determinant(inverse) * invert(inverse) :
                         inverse_transposed) *
                      input[q] * inverse;
        }
    }
  };
} // namespace dtm::internal
