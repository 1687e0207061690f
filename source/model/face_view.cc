// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/model/face_view.h>
#include <dtm/model/problem.h>

namespace dtm
{
  namespace
  {
    template <int dim>
    dealii::Quadrature<dim>
    points_on_face(const Problem<dim>                    &problem,
                   const internal::InteriorFace::Corners &corners)
    {
      const auto type =
        problem.element->reference_cell().face_reference_cell(0);
      std::vector<dealii::Point<dim>> points(problem.face_quadrature.size());
      for (unsigned int q = 0; q < points.size(); ++q)
        for (const unsigned int v : type.vertex_indices())
          {
            double weight = 1;
            if constexpr (dim > 1)
              weight = type.d_linear_shape_function(
                problem.face_quadrature.point(q), v);
            points[q] +=
              weight * internal::InteriorFace::unit_point<dim>(corners[v]);
          }
      return {points, problem.face_quadrature.get_weights()};
    }
  } // namespace

  template <int dim>
  FaceView<dim>::Side::Side(const FaceView                        &view,
                            const internal::InteriorFace::Corners &corners)
    : values(view.mapping,
             *view.problem.element,
             points_on_face(view.problem, corners),
             view.flags | dealii::update_inverse_jacobians)
  {
    const auto corner = [&](const unsigned int v) {
      return internal::InteriorFace::unit_point<dim>(corners[v]);
    };
    if constexpr (dim == 1)
      unit_normal[0] = 1;
    else if constexpr (dim == 2)
      unit_normal = cross_product_2d(corner(1) - corner(0));
    else
      unit_normal =
        cross_product_3d(corner(1) - corner(0), corner(2) - corner(0));

    // Every unit cell holds this point.
    dealii::Point<dim> inside;
    for (unsigned int d = 0; d < dim; ++d)
      inside[d] = 0.25;
    if (unit_normal * (corner(0) - inside) < 0)
      unit_normal *= -1;
  }

  template <int dim>
  FaceView<dim>::FaceView(const dealii::Mapping<dim> &mapping,
                          const Problem<dim>         &problem,
                          const dealii::UpdateFlags   flags)
    : mapping(mapping)
    , problem(problem)
    , flags(flags)
    , normals(problem.face_quadrature.size())
    , weights(problem.face_quadrature.size())
  {
  }

  template <int dim>
  void
  FaceView<dim>::reinit(const internal::InteriorFace                   &face,
                        const std::vector<internal::CellIterator<dim>> &cells,
                        const dealii::DoFHandler<dim> *dof_handler,
                        const Parameter               &parameter)
  {
    mu = &parameter;
    for (unsigned int s = 0; s < 2; ++s)
      {
        auto &side = sides[s][face.corners[s]];
        if (!side)
          side = std::make_unique<Side>(*this, face.corners[s]);
        const auto &cell = cells[face.cells[s]];
        internal::reinit_on(side->values, cell, dof_handler);
        current[s]   = side.get();
        materials[s] = cell->material_id();

        widths[s] = 0;
        for (unsigned int q = 0; q < weights.size(); ++q)
          {
            // Nanson's formula.
            const dealii::Tensor<2, dim> inverse =
              side->values.inverse_jacobian(q);
            const dealii::Tensor<1, dim> normal = side->unit_normal * inverse;
            widths[s] +=
              side->unit_normal.norm() / normal.norm() / weights.size();
            if (s == 0)
              {
                normals[q] = normal / normal.norm();
                weights[q] = problem.face_quadrature.weight(q) * normal.norm() /
                             determinant(inverse);
              }
          }
      }
  }

  template class FaceView<1>;
  template class FaceView<2>;
  template class FaceView<3>;
} // namespace dtm
