// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/space/vector_elements.h"

#include <dtm/base/errors.h>

#include "geometry/cells/element_parts.h"

namespace dtm::internal
{
  using namespace dealii;

  template <int dim>
  Column
  shape_signs(DeformedMesh<dim> &mesh, const FiniteElement<dim> &element)
  {
    if (element.is_primitive())
      return {};
    if (mesh.move_to_reference())
      return Column::Ones(
        Index(element.n_dofs_per_cell() * mesh.cells().size()));
    const unsigned int       n = element.n_dofs_per_cell();
    const QGauss<dim>        points(element.degree + 1);
    Table<2, Tensor<1, dim>> unit(n, points.size());
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int q = 0; q < points.size() && !element.is_primitive(i);
           ++q)
        unit(i, q) = unit_vector_shape(element, i, points.point(q));

    // Under either transformation, v . J v_unit is a square times the sign.
    FEValues<dim> values(
      mesh.mapping(), element, points, update_values | update_jacobians);
    Column  signs(n * mesh.cells().size());
    double *next = signs.data();
    for (const auto &cell : mesh.cells())
      {
        reinit_on<dim>(values, cell, nullptr);
        for (unsigned int i = 0; i < n; ++i)
          {
            const FEValuesExtractors::Vector field(component_of(element, i));
            double                           overlap = 0;
            for (unsigned int q = 0;
                 q < points.size() && !element.is_primitive(i);
                 ++q)
              overlap += values[field].value(i, q) *
                         apply_transformation(values.jacobian(q), unit(i, q));
            *next++ = overlap < 0 ? -1 : 1;
          }
      }
    return signs;
  }

  namespace
  {
    /** The largest jump across a face in the part of a vector that must be
     * continuous, over the vector's size. */
    template <int dim>
    double
    relative_jump(const std::array<const FEFaceValues<dim> *, 2> &sides,
                  const std::array<const double *, 2>            &coefficients,
                  const unsigned int                              component)
    {
      const FEValuesExtractors::Vector field(component);
      const auto value = [&](const unsigned int side, const unsigned int q) {
        Tensor<1, dim> sum;
        for (const unsigned int i : sides[side]->dof_indices())
          sum += coefficients[side][i] * (*sides[side])[field].value(i, q);
        return sum;
      };
      const auto &others = sides[1]->get_quadrature_points();
      double      jump = 0, size = 0;
      for (const unsigned int q : sides[0]->quadrature_point_indices())
        {
          const Point<dim> &x     = sides[0]->quadrature_point(q);
          const auto        match = std::min_element(
            others.begin(), others.end(), [&](const auto &a, const auto &b) {
              return x.distance_square(a) < x.distance_square(b);
            });
          const Tensor<1, dim> here = value(0, q),
                               gap  = here - value(1, match - others.begin());
          const Tensor<1, dim> across =
            gap * sides[0]->normal_vector(q) * sides[0]->normal_vector(q);
          jump =
            std::max(jump,
                     kind_of(sides[0]->get_fe(), component) == DofKind::flux ?
                       across.norm() :
                       (gap - across).norm());
          size = std::max(size, here.norm());
        }
      return jump / size;
    }
  } // namespace

  template <int dim>
  void
  require_conformity(const DeformedMesh<dim>  &mesh,
                     const FiniteElement<dim> &element,
                     const DofSpace           &space)
  {
    constexpr double largest_jump = 1e-3;
    if (element.is_primitive())
      return;
    const Matrix u = space.to_cells(
      Eigen::ArrayXd::LinSpaced(space.n_owned(), 1, double(space.n_owned()))
        .square()
        .sin()
        .matrix(),
      true);
    std::map<unsigned int, Index> first_dof;
    for (std::size_t k = 0; k < mesh.cells().size(); ++k)
      first_dof[mesh.cells()[k]->active_cell_index()] =
        Index(k * element.n_dofs_per_cell());

    const QGauss<dim - 1> points(element.degree + 1);
    const UpdateFlags     flags =
      update_values | update_quadrature_points | update_normal_vectors;
    FEFaceValues<dim> here(mesh.mapping(), element, points, flags),
      there(mesh.mapping(), element, points, flags);
    std::string broken;
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      for (const unsigned int f : mesh.cells()[k]->face_indices())
        {
          const auto &cell = mesh.cells()[k];
          if (cell->at_boundary(f) || !cell->neighbor(f)->is_active() ||
              cell->neighbor_is_coarser(f) ||
              cell->neighbor_index(f) < cell->index())
            continue;
          const CellIterator<dim> neighbor = cell->neighbor(f);
          reinit_on<dim>(here, cell, nullptr, f);
          reinit_on<dim>(
            there, neighbor, nullptr, cell->neighbor_of_neighbor(f));
          for (unsigned int c = 0; c < element.n_components();
               c += base_of(element, c).n_components())
            if (!base_of(element, c).is_primitive() &&
                relative_jump<dim>(
                  {&here, &there},
                  {&u(first_dof[cell->active_cell_index()], 0),
                   &u(first_dof[neighbor->active_cell_index()], 0)},
                  c) > largest_jump)
              broken = base_of(element, c).get_name();
        }
    broken = space.communicator().first_message(broken);
    require(
      broken.empty(),
      "The element ",
      broken,
      " does not work on this mesh: deal.II " DEAL_II_PACKAGE_VERSION
      " joins its dofs wrongly where cells are turned against each other. Use "
      "degree 0, or a mesh whose cells all face the same way.");
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Column shape_signs(DeformedMesh<dim> &,                             \
                              const FiniteElement<dim> &);                     \
  template void   require_conformity(                                          \
      const DeformedMesh<dim> &, const FiniteElement<dim> &, const DofSpace &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
