// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/config.h>
#include <deal.II/base/mpi.h>
#include <deal.II/grid/reference_cell.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/affine_constraints.h>

// The one place for what differs between deal.II 9.4 and 9.8.
namespace dtm
{
  /** `dealii::ReferenceCell`, which takes the dimension from deal.II 9.8 on. */
  template <int dim>
  using ReferenceCellOf =
    std::decay_t<decltype(dealii::ReferenceCells::get_hypercube<dim>())>;

  namespace internal
  {
    /** Whether VTU files have version 0.1 and its order of hexahedra's points.
     */
    constexpr bool writes_old_hexahedra = !DEAL_II_VERSION_GTE(9, 5, 0);

    constexpr unsigned int highest_simplex_degree =
      DEAL_II_VERSION_GTE(9, 6, 0) ? 3 : 2;

    /** Whether a 2D FESystem orders an edge's dofs as the cell sees the edge.
     */
    constexpr bool systems_turn_edges = DEAL_II_VERSION_GTE(9, 7, 0);

    template <int dim>
    MPI_Comm
    communicator_of(const dealii::Triangulation<dim> &triangulation)
    {
#if DEAL_II_VERSION_GTE(9, 7, 0)
      return triangulation.get_mpi_communicator();
#else
      return triangulation.get_communicator();
#endif
    }

    /** The cell's number for vertex @p v of a face in its default orientation.
     */
    template <typename Type>
    unsigned int
    face_vertex(const Type &type, const unsigned int face, const unsigned int v)
    {
      return type.face_to_cell_vertices(
        face, v, DEAL_II_VERSION_GTE(9, 7, 0) ? 0 : 1);
    }

    template <int dim>
    dealii::Point<dim>
    unit_vertex(const ReferenceCellOf<dim> &type, const unsigned int v)
    {
#if DEAL_II_VERSION_GTE(9, 8, 0)
      return type.vertex(v);
#else
      return type.template vertex<dim>(v);
#endif
    }

    /** Empties the constraints, and lets them hold the @p relevant dofs. */
    inline void
    reinit_constraints(dealii::AffineConstraints<double>       &constraints,
                       [[maybe_unused]] const dealii::IndexSet &owned,
                       const dealii::IndexSet                  &relevant)
    {
#if DEAL_II_VERSION_GTE(9, 6, 0)
      constraints.reinit(owned, relevant);
#else
      constraints.reinit(relevant);
#endif
    }
  } // namespace internal
} // namespace dtm
