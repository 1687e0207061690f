// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/boundaries/dirichlet.h"

#include <dtm/base/errors.h>
#include <dtm/geometry/face_tags.h>

namespace dtm::internal
{
  DirichletPoints
  DirichletPoints::select(const std::vector<unsigned int> &points) const
  {
    DirichletPoints result{nodes.select(points), {}};
    for (const unsigned int point : points)
      result.sources.push_back(sources[point]);
    return result;
  }

  DirichletPoints
  DirichletPoints::gather(const Communicator &communicator) const
  {
    return {nodes.gather(communicator), communicator.concatenate(sources)};
  }

  template <int dim>
  DirichletData<dim>::DirichletData(const Problem<dim>    &problem,
                                    const DirichletPoints &points)
    : conditions(problem.dirichlet)
    , sources(points.sources)
    , nodes(points.nodes, problem.shape_map)
  {
  }

  template <int dim>
  void
  DirichletData<dim>::evaluate(const Shape                     &shape,
                               std::vector<dealii::Point<dim>> &positions,
                               Eigen::Ref<Column>               values) const
  {
    nodes.move(shape, positions);
    for (std::size_t i = 0; i < sources.size(); ++i)
      {
        const auto &value = conditions[sources[i].condition].value;
        values[i]         = value ? value(positions[nodes.node_set().slots[i]],
                                  shape.mu,
                                  sources[i].component) :
                                    0.;
      }
  }

  namespace
  {
    /** A point of a cell, as a combination of the cell's nodes. */
    template <int dim>
    NodeSet::Combination
    point_in_cell(const DeformedMesh<dim>  &mesh,
                  const unsigned int        cell,
                  const dealii::Point<dim> &xi)
    {
      const unsigned int   n_nodes = mesh.node_element().n_dofs_per_cell();
      NodeSet::Combination combination;
      for (unsigned int i = 0; i < n_nodes; ++i)
        if (const double weight = mesh.node_element().shape_value(i, xi);
            std::abs(weight) > 1e-12)
          combination.emplace_back(mesh.node_set().slots[cell * n_nodes + i],
                                   weight);
      if (combination.size() == 1)
        combination[0].second = 1;
      return combination;
    }

    /** Whether the shape function @p i belongs to a node on the face. */
    template <int dim>
    bool
    lies_on_face(const dealii::FiniteElement<dim> &element,
                 const unsigned int                i,
                 const unsigned int                face)
    {
      // has_support_on_face() is always true for simplices.
      for (unsigned int j = 0; j < element.n_dofs_per_face(face); ++j)
        if (element.face_to_cell_index(j, face) == i)
          return true;
      return false;
    }
  } // namespace

  template <int dim>
  DirichletDofs
  find_dirichlet_dofs(const Problem<dim>      &problem,
                      const DeformedMesh<dim> &mesh,
                      const DofSpace          &space)
  {
    const auto                       &element = *problem.element;
    DirichletDofs                     result;
    std::vector<NodeSet::Combination> points;
    std::vector<bool>                 is_taken(space.n_owned(), false);
    for (unsigned int c = 0; c < problem.dirichlet.size(); ++c)
      {
        const auto &condition = problem.dirichlet[c];
        double      n_faces   = 0;
        // An owned dof may touch the boundary through a ghost cell's face only.
        for (unsigned int k = 0; k < mesh.cells().size(); ++k)
          for (const unsigned int f : mesh.cells()[k]->face_indices())
            {
              if (tag_of(mesh.cells()[k], f) != condition.boundary_id)
                continue;
              ++n_faces;
              for (unsigned int i = 0; i < space.dofs_per_cell(); ++i)
                {
                  const unsigned int dof = space.dof(k, i);
                  const unsigned int component =
                    element.system_to_component_index(i).first;
                  if (dof >= space.n_owned() || is_taken[dof] ||
                      !condition.components[component] ||
                      !lies_on_face(element, i, f) || space.is_dependent(dof))
                    continue;
                  is_taken[dof] = true;
                  result.dofs.push_back(dof);
                  result.points.sources.push_back({c, component});
                  points.push_back(
                    point_in_cell(mesh, k, element.unit_support_point(i)));
                }
            }
        require(space.communicator().sum(n_faces) > 0,
                "There is a Dirichlet condition for boundary ",
                condition.boundary_id,
                ", but no face of the mesh has that boundary id.");
        require(element.n_dofs_per_face(0) > 0,
                "The element ",
                element.get_name(),
                " has no dofs on faces. Impose its boundary values weakly, in "
                "the kernel.");
      }
    result.points.nodes = mesh.node_set().combine(points);
    return result;
  }

  template class DirichletData<1>;
  template class DirichletData<2>;
  template class DirichletData<3>;
  template DirichletDofs
  find_dirichlet_dofs(const Problem<1> &,
                      const DeformedMesh<1> &,
                      const DofSpace &);
  template DirichletDofs
  find_dirichlet_dofs(const Problem<2> &,
                      const DeformedMesh<2> &,
                      const DofSpace &);
  template DirichletDofs
  find_dirichlet_dofs(const Problem<3> &,
                      const DeformedMesh<3> &,
                      const DofSpace &);
} // namespace dtm::internal
