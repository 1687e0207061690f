// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/quadrature/full_quadrature.h"
#include "online/tuned/point_tables.h"

namespace dtm::internal
{
  /** What a rule may weight: cells, or points. Each has a column in the
   * results. */
  class Summands
  {
  public:
    virtual ~Summands() = default;

    virtual void
    move(const Parameter &mu) = 0;

    /** As TestedResidual::set_step(). */
    virtual void
    set_step(const TimeStep &step) = 0;

    /** Of the tested residual. */
    virtual Matrix
    residual(const Column &coefficients) = 0;

    /** How a @p step from the @p coefficients changes those. */
    virtual Matrix
    change(const Column &coefficients, const Column &step)
    {
      const Matrix before = residual(coefficients);
      return residual(coefficients + step) - before;
    }

    /** Of the problem's outputs, if the tests are the reactions'. */
    virtual Matrix
    outputs(const Column &coefficients) = 0;

    /** Of the reference domain's volume, which counts as 1. */
    virtual Matrix
    volume() const = 0;
  };

  /** This rank's cells of the full mesh. The members are collective. */
  template <int dim>
  class CellSummands final : public Summands
  {
  public:
    /** Both must outlive it. The @p tests are cell-wise. */
    CellSummands(FullQuadrature<dim> &all, const MatrixView &tests);

    void
    move(const Parameter &mu) override;

    void
    set_step(const TimeStep &step) override
    {
      all.set_step(step);
    }

    Matrix
    residual(const Column &coefficients) override;

    Matrix
    change(const Column &coefficients, const Column &step) override;

    Matrix
    outputs(const Column &coefficients) override;

    Matrix
    volume() const override;

  private:
    FullQuadrature<dim> &all;
    MatrixView           tests;
  };

  /** Points in the cells of a rule on cells, the same on every rank. */
  template <int dim>
  class PointSummands final : public Summands
  {
  public:
    /** The cells have these shares of the volume. If they hold over @p most
     * points, about so many are drawn. */
    PointSummands(const Problem<dim>        &problem,
                  CellSample                 cells,
                  const std::vector<double> &volumes,
                  double                     most);

    void
    move(const Parameter &mu) override;

    void
    set_step(const TimeStep &step) override
    {
      shares->set_step(step);
    }

    Matrix
    residual(const Column &coefficients) override;

    Matrix
    outputs(const Column &coefficients) override;

    Matrix
    volume() const override
    {
      return point_volumes;
    }

    Index
    size() const
    {
      return point_volumes.cols();
    }

    /** The value that each point's cell has. */
    Column
    for_each_point(const std::vector<double> &of_cells) const;

    /** The rule with a weight for each point. It keeps all cells, and so fits
     * `bound`. */
    CellSample
    rule(const std::vector<double> &weights) const;

    const CellSample       candidates;
    const BoundSample<dim> bound;

  private:
    std::unique_ptr<PointShares> shares;
    Matrix                       point_volumes;
    Parameter                    parameter;
  };
} // namespace dtm::internal
