// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/spectrum/spectrum_rules.h"

namespace dtm::internal
{
  namespace
  {
    /** Whether two eigenvalues may meet at a parameter nearby. Their coupling
     * then moves them in the first order. */
    bool
    may_cross(const Column &values, const Index i, const Index j)
    {
      constexpr double largest_ratio = 1.6;
      constexpr Index  most_apart    = 3;
      return std::abs(i - j) <= most_apart &&
             values[i] < largest_ratio * values[j] &&
             values[j] < largest_ratio * values[i];
    }
  } // namespace

  template <int dim>
  SpectrumRules<dim>::SpectrumRules(const Basis<dim>    &basis,
                                    FullQuadrature<dim> &stiffness,
                                    Log                 &log)
    : basis(basis)
    , log(log)
    , mass(*basis.discretization.mass,
           basis.modes(stiffness.n_modes),
           basis.modes(stiffness.n_modes),
           stiffness.n_modes)
    , parts{&stiffness, &mass}
  {
    // Ritz values lie above the true ones, so one this far below the first
    // stands for a zero.
    constexpr double share_of_first = 0.2;

    const Eigenproblem<dim> &wanted  = basis.problem().eigenproblem;
    const Parameter         &central = basis.mode_snapshots->central;
    const double             least =
      share_of_first * basis.mode_snapshots->eigenvalues(central)[0];
    const State state   = state_at(central);
    const auto  n_zeros = [&](const Index n) {
      return unsigned((eigenpairs(state.matrices[0].topLeftCorner(n, n),
                                  state.matrices[1].topLeftCorner(n, n),
                                  false)
                         .values.array() < least)
                        .count());
    };
    const unsigned int n = stiffness.n_modes;
    sizes = {wanted.n_eigenvalues, wanted.gives_frequencies, n_zeros(n)};
    sizes.n_coarse_modes =
      std::max(n - n / 4, std::min(n, sizes.n_zeros + wanted.n_eigenvalues));
    sizes.n_coarse_zeros = n_zeros(sizes.n_coarse_modes);
  }

  template <int dim>
  typename SpectrumRules<dim>::State
  SpectrumRules<dim>::state_at(const Parameter &mu)
  {
    State state{mu, {}};
    for (const unsigned int which : {0, 1})
      {
        parts[which]->move(mu);
        state.matrices[which] =
          parts[which]->jacobian(Column::Zero(mass.n_modes));
      }
    state.pairs = eigenpairs(state.matrices[0], state.matrices[1]);
    return state;
  }

  template <int dim>
  Column
  SpectrumRules<dim>::outputs(const Parameter &mu, const bool coarse)
  {
    const State state  = state_at(mu);
    Column      values = parts[0]->outputs(Column::Zero(mass.n_modes));
    values.conservativeResize(values.size() + sizes.n_eigenvalues);
    values.tail(sizes.n_eigenvalues) =
      coarse ? sizes.coarse_outputs(state.matrices[0], state.matrices[1]) :
               sizes.outputs(state.pairs.values, sizes.n_zeros);
    return values;
  }

  template <int dim>
  double
  SpectrumRules<dim>::error_with(const State       &state,
                                 const unsigned int which,
                                 const Matrix      &replaced) const
  {
    const Column found =
      sizes.outputs(eigenpairs(which == 0 ? replaced : state.matrices[0],
                               which == 1 ? replaced : state.matrices[1],
                               false)
                      .values,
                    sizes.n_zeros);
    const auto &[values, vectors] = state.pairs;
    double error =
      (found.array() / sizes.outputs(values, sizes.n_zeros).array() - 1)
        .abs()
        .template maxCoeff<Eigen::PropagateNaN>();

    const Matrix change = replaced - state.matrices[which];
    for (Index i = sizes.n_zeros; i < sizes.n_zeros + sizes.n_eigenvalues; ++i)
      for (Index j = i + 1; j < values.size() && may_cross(values, i, j); ++j)
        error = std::max(error,
                         std::abs(vectors.col(j).dot(change * vectors.col(i))) /
                           (which == 0 ? values[i] : 1) /
                           (sizes.gives_frequencies ? 2 : 1));
    return error;
  }

  template <int dim>
  void
  SpectrumRules<dim>::add_rows(EmpiricalQuadrature<dim> &quadrature,
                               const State              &state,
                               const unsigned int        which,
                               const double              unit)
  {
    // The high modes need only stay high, for which a random sum of them
    // stands.
    constexpr double share_of_high = 0.1;

    const auto &[values, vectors] = state.pairs;
    const Index  n = values.size(), first = sizes.n_zeros;
    const double second_order = std::sqrt(unit);
    const auto   add          = [&](Column direction, Matrix factor) {
      quadrature.add_rows([&mu       = state.mu,
                           direction = std::move(direction),
                           factor = std::move(factor)](Summands &summands) {
        summands.move(mu);
        return product(
          factor, summands.change(Column::Zero(direction.size()), direction));
      });
    };
    // The tests for a mode of this eigenvalue, in which its own share is 1.
    const auto tests_for = [&](const double value) -> Matrix {
      const Column scales =
        state.pairs.values.cwiseMax(value).cwiseSqrt().cwiseInverse() *
        (which == 0 ? 1 / std::sqrt(value) : std::sqrt(value));
      return scales.asDiagonal() * state.pairs.vectors.transpose();
    };

    for (Index i = first; i < std::min(n, first + sizes.n_eigenvalues + 1) &&
                          std::isfinite(values[i]);
         ++i)
      {
        Matrix factor = second_order * tests_for(values[i]);
        for (Index j = first; j < n; ++j)
          if (may_cross(values, i, j))
            factor.row(j) /= i < first + sizes.n_eigenvalues ?
                               second_order :
                               std::sqrt(second_order);
        add(vectors.col(i), std::move(factor));
      }
    const double last   = values[first + sizes.n_eigenvalues - 1];
    Column       random = (last / values.array().max(last)).sqrt();
    for (double &entry : random)
      entry *= engine() % 2 == 0 ? 1 : -1;
    add(vectors * random, share_of_high * second_order * tests_for(last));
  }

  template <int dim>
  double
  SpectrumRules<dim>::train(const StoppingRule &stopping_rule,
                            const RuleEffort   &effort,
                            RuleStarts         &starts,
                            ReducedData        &data)
  {
    constexpr unsigned int per_parameter = 8, most = 32, most_corners = 16;
    constexpr double       share_of_tolerance = 0.3, least_unit = 1e-8,
                     largest_unit = 1e-2;

    const ParameterBox &box = basis.problem().parameters;
    const unsigned int  n_inside =
      effort.of(std::clamp(per_parameter * box.size(), 1U, most));
    auto parameters = corners(box, effort.of(most_corners));
    for (const Parameter &mu : basis.draw(Purpose::quadrature, n_inside))
      parameters.push_back(mu);
    const std::size_t n_with_rows = parameters.size();
    for (const Parameter &mu : draw_near_faces(
           box, basis.options.seed, Purpose::quadrature, n_inside))
      parameters.push_back(mu);

    Progress progress(
      log, "Quadrature rows", parameters.size() + 2 * n_with_rows);
    std::vector<State> states;
    double             mean_change = 0;
    for (std::size_t k = 0; k < parameters.size(); ++k, progress.advance())
      {
        const State &state = states.emplace_back(state_at(parameters[k]));
        const Column found = sizes.outputs(state.pairs.values, sizes.n_zeros);
        if (!found.allFinite())
          throw ComputationError(concat("The reduced model with ",
                                        mass.n_modes,
                                        " modes has too few eigenvalues at ",
                                        box.describe(state.mu),
                                        ". Give it more modes and snapshots."));
        mean_change +=
          (sizes.coarse_outputs(state.matrices[0], state.matrices[1]).array() /
             found.array() -
           1)
            .abs()
            .maxCoeff() /
          double(parameters.size());
      }
    const double tolerance = basis.options.tolerance;
    const double unit =
      std::clamp(share_of_tolerance *
                   (tolerance > 0 ? tolerance : std::fmin(mean_change, 1.)),
                 std::max(least_unit, 100 * basis.round_off()),
                 std::max(largest_unit, 100 * basis.round_off()));

    double left = 0;
    for (const unsigned int which : {0, 1})
      {
        FullQuadrature<dim>     &all = *parts[which];
        EmpiricalQuadrature<dim> quadrature(
          all,
          all.sample.test,
          weights_points(all.discretization.problem, basis.options));
        quadrature.add_rows([&](Summands &summands) -> Matrix {
          return std::sqrt(unit) * summands.volume();
        });
        for (std::size_t k = 0; k < n_with_rows; ++k, progress.advance())
          add_rows(quadrature, states[k], which, unit);

        const auto measure = [&](const BoundSample<dim> &rule) -> StateError {
          const std::shared_ptr assembler = make_assembler(rule, mass.n_modes);
          return [&, assembler](const std::size_t k) {
            return assembler->move(states[k].mu) ?
                     std::numeric_limits<double>::infinity() :
                     error_with(states[k], which, matrix_of(*assembler)) / unit;
          };
        };
        auto [rule, shortfall] =
          quadrature.fit(stopping_rule,
                         {measure, states.size()},
                         which == 0 ? starts.solve : starts.error_matrix);
        if (shortfall)
          log.warn(
            "With ",
            mass.n_modes,
            " modes, the quadrature moves an eigenvalue by ",
            *shortfall * unit,
            ". ",
            advice(stopping_rule, "More snapshots or fewer modes may help."));
        left += unit *
                std::min(shortfall.value_or(stopping_rule.accuracy), 1 / unit) /
                2;
        (which == 0 ? data.solve_rule : data.mass_rule) = std::move(rule);
      }
    data.spectrum       = sizes;
    data.estimator_rule = data.error_rule =
      parts[0]->rule(Column(), parts[0]->sample.test);
    return left;
  }

  template class SpectrumRules<1>;
  template class SpectrumRules<2>;
  template class SpectrumRules<3>;
} // namespace dtm::internal
