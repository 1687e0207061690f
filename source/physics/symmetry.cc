// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/compatibility.h>
#include <dtm/geometry/face_tags.h>
#include <dtm/physics/symmetry.h>

#include <bitset>

// deal.II's no-flux constraints do not take simplices.
namespace dtm
{
  namespace internal
  {
    template <int dim>
    struct SymmetricNode
    {
      /** The faces of one boundary share a normal, unless they meet at a
       * corner. */
      void
      add(const unsigned int id, const dealii::Tensor<1, dim> &normal)
      {
        constexpr double corner = 0.9;
        for (auto &[other, sum] : normals)
          if (const double cosine = sum * normal / sum.norm();
              other == id && std::abs(cosine) > corner)
            {
              sum += std::copysign(1., cosine) * normal;
              return;
            }
        normals.emplace_back(id, normal);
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
  } // namespace internal

  template <int dim>
  void
  add_symmetry_constraints(
    const dealii::DoFHandler<dim>              &dof_handler,
    const std::set<dealii::types::boundary_id> &boundaries,
    const std::vector<DirichletCondition<dim>> &conditions,
    dealii::AffineConstraints<double>          &constraints)
  {
    using Dofs = std::array<dealii::types::global_dof_index, dim>;
    const auto                                  &element = dof_handler.get_fe();
    std::map<Dofs, internal::SymmetricNode<dim>> nodes;
    std::vector<dealii::types::global_dof_index> dofs(
      element.n_dofs_per_cell());
    const auto visit = [&](const auto &cell, const unsigned int f) {
      const unsigned int id = internal::tag_of(cell, f);
      std::bitset<dim>   is_held;
      for (const auto &condition : conditions)
        for (unsigned int d = 0;
             d < dim && condition.boundary_id == id && !condition.at;
             ++d)
          is_held[d] = is_held[d] || condition.components[d];
      if (is_held.none() && boundaries.count(id) == 0)
        return;
      cell->get_dof_indices(dofs);
      for (unsigned int j = 0; j < element.n_dofs_per_face(f); ++j)
        if (const auto [component, i] = element.system_to_component_index(
              element.face_to_cell_index(j, f));
            component == 0)
          {
            Dofs own{};
            for (unsigned int d = 0; d < dim; ++d)
              own[d] = dofs[element.component_to_system_index(d, i)];
            nodes[own].is_held |= is_held;
            if (boundaries.count(id) > 0)
              nodes[own].add(id, internal::normal_of<dim>(cell->face(f)));
          }
    };
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (unsigned int f = 0; f < cell->n_faces() && !cell->is_artificial();
           ++f)
        visit(cell, f);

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
