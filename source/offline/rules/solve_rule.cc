// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/rules/solve_rule.h"

#include "base/box/box_search.h"
#include "base/box/unit_box.h"

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    /**
     * The shares of trace(A^+ A) = N. Without this row, a cell on which all
     * test functions vanish could meet every other row alone, and leave A zero.
     */
    Matrix
    jacobian_row(Summands           &summands,
                 const ReducedState &state,
                 const Matrix       &inverse,
                 const double        step)
    {
      summands.move(state.mu);
      const Matrix shares = summands.residual(state.coefficients);
      Matrix       row    = Matrix::Zero(1, shares.cols());
      for (Index n = 0; n < inverse.rows(); ++n)
        row += inverse.row(n) *
               (summands.residual(
                  state.coefficients +
                  step * Column::Unit(state.coefficients.size(), n)) -
                shares) /
               step;
      return row;
    }

    /** A matrix whose product with an error of the tested residual is as long
     * as the solution's change. */
    Matrix
    effect_of_residual(const Matrix &jacobian)
    {
      // What no step can reach moves the solution only through the Jacobian,
      // which these rows must hold too.
      constexpr double share_of_the_rest = 0.5;

      const Matrix identity =
        Matrix::Identity(jacobian.rows(), jacobian.rows());
      if (jacobian.rows() == jacobian.cols())
        return solve_dense(jacobian, identity);
      const auto [left, values, right] = svd(jacobian);
      const Column gains = values.cwiseMax(1e-14 * values[0]).cwiseInverse();
      return left * gains.asDiagonal() * left.transpose() +
             share_of_the_rest * gains[0] *
               (identity - left * left.transpose());
    }

    auto
    rows_at(ReducedState state, Matrix factor)
    {
      return [state  = std::move(state),
              factor = std::move(factor)](Summands &summands) {
        summands.move(state.mu);
        return product(factor, summands.residual(state.coefficients));
      };
    }

    /** A rule on points takes only some of very many, since each costs two
     * passes over the mesh. */
    template <int dim>
    std::vector<std::size_t>
    snapshots_for_rows(const Basis<dim> &basis, const unsigned int n_modes)
    {
      constexpr unsigned int least = 100, per_mode = 10;
      const ParameterBox    &box    = basis.problem().parameters;
      const std::size_t      enough = std::max(least, per_mode * n_modes);
      if (weights_points(basis.problem(), basis.options) &&
          basis.options.quadrature.tolerance == 0 &&
          basis.parameters().size() > enough)
        return spread_out(box, basis.parameters(), enough);
      std::vector<std::size_t> all(basis.parameters().size());
      std::iota(all.begin(), all.end(), 0);
      return all;
    }

    /** The parameters beyond the snapshots', and how many of them give rows. */
    template <int dim>
    std::pair<std::vector<Parameter>, std::size_t>
    extra_parameters(const Basis<dim>  &basis,
                     const unsigned int n_modes,
                     const RuleEffort  &effort)
    {
      // More parameters need a larger basis, and so give more rows at each
      // state.
      constexpr unsigned int per_parameter = 12, most = 36, most_corners = 16;

      // Many snapshots for each mode show the whole box. A basis that holds
      // nearly all of its snapshots has its errors elsewhere.
      const unsigned int given = basis.options.n_extra_quadrature_parameters;
      if (basis.options.n_modes > 0 && effort.error_floor == 0 &&
          basis.parameters().size() >= 2 * n_modes)
        return {basis.draw(Purpose::quadrature, given), given};

      const ParameterBox &box = basis.problem().parameters;
      const unsigned int  n =
        effort.of(std::max(given, std::min(per_parameter * box.size(), most)));
      std::vector<Parameter> extra;
      for (const Parameter &corner :
           corners(box, std::min(effort.of(most_corners), 4 * most_corners)))
        if (std::count(basis.parameters().begin(),
                       basis.parameters().end(),
                       corner) == 0)
          extra.push_back(corner);
      for (const Parameter &mu : basis.draw(Purpose::quadrature, n))
        extra.push_back(mu);

      const std::size_t n_with_rows = extra.size();
      // The others show whether it holds where it has not been fitted.
      const auto draw_outermost =
        has_many_corners(box) ? draw_corners : draw_near_faces;
      for (const Parameter &mu :
           draw_outermost(box, basis.options.seed, Purpose::quadrature, n / 2))
        extra.push_back(mu);
      return {extra, n_with_rows};
    }

    /** A point's integrand is rougher than a cell's, so a rule that only fits
     * its rows is worse between them. So many more states check that. */
    unsigned int
    n_between_rows(const unsigned int  n_modes,
                   const ParameterBox &box,
                   const bool          has_checks_near_faces)
    {
      constexpr unsigned int least = 5, modes_of_a_feature = 16, most = 40;

      // Many modes for each parameter show a feature that travels, which checks
      // near the faces miss.
      const unsigned int per_parameter = n_modes / std::max(1U, box.size());
      if (per_parameter >= modes_of_a_feature)
        return std::min(per_parameter, most);
      return has_checks_near_faces ? 0 : least;
    }
  } // namespace

  template <int dim>
  SolveRuleTrainer<dim>::SolveRuleTrainer(const Basis<dim>    &basis,
                                          FullQuadrature<dim> &full_quadrature,
                                          const Regression    &first_guess,
                                          const ReducedNorms  &norms,
                                          const RuleEffort    &effort,
                                          const Index          n_adjoints,
                                          Log                 &log)
    : basis(basis)
    , full_quadrature(full_quadrature)
    , first_guess(first_guess)
    , norms(norms)
    , log(log)
    , n_modes(full_quadrature.n_modes)
    , n_adjoints(n_adjoints)
    , quadrature(full_quadrature,
                 full_quadrature.sample.test,
                 weights_points(basis.problem(), basis.options))
  {
    quadrature.add_rows(&Summands::volume);

    // A snapshot that the basis happens to hit must not ask for the impossible.
    constexpr double finest_error = 1e-8;
    const auto      &parameters   = basis.parameters();
    FieldValues least_units = FieldValues::Zero(basis.problem().fields.size());
    for (const Parameter &mu : parameters)
      least_units +=
        basis.field_projection_errors(mu, n_modes) / double(parameters.size());

    // The fields drive each other, so none can be far better than the worst.
    constexpr double least_share = 0.1;
    least_units =
      least_units.max(std::max({least_share * least_units.maxCoeff(),
                                effort.error_floor,
                                finest_error,
                                100 * basis.round_off()}));

    typical_unit = least_units.maxCoeff();

    const auto [extra, n_with_rows] = extra_parameters(basis, n_modes, effort);
    const auto chosen               = snapshots_for_rows(basis, n_modes);
    Progress   progress(log, "Quadrature rows", chosen.size() + extra.size());
    std::vector<Parameter> failed;
    for (std::size_t k = 0; k < chosen.size(); ++k, progress.advance())
      {
        const Parameter &mu = parameters[chosen[k]];
        const Column     projected =
          basis.with_lift(basis.coordinates(mu).modes.head(n_modes), mu);
        if (!add_reference(
              {mu, projected},
              least_units.max(basis.field_projection_errors(mu, n_modes))))
          failed.push_back(mu);
        else
          add_rows(basis.problem().kernel->is_linear() ?
                     references.back().state.coefficients :
                     projected);
      }
    for (std::size_t k = 0; k < extra.size(); ++k, progress.advance())
      if (!add_reference({extra[k], basis.guess(first_guess, extra[k])},
                         least_units))
        failed.push_back(extra[k]);
      else if (k < n_with_rows)
        add_rows(references.back().state.coefficients);

    if (fails_too_often(failed.size(), failed.size() + references.size()))
      throw ComputationError(
        concat("The reduced model with ",
               n_modes,
               " modes and all cells has no solution at ",
               basis.problem().parameters.describe(failed.front()),
               ". Try another number of modes."));

    constexpr double difference_step = 1e-5;
    const Reference &first           = references.front();
    full_quadrature.move(first.state.mu);
    quadrature.add_rows(
      [state = first.state,
       inverse =
         pseudo_inverse(full_quadrature.jacobian(first.state.coefficients)),
       step = difference_step * first.sizes.maxCoeff()](Summands &summands) {
        return jacobian_row(summands, state, inverse, step);
      });

    const unsigned int n_between = n_between_rows(
      n_modes, basis.problem().parameters, n_with_rows < extra.size());
    if (weights_points(basis.problem(), basis.options))
      for (const Parameter &mu : basis.draw(Purpose::between_rows, n_between))
        n_further +=
          add_reference({mu, basis.guess(first_guess, mu)}, least_units) ? 1 :
                                                                           0;
    if (weights_points(basis.problem(), basis.options) && n_modes > 0)
      add_spare_rows();
  }

  template <int dim>
  bool
  SolveRuleTrainer<dim>::add_reference(ReducedState       start,
                                       const FieldValues &units)
  {
    full_quadrature.move(start.mu);
    if (!full_quadrature.solve_roughly(
          start.coefficients, norms, units.minCoeff()))
      return false;
    const FieldValues sizes = norms.sizes(start.coefficients);
    references.push_back({std::move(start), sizes, units});
    if (n_modes == 0)
      return true;

    const Matrix &jacobian = full_quadrature.last_jacobian();
    Reference    &added    = references.back();
    added.of_outputs       = jacobian.bottomRows(n_adjoints);
    added.factor.resize(jacobian.rows() + n_adjoints, jacobian.rows());
    added.factor.topRows(jacobian.rows()) =
      effect_of_residual(jacobian) / sizes.minCoeff();
    if (n_adjoints > 0)
      added.factor.bottomRows(n_adjoints) =
        added.of_outputs * pseudo_inverse(jacobian);
    added.factor *= typical_unit / units.maxCoeff();
    return true;
  }

  template <int dim>
  void
  SolveRuleTrainer<dim>::add_rows(const Column &coefficients)
  {
    if (n_modes == 0)
      return;
    const Reference &at = references.back();
    quadrature.add_rows(rows_at({at.state.mu, coefficients}, at.factor));
  }

  template <int dim>
  void
  SolveRuleTrainer<dim>::add_spare_rows()
  {
    constexpr unsigned int n_each = 50;
    const ParameterBox    &box    = basis.problem().parameters;
    auto                   parameters =
      draw_near_faces(box, basis.options.seed, Purpose::spare_rows, n_each);
    for (const Parameter &mu : basis.draw(Purpose::spare_rows, n_each))
      parameters.push_back(mu);
    for (const Parameter &mu : parameters)
      {
        const auto nearest =
          std::min_element(references.begin(),
                           references.end(),
                           [&](const Reference &a, const Reference &b) {
                             return unit_distance(box, a.state.mu, mu) <
                                    unit_distance(box, b.state.mu, mu);
                           });
        quadrature.add_spare_rows([this, mu, nearest](Summands &summands) {
          return rows_at({mu, basis.guess(first_guess, mu)},
                         nearest->factor)(summands);
        });
      }
  }

  template <int dim>
  double
  SolveRuleTrainer<dim>::error_of(const Reference &at,
                                  const Column    &coefficients) const
  {
    // An adjoint of another shape overstates what an output feels. But among
    // many corners, the worst is far beyond those that are measured.
    const double output_weight =
      has_many_corners(basis.problem().parameters) ? 2 : 0.5;

    const Column change    = coefficients - at.state.coefficients;
    const double in_fields = norms.relative(change, at.sizes * at.units);
    if (n_adjoints == 0)
      return in_fields;
    const Column in_outputs = at.of_outputs * change.head(n_modes);
    return std::max(in_fields,
                    output_weight * in_outputs.lpNorm<Eigen::Infinity>() /
                      at.units.maxCoeff());
  }

  template <int dim>
  CellSample
  SolveRuleTrainer<dim>::train(const StoppingRule &stopping_rule, Column &start)
  {
    // A rule that is too poor shows in steps that shrink slowly.
    static constexpr double share_in_trials = 0.1;

    ReducedNorms one_step = norms;
    one_step.last_step    = std::numeric_limits<double>::infinity();

    const auto measure = [&](const BoundSample<dim> &rule) -> StateError {
      const auto system =
        std::make_shared<ReducedSystem>(make_assembler(rule, n_modes));
      return [&, system](const std::size_t k) {
        const ReducedState &state = references[k].state;
        const auto          error_from =
          [&, &at = references[k]](Column              coefficients,
                                   const ReducedNorms &until) {
            return system->solver.solve(coefficients, until).converged ?
                     error_of(at, coefficients) :
                     std::numeric_limits<double>::infinity();
          };
        if (system->assembler->move(state.mu))
          return std::numeric_limits<double>::infinity();
        // Most rules that are tried fail, and one step from the solution shows
        // it.
        if (!basis.problem().kernel->is_linear())
          if (const double error = error_from(state.coefficients, one_step);
              error > 2 * stopping_rule.accuracy)
            return error;
        return error_from(
          basis.guess(first_guess, state.mu),
          converged_to(norms,
                       share_in_trials * references[k].units.minCoeff()));
      };
    };
    auto [rule, shortfall] =
      quadrature.fit(stopping_rule,
                     {measure, references.size() - n_further, n_further},
                     start);
    if (shortfall)
      log.warn(
        "With ",
        n_modes,
        " modes, the quadrature error is ",
        *shortfall,
        " times the projection error, not ",
        stopping_rule.accuracy,
        ". ",
        advice(stopping_rule, "More snapshots or fewer modes may help."));
    return std::move(rule);
  }

  template class SolveRuleTrainer<1>;
  template class SolveRuleTrainer<2>;
  template class SolveRuleTrainer<3>;
} // namespace dtm::internal
