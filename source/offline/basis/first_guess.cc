// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/basis/first_guess.h"

#include "base/box/box_search.h"
#include "base/box/unit_box.h"
#include "online/equations/reduced_system.h"

namespace dtm::internal
{
  namespace
  {
    /** They are denser near the faces, where an interpolant is weakest. */
    std::vector<Parameter>
    regression_centers(const ParameterBox &box, const std::uint64_t seed)
    {
      constexpr unsigned int on_a_line = 200, most = 400, most_for_a_grid = 4;
      constexpr double       crowding = 0.6, turn = 2 * dealii::numbers::PI;

      auto centers =
        sample(box,
               box.size() <= most_for_a_grid ? Sampling::grid : Sampling::sobol,
               box.size() == 1 ? on_a_line : most,
               seed);
      for (Parameter &mu : centers)
        for (unsigned int d = 0; d < box.size(); ++d)
          {
            const double t = box.scaled(mu, d);
            mu[d] = value_at(box[d], t - crowding * std::sin(turn * t) / turn);
          }
      return centers;
    }

    template <int dim>
    class ReducedSolves
    {
    public:
      ReducedSolves(const Basis<dim> &basis, const ReducedData &data)
        : basis(basis)
        , data(data)
        , system(
            make_assembler(BoundSample<dim>(basis.problem(), data.solve_rule),
                           data.n_modes))
        , lenient(data.norms)
      {
        lenient.last_step = std::numeric_limits<double>::infinity();
      }

      std::optional<Column>
      solution(const Parameter &mu, const Regression &start)
      {
        return solve(mu, start, data.norms);
      }

      std::optional<Column>
      first_step(const Parameter &mu, const Regression &start)
      {
        return solve(mu, start, lenient);
      }

      Regression
      regression(const std::vector<Parameter> &centers)
      {
        std::vector<Parameter> solved;
        Matrix                 values(data.n_modes, centers.size());
        Column                 sizes(centers.size());
        for (const Parameter &mu : centers)
          if (const auto found = solution(mu, data.first_guess))
            {
              const auto k  = Index(solved.size());
              values.col(k) = found->head(data.n_modes);
              sizes[k]      = std::hypot(data.norms.sizes(*found).maxCoeff(),
                                    values.col(k).norm());
              solved.push_back(mu);
            }
        const auto n = Index(solved.size());
        return n > 0 ? Regression::fit(basis.problem().parameters,
                                       solved,
                                       values.leftCols(n),
                                       sizes.head(n)) :
                       data.first_guess;
      }

    private:
      std::optional<Column>
      solve(const Parameter    &mu,
            const Regression   &start,
            const ReducedNorms &norms)
      {
        Column coefficients = basis.guess(start, mu);
        if (system.assembler->move(mu) ||
            !system.solver.solve(coefficients, norms).converged)
          return std::nullopt;
        return coefficients;
      }

      const Basis<dim>  &basis;
      const ReducedData &data;
      ReducedSystem      system;
      ReducedNorms       lenient;
    };
  } // namespace

  template <int dim>
  void
  shorten_iteration(const Basis<dim> &basis, ReducedData &data)
  {
    constexpr unsigned int n_checks = 20;

    // Relative to the smallest field. Beyond `linear`, a step's remainder is
    // not in proportion to it.
    constexpr double negligible = 1e-7, longest_step = 1e-4, linear = 1e-3,
                     margin = 2;

    const ParameterBox &box = basis.problem().parameters;
    if (basis.problem().kernel->is_linear() || data.n_modes == 0 ||
        box.size() == 0)
      return;
    ReducedSolves<dim> solves(basis, data);
    // In many dimensions, more points say less than the derivatives do.
    const Regression denser =
      basis.n_slopes() > 0 && has_many_corners(box) ?
        data.first_guess :
        solves.regression(regression_centers(box, basis.options.seed));

    auto checks =
      draw_near_faces(box, basis.options.seed, Purpose::first_guess, n_checks);
    for (const Parameter &mu : basis.draw(Purpose::first_guess, n_checks))
      checks.push_back(mu);

    double                old_misses = 0, new_misses = 0;
    std::optional<double> contraction;
    bool                  is_same_solution = true;
    for (const Parameter &mu : checks)
      if (const auto solution = solves.solution(mu, data.first_guess))
        {
          const auto miss = [&](const std::optional<Column> &c) {
            return c ? (*c - *solution).norm() /
                         data.norms.sizes(*solution).minCoeff() :
                       std::numeric_limits<double>::infinity();
          };
          old_misses += miss(basis.guess(data.first_guess, mu));
          new_misses += miss(basis.guess(denser, mu));
          is_same_solution = is_same_solution &&
                             miss(solves.solution(mu, denser)) < longest_step;
          for (const Regression *start :
               {&std::as_const(data.first_guess), &denser})
            if (const double before = miss(basis.guess(*start, mu));
                before > 3 * negligible && before < linear)
              contraction =
                std::max(contraction.value_or(0),
                         miss(solves.first_step(mu, *start)) / before);
        }

    if (is_same_solution && new_misses < old_misses)
      data.first_guess = denser;
    if (contraction)
      data.norms.last_step = std::clamp(
        negligible / (margin * *contraction), negligible, longest_step);
  }

  template void
  shorten_iteration(const Basis<1> &, ReducedData &);
  template void
  shorten_iteration(const Basis<2> &, ReducedData &);
  template void
  shorten_iteration(const Basis<3> &, ReducedData &);
} // namespace dtm::internal
