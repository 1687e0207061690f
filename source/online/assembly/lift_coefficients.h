// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/boundaries/dirichlet.h"
#include "model/time/time_plan.h"

namespace dtm::internal
{
  /**
   * The functions of the parameter that multiply the lift's vectors: the data
   * at the EIM points, then the problem's affine terms, then perhaps the
   * constant 1. In time, the initial value at points of its own follows. Only
   * that holds at the time 0, and only then.
   */
  struct LiftTerms
  {
    DirichletPoints eim_points;
    unsigned int    n_affine_terms = 0;
    bool            has_constant   = false;
    DirichletPoints initial_points = {};

    Index
    size() const
    {
      return Index(eim_points.sources.size()) + n_affine_terms +
             (has_constant ? 1 : 0) + Index(initial_points.sources.size());
    }
  };

  /** Evaluates them. Threads can share one. */
  template <int dim>
  class LiftCoefficients
  {
  public:
    LiftCoefficients(const Problem<dim> &problem, const LiftTerms &terms)
      : data(problem, terms.eim_points)
      , n_points(terms.eim_points.sources.size())
      , initial(initial_problem(problem), terms.initial_points)
      , n_initial(terms.initial_points.sources.size())
      , functions(problem.affine_dirichlet_terms.begin(),
                  problem.affine_dirichlet_terms.begin() + terms.n_affine_terms)
    {
      if (terms.has_constant)
        functions.emplace_back([](const Parameter &) { return 1.; });
    }

    /** Uses @p positions as scratch space. */
    void
    evaluate(const Shape                     &shape,
             std::vector<dealii::Point<dim>> &positions,
             Eigen::Ref<Column>               values) const
    {
      data.move(shape, positions);
      evaluate_at(positions, shape.mu, values);
    }

    /** A column for each solve of the @p grid. The @p instant is scratch space
     * too. */
    void
    evaluate_in_time(const Shape                     &shape,
                     const TimeGrid                  &grid,
                     std::vector<dealii::Point<dim>> &positions,
                     Parameter                       &instant,
                     Matrix                          &values) const
    {
      values.setZero(n_points + Index(functions.size()) + n_initial,
                     grid.n_solves());
      instant = shape.mu;
      instant.push_back(0);
      if (n_initial > 0)
        {
          initial.move(shape, positions);
          initial.evaluate_at(
            positions, instant, values.col(0).tail(n_initial));
        }
      data.move(shape, positions);
      for (unsigned int solve = 1; solve < grid.n_solves(); ++solve)
        {
          instant.back() = grid.time_of_solve(solve);
          evaluate_at(positions, instant, values.col(solve));
        }
    }

  private:
    void
    evaluate_at(const std::vector<dealii::Point<dim>> &positions,
                const Parameter                       &instant,
                Eigen::Ref<Column>                     values) const
    {
      data.evaluate_at(positions, instant, values.head(n_points));
      for (std::size_t q = 0; q < functions.size(); ++q)
        values[n_points + q] = functions[q](instant);
    }

    DirichletData<dim>                                    data;
    Index                                                 n_points;
    DirichletData<dim>                                    initial;
    Index                                                 n_initial;
    std::vector<std::function<double(const Parameter &)>> functions;
  };
} // namespace dtm::internal
