// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/pointwise_kernel.h>
#include <dtm/model/problem.h>
#include <dtm/online/query.h>

#include "geometry/nodes/validity.h"
#include "online/assembly/cell_sample.h"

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

    const Problem<dim>                     &problem;
    const CellSample                       &sample;
    std::shared_ptr<const MovingNodes<dim>> nodes;
    std::shared_ptr<const MovingNodes<dim>> walls;
  };

  /** The residual of the solution `basis * c`, against some test functions. */
  class TestedResidual
  {
  public:
    virtual ~TestedResidual() = default;

    /**
     * test^T r, and unless @p jacobian is null its derivatives by the unknowns,
     * which are the leading coefficients. Results arrive sized.
     */
    virtual void
    assemble(const Column &c, Column &residual, Matrix *jacobian) = 0;
  };

  /** One thread's integrals over a CellSample, each cell with its weight. */
  class ReducedAssembler : public TestedResidual
  {
  public:
    /** Computes the geometry. @p mu must live until the next call. */
    [[nodiscard]] virtual std::optional<Inversion>
    move(const Parameter &mu) = 0;

    /** The kernel's outputs. */
    virtual void
    outputs(const Column &c, Eigen::Ref<Column> sums) = 0;

    /**
     * Of assemble() with a Jacobian, if they are known: the operations outside
     * the physics, and the bytes of the tables that it reads.
     */
    virtual std::pair<double, double>
    flops_and_bytes(const Column & /*c*/) const
    {
      return {0, 0};
    }
  };

  /** @p n_unknowns is zero if no Jacobian will be asked for. */
  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_assembler(const BoundSample<dim> &bound,
                 unsigned int            n_unknowns,
                 const QueryOptions     &options = {});

  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<dim> &bound);

  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_tuned_assembler(const BoundSample<dim> &bound,
                       unsigned int            n_unknowns,
                       InstructionSet          instruction_set);
} // namespace dtm::internal
