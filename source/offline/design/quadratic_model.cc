// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/design/quadratic_model.h"

#include "algebra/optimization/quadratic_program.h"

namespace dtm::internal
{
  namespace
  {
    /** In the objective's scale. A flatter direction goes to a bound anyway. */
    constexpr double least_curvature = 1e-6;

    /** Powell's symmetric update: the least change that gives H s = y. */
    void
    meet_secant(Matrix &h, const Column &s, const Column &y)
    {
      const Column miss = (y - h * s) / s.squaredNorm();
      h += miss * s.transpose() + s * miss.transpose() -
           miss.dot(s) / s.squaredNorm() * s * s.transpose();
    }

    /** BFGS, damped so that H stays positive definite. */
    Matrix
    damped_bfgs(const Matrix &h, const Column &s, Column y)
    {
      constexpr double least_share = 0.2;
      const Column     image       = h * s;
      const double     expected    = s.dot(image);
      if (const double found = s.dot(y); found < least_share * expected)
        y = image +
            (1 - least_share) * expected / (expected - found) * (y - image);
      return h - image * image.transpose() / expected +
             y * y.transpose() / s.dot(y);
    }
  } // namespace

  QuadraticModel::QuadraticModel(const DesignProblem &design,
                                 Column               x_,
                                 Evaluation           here_,
                                 const double         radius)
    : x(std::move(x_))
    , here(std::move(here_))
    , guard_rows(0, x.size())
    , design(design)
    , sign(design.options.maximize ? -1 : 1)
    , curvatures(here.values.size(), Matrix::Zero(x.size(), x.size()))
    , largest_changes(Column::Zero(here.values.size()))
  {
    update_scales();
    curvatures[0].diagonal().setConstant(
      sign * here.gradients.row(0).cwiseAbs().maxCoeff() / radius);
  }

  void
  QuadraticModel::update_scales()
  {
    // A quantity that changes by less of itself is constant, but for noise.
    constexpr double least_change = 1e-6, usual_step = 0.1;
    const Column     changes = here.gradients.rowwise().norm();
    for (Index i = 0; i < changes.size() && knowledge == Knowledge::measured;
         ++i)
      largest_changes[i] = std::max(
        largest_changes[i], usual_step * curvatures[i].cwiseAbs().maxCoeff());
    largest_changes = largest_changes.cwiseMax(changes);

    // One that spans decades needs the scale of its small end there.
    const Column sizes = here.values.cwiseAbs();
    scales             = largest_changes.cwiseMin(sizes.cwiseMax(changes))
               .cwiseMax(least_change * sizes.cwiseMax(largest_changes));
    scales = (scales.array() > 0).select(scales, 1.).eval();
  }

  bool
  QuadraticModel::measure_curvature(const DesignProblem::Model &nearby)
  {
    constexpr double length = 3e-3;
    const Index      n      = x.size();
    const Column     steps =
      (x.array() > 0.5).select(-length, Column::Constant(n, length));
    auto   found = curvatures;
    Matrix singles(here.values.size(), n);
    for (Index i = 0; i < n; ++i)
      for (Index j = i; j >= 0; --j)
        {
          Column moved     = x;
          moved[i]         = x[i] + steps[i];
          moved[j]         = x[j] + steps[j];
          const auto there = design.evaluate(nearby, moved, false);
          if (!there)
            return false;
          Column rest = there->values - here.values;
          if (i == j)
            singles.col(i) = rest;
          rest -= i == j ? Column(steps[i] * here.gradients.col(i)) :
                           Column(singles.col(i) + singles.col(j));
          for (Index k = 0; k < rest.size(); ++k)
            found[k](i, j) = found[k](j, i) =
              (i == j ? 2 : 1) * rest[k] / (steps[i] * steps[j]);
        }
    curvatures = std::move(found);
    knowledge  = Knowledge::measured;
    update_scales();
    return true;
  }

  void
  QuadraticModel::move(const Plan &plan, Evaluation there)
  {
    const Column &s       = plan.step;
    const Matrix  changes = (there.gradients - here.gradients).transpose();
    Matrix        of_lagrangian =
      made_convex(weighted_curvature(plan.weights), least_curvature);
    for (Index k = 0; k < changes.cols(); ++k)
      meet_secant(curvatures[k], s, changes.col(k));

    // Without a measurement, only the Lagrangian's curvature is known to be
    // positive.
    if (knowledge != Knowledge::measured)
      {
        const Column y = changes * plan.weights;
        if (knowledge == Knowledge::none && s.dot(y) > 0)
          of_lagrangian =
            s.dot(y) / s.squaredNorm() * Matrix::Identity(s.size(), s.size());
        curvatures[0] += (damped_bfgs(of_lagrangian, s, y) -
                          weighted_curvature(plan.weights)) /
                         plan.weights[0];
        knowledge = Knowledge::secants;
      }
    x += s;
    here = std::move(there);
    update_scales();
  }

  Evaluation
  QuadraticModel::after(const Column &step) const
  {
    Evaluation there = here;
    for (Index k = 0; k < there.values.size(); ++k)
      {
        const Column bend = curvatures[k] * step;
        there.values[k] += here.gradients.row(k).dot(step) + bend.dot(step) / 2;
        there.gradients.row(k) += bend.transpose();
      }
    return there;
  }

  Matrix
  QuadraticModel::weighted_curvature(const Column &weights) const
  {
    Matrix sum = Matrix::Zero(x.size(), x.size());
    for (Index k = 0; k < weights.size(); ++k)
      sum += weights[k] * curvatures[k];
    return sum;
  }

  double
  QuadraticModel::violation(const Column &values) const
  {
    return design.misses(values)
      .cwiseQuotient(scales.tail(design.lower.size()))
      .sum();
  }

  double
  QuadraticModel::gain(const Column &values) const
  {
    return sign * (here.values[0] - values[0]) / scales[0];
  }

  QuadraticModel::Plan
  QuadraticModel::plan_from(Column step, const double radius) const
  {
    // Ever shorter moves damp the swings where no step meets the constraints.
    constexpr double shortening = 0.85, settled = 1e-8, least_demand = 1e-3;
    // A bound this far away, in its scale, never acts.
    constexpr double far = 100;
    const Index      n = x.size(), m = design.lower.size();
    const Column     lowest = (-x).cwiseMax(-radius),
                 highest    = (1 - x.array()).min(radius);
    const Column factors    = scales.tail(m).cwiseInverse();
    step                    = step.cwiseMax(lowest).cwiseMin(highest);

    Column      weights  = sign / scales[0] * Column::Unit(1 + m, 0);
    const Index n_guards = guard_least.size();
    Matrix      rows(2 * (m + n) + n_guards, n);
    rows.middleRows(2 * m, n_guards) = guard_rows;
    rows.bottomRows(2 * n) << Matrix::Identity(n, n), -Matrix::Identity(n, n);
    for (double reach = 2 * radius; reach > settled * radius;
         reach *= shortening)
      {
        const Evaluation at = after(step);
        rows.topRows(m)     = factors.asDiagonal() * at.gradients.bottomRows(m);
        rows.middleRows(m, m) = -rows.topRows(m);
        Column least(rows.rows());
        least.head(m) =
          factors.cwiseProduct(design.lower - at.values.tail(m)).cwiseMax(-far);
        least.segment(m, m) =
          factors.cwiseProduct(at.values.tail(m) - design.upper).cwiseMax(-far);
        least.segment(2 * m, n_guards) = guard_least - guard_rows * step;
        least.tail(2 * n) << (lowest - step).cwiseMax(-reach),
          (step - highest).cwiseMax(-reach);
        const Matrix curvature =
          made_convex(weighted_curvature(weights), least_curvature / radius);

        // Where the constraints are out of reach, a part of their miss will do.
        std::optional<QuadraticSolution> found;
        double                           demand = 1;
        for (; !found && demand >= 0; demand = demand > least_demand ?
                                                 demand / 2 :
                                                 (demand > 0 ? 0 : -1))
          {
            // The two sides of an equality must not exclude each other.
            Column asked = least;
            asked.head(2 * m) =
              least.head(2 * m).cwiseMin(demand * least.head(2 * m)).array() -
              1e-10;
            found = solve_quadratic_program(curvature,
                                            weights[0] *
                                              at.gradients.row(0).transpose(),
                                            rows,
                                            asked);
            if (found && demand == 1)
              weights.tail(m) = factors.cwiseProduct(
                found->multipliers.segment(m, m) - found->multipliers.head(m));
          }
        if (!found)
          break;
        step = (step + found->x).cwiseMax(lowest).cwiseMin(highest);
        if (found->x.lpNorm<Eigen::Infinity>() < settled)
          break;
      }
    return {step, after(step).values, weights};
  }

  QuadraticModel::Plan
  QuadraticModel::plan(const double radius) const
  {
    Plan best = plan_from(Column::Zero(x.size()), radius);
    if (knowledge != Knowledge::measured)
      return best;

    // At a saddle, as symmetry makes them, only the curvature shows the way.
    const Matrix curvature = weighted_curvature(best.weights);
    const Column downhill  = least_curved(curvature);
    const auto   rank      = [&](const Plan &plan) {
      const bool is_guarded =
        ((guard_rows * plan.step - guard_least).array() > -1e-6).all();
      return std::tuple(
        !is_guarded,
        std::max(violation(plan.values), DesignProblem::constraint_slack),
        -gain(plan.values));
    };
    if (downhill.dot(curvature * downhill) < 0)
      for (const double length : {radius, -radius})
        if (Plan other = plan_from(best.step + length * downhill, radius);
            rank(other) < rank(best))
          best = std::move(other);
    return best;
  }
} // namespace dtm::internal
