// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/compatibility.h>
#include <dtm/geometry/face_tags.h>

#include "base/system/communicator.h"
#include "base/text/text.h"
#include "geometry/nodes/mesh_nodes.h"

#include <bitset>

#include "physics/slip_constraints.h"

// deal.II's no-flux constraints do not take simplices.
namespace dtm
{
  namespace internal
  {
    template <int dim>
    struct SymmetricNode
    {
      /** The faces of one boundary share a normal, unless they meet at a
       * corner. False if they bend. */
      bool
      add(const unsigned int id, const dealii::Tensor<1, dim> &normal)
      {
        constexpr double corner = 0.9, flat = 0.9999;
        for (auto &[other, sum] : normals)
          if (const double cosine = sum * normal / sum.norm();
              other == id && std::abs(cosine) > corner)
            {
              sum += std::copysign(1., cosine) * normal;
              return std::abs(cosine) > flat;
            }
        normals.emplace_back(id, normal);
        return true;
      }

      /** Gauss and Jordan's elimination, with pivots that are not held. Each
       * row is 1 at its pivot. */
      std::map<unsigned int, dealii::Tensor<1, dim>>
      equations() const
      {
        constexpr double                               parallel = 1e-3;
        std::map<unsigned int, dealii::Tensor<1, dim>> rows;
        for (const auto &[id, sum] : normals)
          {
            dealii::Tensor<1, dim> row = sum / sum.norm();
            for (const auto &[pivot, other] : rows)
              row -= double(row[pivot]) * other;
            const auto size = [&](const unsigned int d) {
              return is_held[d] ? 0 : std::abs(row[d]);
            };
            unsigned int pivot = 0;
            for (unsigned int d = 1; d < dim; ++d)
              pivot = size(d) >= size(pivot) ? d : pivot;
            if (size(pivot) < parallel)
              continue;
            row /= double(row[pivot]);
            for (auto &entry : rows)
              entry.second -= double(entry.second[pivot]) * row;
            rows[pivot] = row;
          }
        return rows;
      }

      std::vector<std::pair<unsigned int, dealii::Tensor<1, dim>>> normals;
      std::bitset<dim>                                             is_held;
    };

    template <int dim, typename Face>
    dealii::Tensor<1, dim>
    normal_of(const Face &face)
    {
      dealii::Tensor<1, dim> across;
      if constexpr (dim == 2)
        across = cross_product_2d(face->vertex(1) - face->vertex(0));
      else
        across = cross_product_3d(face->vertex(1) - face->vertex(0),
                                  face->vertex(2) - face->vertex(0));
      return across / across.norm();
    }

    template <int dim>
    std::optional<unsigned int>
    add_slip_constraints(const dealii::DoFHandler<dim> &dof_handler,
                         const std::set<dealii::types::boundary_id> &boundaries,
                         const std::vector<DirichletCondition<dim>> &conditions,
                         dealii::AffineConstraints<double> &constraints)
    {
      using Dofs = std::array<dealii::types::global_dof_index, dim>;
      const auto                        &element = dof_handler.get_fe();
      std::map<Dofs, SymmetricNode<dim>> nodes;
      std::vector<dealii::types::global_dof_index> dofs(
        element.n_dofs_per_cell());
      const auto    cells  = relevant_cells(dof_handler.get_triangulation());
      const auto   &scalar = element.base_element(0);
      const NodeSet places =
        mesh_nodes<dim>(dof_handler.get_triangulation(), scalar, nullptr);

      // The components that the conditions hold at a node of a face with this
      // tag.
      const auto held_at = [&](const unsigned int        id,
                               const dealii::Point<dim> &x) {
        std::bitset<dim> is_held;
        for (const auto &condition : conditions)
          if (condition.at ? condition.at(x) : condition.boundary_id == id)
            for (unsigned int d = 0; d < dim; ++d)
              is_held[d] = is_held[d] || condition.components[d];
        return is_held;
      };
      auto tags = boundaries;
      for (const auto &condition : conditions)
        if (!condition.at)
          tags.insert(condition.boundary_id);

      constexpr double            largest_bulge = 2e-3;
      std::optional<unsigned int> curved;
      const auto visit = [&](const std::size_t k, const unsigned int f) {
        const unsigned int id = tag_of(cells[k], f);
        if (tags.count(id) == 0)
          return;
        const typename dealii::DoFHandler<dim>::active_cell_iterator cell(
          &dof_handler.get_triangulation(),
          cells[k]->level(),
          cells[k]->index(),
          &dof_handler);
        cell->get_dof_indices(dofs);
        const auto face   = cell->face(f);
        const auto normal = normal_of<dim>(face);
        for (unsigned int j = 0; j < element.n_dofs_per_face(f); ++j)
          if (const auto [component, i] = element.system_to_component_index(
                element.face_to_cell_index(j, f));
              component == 0)
            {
              Dofs               own{};
              dealii::Point<dim> x;
              for (unsigned int d = 0; d < dim; ++d)
                {
                  own[d] = dofs[element.component_to_system_index(d, i)];
                  x[d]   = places.points(
                    d, places.slots[k * scalar.n_dofs_per_cell() + i]);
                }
              nodes[own].is_held |= held_at(id, x);
              if (boundaries.count(id) > 0 &&
                  (!nodes[own].add(id, normal) ||
                   std::abs((x - face->vertex(0)) * normal) >
                     largest_bulge * face->diameter()))
                curved = id;
            }
      };
      for (std::size_t k = 0; k < cells.size(); ++k)
        for (const unsigned int f : cells[k]->face_indices())
          visit(k, f);

      for (const auto &[own, node] : nodes)
        if (std::none_of(own.begin(), own.end(), [&](const auto dof) {
              return constraints.is_constrained(dof);
            }))
          for (const auto &[pivot, row] : node.equations())
            {
              constraints.add_line(own[pivot]);
              for (unsigned int d = 0; d < dim; ++d)
                if (d != pivot && std::abs(row[d]) > 1e-12)
                  constraints.add_entry(own[pivot], own[d], -row[d]);
            }
      return curved;
    }

    template std::optional<unsigned int>
    add_slip_constraints(const dealii::DoFHandler<2> &,
                         const std::set<dealii::types::boundary_id> &,
                         const std::vector<DirichletCondition<2>> &,
                         dealii::AffineConstraints<double> &);
    template std::optional<unsigned int>
    add_slip_constraints(const dealii::DoFHandler<3> &,
                         const std::set<dealii::types::boundary_id> &,
                         const std::vector<DirichletCondition<3>> &,
                         dealii::AffineConstraints<double> &);
  } // namespace internal

  template <int dim>
  void
  add_symmetry_constraints(
    const dealii::DoFHandler<dim>              &dof_handler,
    const std::set<dealii::types::boundary_id> &boundaries,
    const std::vector<DirichletCondition<dim>> &conditions,
    dealii::AffineConstraints<double>          &constraints)
  {
    using namespace internal;
    const auto curved =
      add_slip_constraints(dof_handler, boundaries, conditions, constraints);
    const std::string fault =
      Communicator(communicator_of(dof_handler.get_triangulation()))
        .first_message(
          curved ?
            concat("Boundary ",
                   *curved,
                   " is curved, so it is no plane of symmetry. Name only plane "
                   "boundaries, or hold it with a displacement.") :
            "");
    require(fault.empty(), fault);
  }

  template void
  add_symmetry_constraints(const dealii::DoFHandler<2> &,
                           const std::set<dealii::types::boundary_id> &,
                           const std::vector<DirichletCondition<2>> &,
                           dealii::AffineConstraints<double> &);
  template void
  add_symmetry_constraints(const dealii::DoFHandler<3> &,
                           const std::set<dealii::types::boundary_id> &,
                           const std::vector<DirichletCondition<3>> &,
                           dealii::AffineConstraints<double> &);
} // namespace dtm
