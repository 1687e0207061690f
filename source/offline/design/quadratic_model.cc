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
    update_cuts();
    return true;
  }

  void
  QuadraticModel::move(const Plan &plan, Evaluation there)
  {
    const Column &s       = plan.step;
    Matrix        changes = (there.gradients - here.gradients).transpose();
    if (design.has_kinks)
      {
        // A jump in a gradient is no curvature.
        constexpr double most_curvature = 5;
        for (Index k = 0; k < changes.cols(); ++k)
          if (knowledge == Knowledge::measured ||
              changes.col(k).norm() > most_curvature * scales[k] * s.norm())
            changes.col(k) = curvatures[k] * s;
        earlier.emplace_back(x, here);
      }
    Matrix of_lagrangian =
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
    update_cuts();
  }

  void
  QuadraticModel::note(const Plan &plan, Evaluation there)
  {
    earlier.emplace_back(x + plan.step, std::move(there));
    update_cuts();
  }

  void
  QuadraticModel::update_cuts()
  {
    // A tangent is trusted the less, the farther away it was taken.
    constexpr double doubt = 0.05;
    while (Index(earlier.size()) > 3 * x.size() + 6)
      earlier.pop_front();

    cuts.clear();
    for (Index k = 0; k < here.values.size(); ++k)
      {
        if (k > 0 && design.lower[k - 1] == design.upper[k - 1])
          continue;
        const double side = k == 0 ? sign :
                                     (design.upper[k - 1] - here.values[k] <
                                          here.values[k] - design.lower[k - 1] ?
                                        1 :
                                        -1);
        for (const auto &[place, there] : earlier)
          {
            const Column way = x - place, bend = curvatures[k] * way;
            const double value = there.values[k] +
                                 there.gradients.row(k).dot(way) +
                                 bend.dot(way) / 2;
            cuts.push_back(
              {k,
               side,
               side *
                 (bend +
                  (there.gradients.row(k) - here.gradients.row(k)).transpose()),
               std::max(std::abs(here.values[k] - value),
                        doubt * scales[k] * way.squaredNorm())});
          }
      }
  }

  Column
  QuadraticModel::values_after(const Column &step) const
  {
    const Column smooth = after(step).values;
    Column       values = smooth;
    for (const auto &[k, side, slope, lead] : cuts)
      values[k] = side * std::max(side * values[k],
                                  side * smooth[k] + slope.dot(step) - lead);
    return values;
  }

  std::pair<Matrix, Column>
  QuadraticModel::conditions(const Column &step, const Evaluation &at) const
  {
    // A bound this far away, in its scale, never acts.
    constexpr double far = 100;
    const Index      n = x.size(), m = design.lower.size();
    const Column     factors = scales.tail(m).cwiseInverse();

    Matrix rows = Matrix::Zero(2 * m + Index(cuts.size()), n + 1);
    Column least(rows.rows());
    rows.topLeftCorner(m, n) =
      factors.asDiagonal() * at.gradients.bottomRows(m);
    rows.middleRows(m, m) = -rows.topRows(m);
    least.head(m) = factors.cwiseProduct(design.lower - at.values.tail(m));
    least.segment(m, m) =
      factors.cwiseProduct(at.values.tail(m) - design.upper);

    Index row = 2 * m;
    for (const auto &[k, side, slope, lead] : cuts)
      {
        rows.row(row).head(n) = -slope / scales[k];
        least[row]            = (slope.dot(step) - lead) / scales[k];
        if (k == 0)
          rows(row, n) = 1;
        else
          {
            const Index smooth = k - 1 + (side > 0 ? m : 0);
            rows.row(row) += rows.row(smooth);
            least[row] += least[smooth];
          }
        ++row;
      }
    return {rows, least.cwiseMax(-far)};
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
    // The objective's cuts need an unknown of their own, and the solver some
    // curvature along it.
    constexpr double curvature_of_excess = 1e-2;
    const Index      n = x.size(), m = design.lower.size();
    const Column     lowest = (-x).cwiseMax(-radius),
                 highest    = (1 - x.array()).min(radius);
    step                    = step.cwiseMax(lowest).cwiseMin(highest);

    Column      weights  = sign / scales[0] * Column::Unit(1 + m, 0);
    const Index n_guards = guard_least.size(),
                n_soft   = 2 * m + Index(cuts.size());
    Matrix rows          = Matrix::Zero(n_soft + n_guards + 2 * n + 1, n + 1);
    rows.block(n_soft, 0, n_guards, n) = guard_rows;
    rows.bottomRows(2 * n + 1) << Matrix::Identity(n, n + 1),
      -Matrix::Identity(n, n + 1), Column::Unit(n + 1, n).transpose();
    const Index n_unknowns = cuts.empty() ? n : n + 1;
    const Index n_rows     = rows.rows() - (cuts.empty() ? 1 : 0);

    for (double reach = 2 * radius; reach > settled * radius;
         reach *= shortening)
      {
        const Evaluation at                = after(step);
        const auto [soft_rows, soft_least] = conditions(step, at);
        rows.topRows(n_soft)               = soft_rows;
        Column least                       = Column::Zero(rows.rows());
        least.segment(n_soft, n_guards)    = guard_least - guard_rows * step;
        least.tail(2 * n + 1) << (lowest - step).cwiseMax(-reach),
          (step - highest).cwiseMax(-reach), 0;

        Matrix curvature =
          curvature_of_excess * Matrix::Identity(n_unknowns, n_unknowns);
        curvature.topLeftCorner(n, n) =
          made_convex(weighted_curvature(weights), least_curvature / radius);
        Column gradient  = Column::Ones(n_unknowns);
        gradient.head(n) = weights[0] * at.gradients.row(0);

        // Where the constraints are out of reach, a part of their miss will do.
        std::optional<QuadraticSolution> found;
        for (double demand = 1; !found && demand >= 0;
             demand        = demand > least_demand ? demand / 2 :
                                                     (demand > 0 ? 0 : -1))
          {
                   // The two sides of an equality must not exclude each other.
            least.head(n_soft) =
              soft_least.cwiseMin(demand * soft_least).array() - 1e-10;
            found =
              solve_quadratic_program(curvature,
                                      gradient,
                                      rows.topLeftCorner(n_rows, n_unknowns),
                                      least.head(n_rows));
            if (!found || demand < 1)
              continue;
            weights.tail(m) =
              found->multipliers.segment(m, m) - found->multipliers.head(m);
            for (std::size_t c = 0; c < cuts.size(); ++c)
              if (cuts[c].quantity > 0)
                weights[cuts[c].quantity] +=
                  cuts[c].side * found->multipliers[2 * m + Index(c)];
            weights.tail(m).array() /= scales.tail(m).array();
          }
        if (!found)
          break;
        step = (step + found->x.head(n)).cwiseMax(lowest).cwiseMin(highest);
        if (found->x.head(n).lpNorm<Eigen::Infinity>() < settled)
          break;
      }
    return {step, values_after(step), weights};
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
