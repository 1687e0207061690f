// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/cells/cell_marks.h"

#include <deal.II/grid/tria_objects.h>

namespace dtm::internal
{
  namespace
  {
    /** Opens the tables behind a cell or a face, for what no accessor offers.
     */
    template <int structdim, int dim>
    struct OpenAccessor : dealii::TriaAccessor<structdim, dim, dim>
    {
      using Base = dealii::TriaAccessor<structdim, dim, dim>;
      using Base::objects;

      explicit OpenAccessor(const Base &object)
        : Base(object)
      {
      }
    };

    template <int structdim, int dim>
    CellMarks::Marks
    marks_of(const dealii::TriaAccessor<structdim, dim, dim> &object)
    {
      // Asking for an index would rule out pointers from then on.
      const auto &tables = OpenAccessor<structdim, dim>(object).objects();
      const bool  has_indices =
        tables.user_data_type ==
        dealii::internal::TriangulationImplementation::TriaObjects::data_index;
      return {object.manifold_id(),
              has_indices ? object.user_index() : 0,
              object.user_flag_set() ? 1U : 0U};
    }

    template <int structdim, int dim>
    void
    write_marks(const CellMarks::Marks                          &marks,
                const dealii::TriaAccessor<structdim, dim, dim> &object)
    {
      object.set_manifold_id(marks.manifold_id);
      if (marks.user_index != 0)
        object.set_user_index(marks.user_index);
      if (marks.user_flag != 0)
        object.set_user_flag();
    }
  } // namespace

  template <int dim>
  CellMarks
  CellMarks::of(const CellIterator<dim> &cell)
  {
    CellMarks marks{marks_of<dim, dim>(*cell), {}};
    if constexpr (dim > 1)
      for (const unsigned int f : cell->face_indices())
        marks.faces[f] = marks_of<dim - 1, dim>(*cell->face(f));
    return marks;
  }

  template <int dim>
  void
  CellMarks::write_on(const CellIterator<dim> &copy) const
  {
    write_marks<dim, dim>(cell, *copy);
    if constexpr (dim > 1)
      for (const unsigned int f : copy->face_indices())
        write_marks<dim - 1, dim>(faces[f], *copy->face(f));
  }

  template <int dim>
  void
  make_interior(const CellIterator<dim> &cell, const unsigned int face)
  {
    if constexpr (dim > 1)
      OpenAccessor<dim - 1, dim>(*cell->face(face))
        .objects()
        .boundary_or_material_id[cell->face_index(face)]
        .boundary_id = dealii::numbers::internal_face_boundary_id;
    cell->set_neighbor(face, cell);
  }

#define DTM_INSTANTIATE(dim)                                                    \
  template CellMarks CellMarks::of<dim>(const CellIterator<dim> &);             \
  template void      CellMarks::write_on<dim>(const CellIterator<dim> &) const; \
  template void      make_interior<dim>(const CellIterator<dim> &, unsigned int)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
