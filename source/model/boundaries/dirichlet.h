// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include "geometry/cells/element_parts.h"
#include "geometry/nodes/deformed_mesh.h"
#include "model/space/dof_space.h"

namespace dtm::internal
{
  /** Points at which Dirichlet data is evaluated: all of them, or EIM's few. */
  struct DirichletPoints
  {
    struct Source
    {
      /** An index into Problem::dirichlet. */
      unsigned int condition;
      unsigned int component;
    };

    /** Each dof has a source, and slots_per_dof() slots. */
    NodeSet             nodes;
    std::vector<Source> sources;

    DirichletPoints
    select(const std::vector<unsigned int> &points) const;

    DirichletPoints
    gather(const Communicator &communicator) const;
  };

  /**
   * A Lagrange dof needs one point. A moment needs several, each followed by
   * the tips of two short vectors along the face.
   */
  template <int dim>
  unsigned int
  slots_per_dof(const dealii::FiniteElement<dim> &element);

  /** The data at those points. Threads can share one. */
  template <int dim>
  class DirichletData
  {
  public:
    DirichletData(const Problem<dim> &problem, const DirichletPoints &points);

    /** Uses @p positions as scratch space. */
    void
    evaluate(const Shape                     &shape,
             std::vector<dealii::Point<dim>> &positions,
             Eigen::Ref<Column>               values) const
    {
      move(shape, positions);
      evaluate_at(positions, shape.mu, values);
    }

    /** The same in two parts, for many times on one shape. */
    void
    move(const Shape &shape, std::vector<dealii::Point<dim>> &positions) const
    {
      nodes.move(shape, positions);
    }

    void
    evaluate_at(const std::vector<dealii::Point<dim>> &positions,
                const Parameter                       &instant,
                Eigen::Ref<Column>                     values) const;

  private:
    std::vector<DirichletCondition<dim>> conditions;
    std::vector<DirichletPoints::Source> sources;
    MovingNodes<dim>                     nodes;
    unsigned int                         n_slots;

    /** Of each component. */
    std::vector<DofKind> kinds;
  };

  /** The owned dofs that Dirichlet conditions prescribe, and their points. */
  struct DirichletDofs
  {
    std::vector<unsigned int> dofs;
    DirichletPoints           points;
  };

  template <int dim>
  DirichletDofs
  find_dirichlet_dofs(const Problem<dim>      &problem,
                      const DeformedMesh<dim> &mesh,
                      const DofSpace          &space,
                      const Column            &signs);
} // namespace dtm::internal
