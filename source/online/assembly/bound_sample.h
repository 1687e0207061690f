// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/pointwise_kernel.h>
#include <dtm/geometry/lagrange_element.h>
#include <dtm/model/problem.h>
#include <dtm/online/query.h>

#include "geometry/nodes/check_points.h"
#include "online/assembly/cell_sample.h"
#include "online/equations/reduced_assembler.h"
#include "online/tuned/shortcuts.h"

namespace dtm::internal
{
  /** A sample with the shape map bound to its nodes. Threads can share one. */
  template <int dim>
  struct BoundSample
  {
    /** The problem and the sample must outlive this object. */
    BoundSample(const Problem<dim> &problem, const CellSample &sample)
      : problem(problem)
      , sample(sample)
      , nodes(
          std::make_shared<MovingNodes<dim>>(sample.nodes, problem.shape_map))
      , walls(
          std::make_shared<MovingNodes<dim>>(sample.walls, problem.shape_map))
    {
    }

    /** For a @p sample with the cells and walls of the @p other's. */
    BoundSample(const BoundSample &other, const CellSample &sample)
      : problem(other.problem)
      , sample(sample)
      , nodes(other.nodes)
      , walls(other.walls)
    {
    }

    const Problem<dim>                     &problem;
    const CellSample                       &sample;
    std::shared_ptr<const MovingNodes<dim>> nodes;
    std::shared_ptr<const MovingNodes<dim>> walls;
  };

  template <int dim>
  CheckPoints
  check_points(const Problem<dim> &problem)
  {
    return check_points(
      *lagrange_element<dim>(problem.element->reference_cell(),
                             problem.mapping_degree),
      problem.quadrature);
  }

  template <int dim>
  EquationSizes
  equation_sizes(const Problem<dim> &problem,
                 const CellSample   &sample,
                 const unsigned int  n_unknowns)
  {
    return {sample.basis.cols(),
            n_unknowns,
            sample.test.cols(),
            Index(problem.kernel->output_names().size()),
            problem.kernel->is_linear()};
  }

  /** @p n_unknowns is zero if no Jacobian will be asked for.  */
  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_assembler(const BoundSample<dim> &bound,
                 unsigned int            n_unknowns,
                 const QueryOptions     &options   = {},
                 const Shortcuts        &shortcuts = {});

  /** For any kernel and rule. */
  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<dim> &bound,
                           unsigned int            n_unknowns);

  /** For pointwise physics and a rule on cells. */
  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_cell_assembler(const BoundSample<dim> &bound,
                      unsigned int            n_unknowns,
                      InstructionSet          instruction_set);
} // namespace dtm::internal
