// SPDX-License-Identifier: LGPL-2.1-or-later

// The stepper against exact solutions of small equations, and the compression
// of its states.

#include "algebra/time/time_stepper.h"

#include "algebra/compression/stream_compressor.h"
#include "algebra/time/output_series.h"

#include <Eigen/LU>

#include "tests.h"

namespace
{
  using namespace tests;

  /** residual(t, u, rate) = 0. */
  struct Equations : StepEquations
  {
    using Residual =
      std::function<Column(double, const Column &, const Column &)>;

    explicit Equations(Residual residual)
      : residual(std::move(residual))
    {
    }

    void
    begin(const TimeStep &next, unsigned int, Column &) override
    {
      step = &next;
    }

    double
    correction(const Column &u, const bool fresh, Column &change) override
    {
      const auto at = [&](const Column &v) {
        return residual(step->instant.back(), v, step->factor * v + step->past);
      };
      jacobian.resize(u.size(), u.size());
      for (Index j = 0; j < u.size() && fresh; ++j)
        {
          const Column nudge = Column::Unit(u.size(), j) / 1024;
          jacobian.col(j)    = 512 * (at(u + nudge) - at(u - nudge));
        }
      change = jacobian.lu().solve(at(u));
      return change.norm() / 1e-10;
    }

    Residual        residual;
    const TimeStep *step = nullptr;
    Matrix          jacobian;
  };

  struct Outcome
  {
    double                error       = 0;
    unsigned int          n_jacobians = 0;
    std::optional<double> failure;
  };

  Outcome
  run(const TimeGrid                      &grid,
      const bool                           is_affine,
      const Equations::Residual           &residual,
      const Column                        &initial,
      const std::function<Column(double)> &exact)
  {
    Equations   equations(residual);
    TimeStepper stepper(grid, initial.size(), is_affine);
    Worst       error;
    const auto  failure = stepper.run(
      equations,
      {},
      initial,
      [&](const unsigned int k, const TimeStep &step, const Column &u) {
        if (k > 0)
          error((u - exact(step.instant.back())).norm());
      });
    return {error.value, stepper.n_jacobians, failure};
  }

  Outcome
  check_order(const std::string                   &name,
              const unsigned int                   order,
              const bool                           is_affine,
              const Equations::Residual           &residual,
              const Column                        &initial,
              const std::function<Column(double)> &exact)
  {
    const Outcome coarse =
                    run({2, 400, order}, is_affine, residual, initial, exact),
                  fine =
                    run({2, 800, order}, is_affine, residual, initial, exact);
    check_between(name + ": half the step divides the error by",
                  coarse.error / fine.error,
                  3.8,
                  4.2);
    return fine;
  }

  Column
  one(const double value)
  {
    return Column::Constant(1, value);
  }
} // namespace

int
main()
{
  // The constraint y = sin t has the multiplier p, and the start breaks it.
  const Outcome constrained = check_order(
    "a constraint",
    1,
    true,
    [](const double t, const Column &u, const Column &rate) -> Column {
      return Eigen::Vector3d(
        rate[0] + u[0] - u[1], rate[1] + u[2], u[1] - std::sin(t));
    },
    Eigen::Vector3d(0.5, 7, -3),
    [](const double t) -> Column {
      return Eigen::Vector3d(std::exp(-t) + (std::sin(t) - std::cos(t)) / 2,
                             std::sin(t),
                             -std::cos(t));
    });
  check_below("its error, from the first step on", constrained.error, 6e-6);
  check("one Jacobian serves all of its steps", constrained.n_jacobians == 1);

  check_order(
    "a forced oscillator",
    2,
    true,
    [](const double t, const Column &u, const Column &rate) {
      return one(rate[0] + 9 * u[0] - 8 * std::cos(t));
    },
    one(3),
    [](const double t) { return one(2 * std::cos(3 * t) + std::cos(t)); });

  const Outcome logistic = check_order(
    "logistic growth",
    1,
    false,
    [](double, const Column &u, const Column &rate) {
      return one(rate[0] - 4 * u[0] * (1 - u[0]));
    },
    one(0.05),
    [](const double t) { return one(1 / (1 + 19 * std::exp(-4 * t))); });
  check_below("its Jacobians, for 800 steps", logistic.n_jacobians, 20);

  const Outcome blown = run(
    {2, 400, 1},
    false,
    [](double, const Column &u, const Column &rate) {
      return one(rate[0] - u[0] * u[0]);
    },
    one(1),
    one);
  check_between(
    "u' = u^2 fails at a time", blown.failure.value_or(0), 0.97, 1.01);

  // The second output is a reaction.
  Matrix series = Matrix::Zero(6, 5);
  series.topRows(2) << 9, 1, 3, 1, 2, 99, 1, 2, 3, 4;
  OutputSeries{1, 1, 1}.complete(series);
  check("the largest values and the means leave out the start",
        series.col(4) == (Column(6) << 2, 4, 3, 4, 5.5 / 3, 2.5).finished());
  check("a reaction at the start is extrapolated", series(1, 0) == 0);

  const Matrix states =
    300 + (random_matrix(200, 12) *
           Column::LinSpaced(12, 0, -22).array().exp().matrix().asDiagonal() *
           random_matrix(12, 500))
            .array();
  StreamCompressor compressor{Communicator()};
  for (const auto state : states.colwise())
    compressor.add(state, 1e-5);
  const Matrix coordinates = compressor.finish();
  check_below(
    "each state of a stream is kept to",
    (compressor.basis() * coordinates - states).colwise().norm().maxCoeff(),
    1e-5);
  check_below("in directions", double(compressor.basis().cols()), 10);
}
