// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/boundaries/dirichlet.h"

namespace dtm::internal
{
  /**
   * The functions of the parameter that multiply the lift's vectors: the data
   * at the EIM points, then the problem's affine terms, then perhaps the
   * constant 1.
   */
  struct LiftTerms
  {
    DirichletPoints eim_points;
    unsigned int    n_affine_terms = 0;
    bool            has_constant   = false;

    Index
    size() const
    {
      return Index(eim_points.sources.size()) + n_affine_terms +
             (has_constant ? 1 : 0);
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
      data.evaluate(shape, positions, values.head(n_points));
      for (std::size_t q = 0; q < functions.size(); ++q)
        values[n_points + q] = functions[q](shape.mu);
    }

  private:
    DirichletData<dim>                                    data;
    Index                                                 n_points;
    std::vector<std::function<double(const Parameter &)>> functions;
  };
} // namespace dtm::internal
