// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/optimization/minimize.h"

#include <Eigen/QR>
#include <ROL_Bounds.hpp>
#include <ROL_StdConstraint.hpp>
#include <ROL_StdObjective.hpp>
#include <ROL_TypeB_LinMoreAlgorithm.hpp>
#include <ROL_TypeG_AugmentedLagrangianAlgorithm.hpp>

namespace dtm::internal
{
  namespace
  {
    using Numbers = std::vector<double>;

    /** ROL asks for the objective and the constraints one after the other. */
    class LastEvaluation
    {
    public:
      LastEvaluation(const SmoothFunctions &functions,
                     const Index            n_unknowns,
                     const Index            n_values)
        : functions(functions)
        // So bad that the trust region shrinks away from it.
        , undefined{1e10 * Column::Unit(n_values, 0),
                    Matrix::Zero(n_values, n_unknowns)}
      {
      }

      const Evaluation &
      operator()(const Numbers &x, const bool with_gradients)
      {
        const Column point =
          Eigen::Map<const Column>(x.data(), undefined.gradients.cols());
        for (const auto &[at, has_gradients, result] : recent)
          if (at.size() > 0 && at == point &&
              (has_gradients || !with_gradients))
            return result;
        auto &slot = recent[with_gradients ? 1 : 0];
        slot       = {point,
                      with_gradients,
                      functions(point, with_gradients).value_or(undefined)};
        return std::get<2>(slot);
      }

    private:
      const SmoothFunctions                              &functions;
      Evaluation                                          undefined;
      std::array<std::tuple<Column, bool, Evaluation>, 2> recent;
    };

    struct RolObjective : ROL::StdObjective<double>
    {
      explicit RolObjective(LastEvaluation &at)
        : at(at)
      {
      }

      using ROL::StdObjective<double>::value,
        ROL::StdObjective<double>::gradient;

      double
      value(const Numbers &x, double & /*tolerance*/) override
      {
        return at(x, false).values[0];
      }

      void
      gradient(Numbers &g, const Numbers &x, double & /*tolerance*/) override
      {
        const auto row = at(x, true).gradients.row(0);
        std::fill(std::copy(row.begin(), row.end(), g.begin()), g.end(), 0.);
      }

      LastEvaluation &at;
    };

    /** Each equals a slack variable. Those follow the unknowns in x. */
    struct RolConstraints : ROL::StdConstraint<double>
    {
      explicit RolConstraints(LastEvaluation &at)
        : at(at)
      {
      }

      using Base = ROL::StdConstraint<double>;
      using Base::value, Base::applyJacobian, Base::applyAdjointJacobian;

      void
      value(Numbers &c, const Numbers &x, double & /*tolerance*/) override
      {
        for (std::size_t i = 0; i < c.size(); ++i)
          c[i] = at(x, false).values[1 + i] - x[x.size() - c.size() + i];
      }

      Matrix
      jacobian(const Numbers &x)
      {
        const Matrix &gradients = at(x, true).gradients;
        const Index   n         = gradients.rows() - 1;
        return (Matrix(n, x.size()) << gradients.bottomRows(n),
                -Matrix::Identity(n, n))
          .finished();
      }

      static void
      multiply(const Matrix &matrix, const Numbers &v, Numbers &result)
      {
        Eigen::Map<Column>(result.data(), matrix.rows()) =
          matrix * Eigen::Map<const Column>(v.data(), matrix.cols());
      }

      void
      applyJacobian(Numbers       &result,
                    const Numbers &v,
                    const Numbers &x,
                    double & /*tolerance*/) override
      {
        multiply(jacobian(x), v, result);
      }

      void
      applyAdjointJacobian(Numbers       &result,
                           const Numbers &v,
                           const Numbers &x,
                           double & /*tolerance*/) override
      {
        multiply(jacobian(x).transpose(), v, result);
      }

      LastEvaluation &at;
    };

    ROL::Ptr<ROL::StdVector<double>>
    rol_vector(const Column &head, const Column &tail)
    {
      auto numbers = ROL::makePtr<Numbers>(head.begin(), head.end());
      numbers->insert(numbers->end(), tail.begin(), tail.end());
      return ROL::makePtr<ROL::StdVector<double>>(numbers);
    }

    /**
     * An augmented Lagrangian ends just outside its constraints, and further
     * with noise. The shortest steps that meet them bring it back.
     */
    Column
    restored(const SmoothFunctions &functions,
             Column                 x,
             const Column          &lower,
             const Column          &upper)
    {
      constexpr unsigned int most_steps = 3;

      const auto misses = [&](const Evaluation &at) -> Column {
        const auto values = at.values.tail(lower.size());
        return values - values.cwiseMax(lower).cwiseMin(upper);
      };
      for (unsigned int step = 0; step < most_steps && lower.size() > 0; ++step)
        {
          const auto here = functions(x, true);
          if (!here || misses(*here).isZero(0))
            break;
          const Column is_missed = (misses(*here).array() != 0).cast<double>();
          const Column is_free =
            (x.array() > 0 && x.array() < 1).cast<double>();
          const Matrix slopes = is_missed.asDiagonal() *
                                here->gradients.bottomRows(lower.size()) *
                                is_free.asDiagonal();
          const Column next =
            (x - slopes.completeOrthogonalDecomposition().solve(misses(*here)))
              .cwiseMax(0.)
              .cwiseMin(1.);
          const auto there = functions(next, false);
          if (!there || !(misses(*there).norm() < misses(*here).norm()))
            break;
          x = next;
        }
      return x;
    }
  } // namespace

  Column
  minimize(const SmoothFunctions &functions,
           const Column          &start,
           const Column          &lower,
           const Column          &upper,
           const double           noise)
  {
    const Index    n = start.size(), m = lower.size();
    LastEvaluation at(functions, n, 1 + m);
    const Column   slack = at({start.begin(), start.end()}, false)
                           .values.tail(m)
                           .cwiseMax(lower)
                           .cwiseMin(upper);
    const auto          x = rol_vector(start, slack);
    ROL::Bounds<double> bounds(
      rol_vector(Column::Zero(n), lower.cwiseMax(-1e30)),
      rol_vector(Column::Ones(n), upper.cwiseMin(1e30)));

    ROL::ParameterList options;
    auto              &secant = options.sublist("General").sublist("Secant");
    secant.set("Type", "Limited-Memory BFGS")
      .set("Use as Hessian", true)
      .set("Maximum Storage", 20);
    // A step gains about the square of the gradient, which must show.
    options.sublist("Status Test")
      .set("Gradient Tolerance", std::max(1e-5, 10 * std::sqrt(noise)))
      .set("Constraint Tolerance", std::max(1e-7, 30 * noise))
      .set("Step Tolerance", 1e-10)
      .set("Iteration Limit", m > 0 ? 25 : 200);
    options.sublist("Step")
      .sublist("Trust Region")
      .set("Subproblem Model", "Lin-More")
      .set("Initial Radius", 0.2);
    options.sublist("Step")
      .sublist("Augmented Lagrangian")
      .set("Use Default Problem Scaling", false)
      .set("Use Default Initial Penalty Parameter", false)
      .set("Initial Optimality Tolerance", 1e-2)
      .set("Subproblem Iteration Limit", 100);

    ROL::nullstream silence;
    RolObjective    objective(at);
    if (m == 0)
      ROL::TypeB::LinMoreAlgorithm<double>(options).run(
        *x, objective, bounds, silence);
    else
      {
        RolConstraints         constraints(at);
        ROL::StdVector<double> multipliers(m);
        ROL::TypeG::AugmentedLagrangianAlgorithm<double>(options).run(
          *x,
          *x,
          objective,
          bounds,
          constraints,
          multipliers,
          multipliers,
          silence);
      }
    return restored(functions,
                    Eigen::Map<const Column>(x->getVector()->data(), n)
                      .cwiseMax(0.)
                      .cwiseMin(1.),
                    lower,
                    upper);
  }
} // namespace dtm::internal
