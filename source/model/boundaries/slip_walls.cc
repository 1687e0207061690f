// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/boundaries/slip_walls.h"

#include <dtm/base/errors.h>

namespace dtm::internal
{
  namespace
  {
    /** Whether each node is held in some direction, and one is not in all. */
    template <int dim>
    bool
    slips(const Problem<dim> &problem,
          const DofSpace     &space,
          const unsigned int  cell,
          const unsigned int  face,
          const unsigned int  first_component)
    {
      const auto                          &element = *problem.element;
      std::map<unsigned int, unsigned int> n_held;
      for (unsigned int j = 0; j < element.n_dofs_per_face(face); ++j)
        {
          const unsigned int i         = element.face_to_cell_index(j, face);
          const auto [component, node] = element.system_to_component_index(i);
          if (component >= first_component && component < first_component + dim)
            n_held[node] += space.homogeneous_constraints().is_constrained(
                              space.global_index(space.dof(cell, i))) ?
                              1 :
                              0;
        }
      unsigned int fewest = dim;
      for (const auto &entry : n_held)
        fewest = std::min(fewest, entry.second);
      return fewest != 0 && fewest != dim;
    }
  } // namespace

  template <int dim>
  SlipWalls<dim>::SlipWalls(const Problem<dim>      &problem,
                            const DeformedMesh<dim> &mesh,
                            const DofSpace          &space,
                            const double             round_off)
    : quadrature(problem.face_quadrature)
    // A mesh file with six digits has planes that are no flatter.
    , largest_turn(2e-5 + 100 * round_off)
  {
    unsigned int first = 0;
    for (const Field &field : problem.fields)
      {
        // A Dirichlet condition on one component means that very component.
        std::set<dealii::types::boundary_id> prescribed;
        for (const auto &condition : problem.dirichlet)
          for (unsigned int d = 0; d < dim && field.n_components >= dim; ++d)
            if (condition.components[first + d] && !condition.at)
              prescribed.insert(condition.boundary_id);

        for (unsigned int k = 0;
             k < mesh.n_owned_cells() && dim > 1 &&
             problem.element->is_primitive() && field.n_components >= dim;
             ++k)
          for (const unsigned int f : mesh.cells()[k]->face_indices())
            if (mesh.cells()[k]->at_boundary(f) &&
                prescribed.count(mesh.cells()[k]->face(f)->boundary_id()) ==
                  0 &&
                slips(problem, space, k, f, first))
              faces.emplace_back(k, f);
        first += field.n_components;
      }
    at_rest = normals(mesh);
  }

  template <int dim>
  std::vector<dealii::Tensor<1, dim>>
  SlipWalls<dim>::normals(const DeformedMesh<dim> &mesh) const
  {
    std::vector<dealii::Tensor<1, dim>> result;
    if (faces.empty())
      return result;
    dealii::FEFaceValues<dim> values(mesh.mapping(),
                                     mesh.node_element(),
                                     quadrature,
                                     dealii::update_normal_vectors);
    for (const auto &[cell, face] : faces)
      {
        values.reinit(mesh.cells()[cell], face);
        result.insert(result.end(),
                      values.get_normal_vectors().begin(),
                      values.get_normal_vectors().end());
      }
    return result;
  }

  template <int dim>
  std::string
  SlipWalls<dim>::find_turned(const DeformedMesh<dim> &mesh,
                              const std::string       &shape) const
  {
    const auto now = normals(mesh);
    for (std::size_t i = 0; i < now.size(); ++i)
      if (const double chord = (now[i] - at_rest[i]).norm();
          chord > largest_turn)
        {
          const auto [cell, face] = faces[i / quadrature.size()];
          return concat(
            "Boundary ",
            mesh.cells()[cell]->face(face)->boundary_id(),
            " has a slip or symmetry constraint, but at ",
            shape,
            " the shape map turns it by ",
            360 / dealii::numbers::PI * std::asin(std::min(chord / 2, 1.)),
            " degrees. A constraint cannot change with the shape. Keep that "
            "boundary's direction. A kernel of your own can impose the slip "
            "weakly instead.");
        }
    return "";
  }

  template class SlipWalls<1>;
  template class SlipWalls<2>;
  template class SlipWalls<3>;
} // namespace dtm::internal
