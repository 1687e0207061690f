// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/boundaries/periodic_sides.h"

#include <dtm/base/errors.h>

#include "geometry/cells/element_parts.h"

namespace dtm::internal
{
  template <int dim>
  PeriodicSides<dim>::PeriodicSides(const Problem<dim>      &problem,
                                    const DeformedMesh<dim> &mesh,
                                    const DofSpace          &space,
                                    const double             round_off)
    // Mesh files round their nodes, and a map may be found by a solve.
    : tolerance(1e-4 + 100 * round_off)
  {
    if (!space.has_ties() || !problem.element->is_primitive())
      return;
    const auto &element = *problem.element;
    const auto  points  = dof_points(element);
    interpolation.resize(space.dofs_per_cell(),
                         mesh.node_element().n_dofs_per_cell());
    for (Index i = 0; i < interpolation.rows(); ++i)
      for (Index node = 0; node < interpolation.cols(); ++node)
        interpolation(i, node) =
          mesh.node_element().shape_value(node, points[i]);

    const auto [here, there] = places(mesh, space);
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      for (const unsigned int f : mesh.cells()[k]->face_indices())
        for (unsigned int a = 0;
             mesh.cells()[k]->at_boundary(f) && a < element.n_dofs_per_face(f);
             ++a)
          for (unsigned int b = 0; b < a; ++b)
            {
              const Index first    = Index(k) * space.dofs_per_cell();
              const Index from     = first + element.face_to_cell_index(a, f),
                          to       = first + element.face_to_cell_index(b, f);
              const auto chord     = here.row(to) - here.row(from),
                         other     = there.row(to) - there.row(from);
              const double allowed = tolerance * chord.norm();
              // A hanging node, or a slip wall, is tied to its own place.
              if ((there.row(from) - here.row(from)).norm() >
                    0.5 * chord.norm() &&
                  std::abs(other.norm() - chord.norm()) < allowed &&
                  chord.norm() > tolerance * mesh.cells()[k]->diameter())
                chords.push_back({from,
                                  to,
                                  mesh.cells()[k]->face(f)->boundary_id(),
                                  (other - chord).norm() < allowed});
            }
    has_chords = space.communicator().sum(double(chords.size())) > 0;
  }

  template <int dim>
  std::pair<Matrix, Matrix>
  PeriodicSides<dim>::places(const DeformedMesh<dim> &mesh,
                             const DofSpace          &space) const
  {
    const Index n = interpolation.rows();
    Matrix      here(n * mesh.n_owned_cells(), dim),
      nodes(interpolation.cols(), dim);
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      {
        for (Index i = 0; i < nodes.rows(); ++i)
          for (unsigned int d = 0; d < dim; ++d)
            nodes(i, d) = mesh.node(k, i)[d];
        here.middleRows(k * n, n) = interpolation * nodes;
      }

    // The constraints themselves carry the coordinates to the other side.
    Column weights = Column::Ones(space.n_owned());
    space.distribute(weights);
    Matrix there(space.n_owned(), dim);
    for (unsigned int d = 0; d < dim; ++d)
      {
        const Column own  = space.from_cells(here.col(d));
        Column       tied = own;
        space.distribute(tied);
        there.col(d) = (weights.array().abs() > 0.1)
                         .select(tied.cwiseQuotient(weights), own);
      }
    return {here, space.to_cells(there)};
  }

  template <int dim>
  std::string
  PeriodicSides<dim>::find_misfit(const DeformedMesh<dim> &mesh,
                                  const DofSpace          &space,
                                  const std::string       &shape) const
  {
    if (!has_chords)
      return "";
    const auto [here, there] = places(mesh, space);
    for (const auto &[from, to, boundary, is_parallel] : chords)
      {
        const auto chord = here.row(to) - here.row(from),
                   other = there.row(to) - there.row(from);
        if ((is_parallel ? (other - chord).norm() :
                           std::abs(other.norm() - chord.norm())) >
            10 * tolerance * chord.norm())
          return concat("Boundary ",
                        boundary,
                        " has periodic constraints, but at ",
                        shape,
                        " the shape map moves it and its partner differently. "
                        "Move both sides alike.");
      }
    return "";
  }

  template class PeriodicSides<1>;
  template class PeriodicSides<2>;
  template class PeriodicSides<3>;
} // namespace dtm::internal
