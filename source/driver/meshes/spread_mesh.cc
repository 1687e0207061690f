// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/meshes/spread_mesh.h"

#include <dtm/base/errors.h>
#include <dtm/detail/cell_label.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

namespace dtm::internal
{
  namespace
  {
    /** The graph partitioner gives way where there are too few cells for it. */
    template <int dim>
    void
    assign_cells(dealii::Triangulation<dim> &mesh, const unsigned int n_ranks)
    {
#ifdef DEAL_II_WITH_METIS
      if (dim > 1 && mesh.n_active_cells() > 20 * n_ranks)
        return dealii::GridTools::partition_triangulation(n_ranks, mesh);
#endif
      for (const auto &cell : mesh.active_cell_iterators())
        cell->set_subdomain_id(std::size_t(cell->active_cell_index()) *
                               n_ranks / mesh.n_active_cells());
    }

    /** deal.II's own list leaves out those of interior faces. */
    template <int dim>
    std::set<dealii::types::manifold_id>
    manifold_ids(const dealii::Triangulation<dim> &mesh)
    {
      const auto                           listed = mesh.get_manifold_ids();
      std::set<dealii::types::manifold_id> ids(listed.begin(), listed.end());
      for (const auto &cell : mesh.active_cell_iterators())
        for (const auto &face : cell->face_iterators())
          ids.insert(face->manifold_id());
      return ids;
    }

    /**
     * Gives each cell the ids of its ancestor in @p base. Spreading a mesh
     * refines its cells anew, and so loses the ids that were set after
     * refining.
     */
    template <int dim>
    void
    copy_ids(const dealii::Triangulation<dim> &base,
             dealii::Triangulation<dim>       &mesh)
    {
      if (base.n_levels() == 1)
        return;
      for (const auto &cell : mesh.active_cell_iterators())
        if (!cell->is_artificial())
          {
            const dealii::CellId id = id_of(CellLabel::of<dim>(cell).id);
            typename dealii::Triangulation<dim>::cell_iterator ancestor(
              &base, 0, id.get_coarse_cell_id());
            for (const unsigned int child : id.get_child_indices())
              if (ancestor->has_children())
                ancestor = ancestor->child(child);

            cell->set_material_id(ancestor->material_id());
            // A simplex's children number their faces in other ways.
            for (const unsigned int f : cell->face_indices())
              if (cell->at_boundary(f) && ancestor->at_boundary(f) &&
                  (cell->reference_cell().is_hyper_cube() ||
                   cell->level() == ancestor->level()))
                cell->face(f)->set_boundary_id(
                  ancestor->face(f)->boundary_id());
          }
    }
  } // namespace

  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>>
  spread_mesh(
    const std::function<void(dealii::Triangulation<dim> &)> &make_base,
    const unsigned int                                       refinements,
    const Communicator                                      &communicator)
  {
    using namespace dealii;
    auto base = std::make_unique<Triangulation<dim>>();
    communicator.agree([&] { make_base(*base); });
    const double n_cells =
      std::ldexp(base->n_active_cells(), dim * refinements);
    require(n_cells <= 5e7 * communicator.size(),
            refinements,
            " refinements would give ",
            n_cells,
            " cells, and the limit is 50 million for each rank. Refine less.");
    if (communicator.size() == 1)
      {
        base->refine_global(refinements);
        return base;
      }

    // p4est would refine further where levels differ by two at a vertex.
    if constexpr (dim > 1)
      if (base->all_reference_cells_are_hyper_cube() &&
          (base->n_levels() <= 2 || !base->has_hanging_nodes()))
        {
          auto mesh =
            std::make_unique<parallel::distributed::Triangulation<dim>>(
              communicator.get());
          make_base(*mesh);
          mesh->refine_global(refinements);
          copy_ids<dim>(*base, *mesh);
          return mesh;
        }

    // A transfinite manifold refers to the mesh that it was made for.
    struct WithBase : parallel::fullydistributed::Triangulation<dim>
    {
      using parallel::fullydistributed::Triangulation<dim>::Triangulation;
      std::unique_ptr<dealii::Triangulation<dim>> base;
    };

    auto mesh = std::make_unique<WithBase>(communicator.get());
    for (const auto id : manifold_ids(*base))
      if (id != numbers::flat_manifold_id)
        mesh->set_manifold(id, base->get_manifold(id));
    // Only rank 0 holds the refined mesh, and only until it is dealt out.
    mesh->create_triangulation(
      TriangulationDescription::Utilities::
        create_description_from_triangulation_in_groups<dim, dim>(
          [&](Triangulation<dim> &whole) {
            whole.copy_triangulation(*base);
            whole.refine_global(refinements);
          },
          [&](Triangulation<dim> &whole, const MPI_Comm &, unsigned int) {
            assign_cells(whole, communicator.size());
          },
          communicator.get(),
          int(communicator.size())));
    copy_ids<dim>(*base, *mesh);
    mesh->base = std::move(base);
    return mesh;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::unique_ptr<dealii::Triangulation<dim>> spread_mesh(            \
    const std::function<void(dealii::Triangulation<dim> &)> &,                 \
    unsigned int,                                                              \
    const Communicator &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
