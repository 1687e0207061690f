// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/model/face_view.h>
#include <dtm/model/problem.h>

#include "geometry/cells/unit_face.h"
#include "geometry/nodes/mesh_nodes.h"

namespace dtm
{
  namespace
  {
    template <int dim>
    internal::UnitFace<dim>
    unit_face(const internal::InteriorFace::Corners &corners)
    {
      internal::UnitFace<dim> face;
      for (unsigned int v = 0; v < dim; ++v)
        face.corners.push_back(
          internal::InteriorFace::unit_point<dim>(corners[v]));
      return face;
    }
  } // namespace

  template <int dim>
  FaceView<dim>::Side::Side(const FaceView                        &view,
                            const internal::InteriorFace::Corners &corners)
    : values(view.mapping,
             *view.problem.element,
             unit_face<dim>(corners).points(view.problem.face_quadrature),
             view.flags | dealii::update_inverse_jacobians)
    , unit_normal(unit_face<dim>(corners).normal())
  {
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
