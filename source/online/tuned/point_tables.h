// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/point_operator.h>

#include "online/equations/reduced_assembler.h"
#include "online/tuned/shortcuts.h"

#include <functional>

namespace dtm::internal
{
  /** The nodes of some cells or walls, with one thread's way to move
   * them. */
  struct TabulatedNodes
  {
    /** As NodeSet has them. */
    std::vector<unsigned int> slots;
    Matrix                    terms;

    /** The coordinates of one node after the other, until the next call. */
    std::function<const double *(const Shape &)> move;
  };

  /**
   * A rule's points inside cells, or those on the faces with one boundary id. A
   * *slot* is the value, a derivative by xi or a second one, as in a
   * PointState.
   */
  template <int dim>
  struct PointGroup
  {
    struct Point
    {
      unsigned int cell;
      unsigned int material_id;

      /** Among all of the rule's points, in the order of
       * CellSample::point_weights. */
      unsigned int number;

      /** The rule's, times that on the unit cell. */
      double weight;

      std::array<double, dim> unit_normal;
    };

    const PointOperator<dim> *physics;
    bool                      is_on_faces;
    unsigned int              boundary_id;

    /** The first `n_fixed` are in cells that no term moves. */
    std::vector<Point> points  = {};
    std::size_t        n_fixed = 0;

    /** A column for each function, with the rows [point][component][slot]. */
    Matrix basis = {};
    Matrix test  = {};

    /** A column for each node of a cell, with the rows [point][slot]. */
    Matrix node_shapes = {};

    /** A column for each of Shape::terms, with the rows
     * [point][coordinate][slot]. */
    Matrix terms = {};
  };

  /** A rule on points, with nothing left of the finite element but numbers. */
  template <int dim>
  struct PointTables
  {
    EquationSizes sizes;
    bool          is_galerkin;
    bool          is_symmetric;
    bool          is_simplex;

    Shortcuts shortcuts;

    CheckPoints                  check_points;
    TabulatedNodes               nodes;
    TabulatedNodes               walls;
    std::vector<PointGroup<dim>> groups = {};
  };

  /** The physics must outlive it. */
  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_point_assembler(const PointTables<dim> &tables,
                       InstructionSet          instruction_set);

  /** Each point's share of the integrals, in a column: what a rule on points is
   * fitted to. */
  class PointShares
  {
  public:
    virtual ~PointShares() = default;

    /** As ReducedAssembler::move(). */
    [[nodiscard]] virtual std::optional<Inversion>
    move(const Shape &shape) = 0;

    virtual void
    set_step(const TimeStep &step) = 0;

    virtual Matrix
    residual_shares(const Column &c) = 0;

    virtual Matrix
    output_shares(const Column &c) = 0;
  };

  template <int dim>
  std::unique_ptr<PointShares>
  make_point_shares(const PointTables<dim> &tables);
} // namespace dtm::internal
