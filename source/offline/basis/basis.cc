// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/basis/basis.h"

#include "base/box/unit_box.h"
#include "offline/basis/field_balance.h"

namespace dtm::internal
{
  namespace
  {
    /** Snapshots are read from disk this many at a time. */
    constexpr std::size_t block_size = 20;

    /** Directions far below the last mode hardly change it, and are dropped. */
    SnapshotSpan
    empty_span(const InnerProduct    &inner_product,
               const TrainingOptions &options,
               const unsigned int     most_modes,
               const bool             has_slopes)
    {
      constexpr Index kept_without_a_size = 100;
      if (most_modes > 0)
        return SnapshotSpan(inner_product, most_modes + block_size, 1);
      const double far_below = 1e-3 * options.tolerance;
      return SnapshotSpan(inner_product,
                          kept_without_a_size,
                          options.tolerance > 0 ?
                            (has_slopes ? far_below * far_below : 0) :
                            1e-3 * options.pod_tolerance);
    }

    Parameter
    most_central(const ParameterBox           &box,
                 const std::vector<Parameter> &parameters)
    {
      const Parameter center = by_decades(box, {box.center()}).front();
      return *std::min_element(parameters.begin(),
                               parameters.end(),
                               [&](const auto &a, const auto &b) {
                                 return unit_distance(box, a, center) <
                                        unit_distance(box, b, center) - 1e-12;
                               });
    }

    /** Its transpose times a vector gives coordinates that keep the norm. */
    Matrix
    norm_factor(const Matrix &vectors, const InnerProduct &inner_product)
    {
      // The lift's vectors and the modes need not be of one size.
      const Column norms = inner_product.norms(vectors);
      const Column inverse =
        (norms.array() > 0).select(norms.cwiseInverse(), 0.);
      const Matrix coordinates =
        pod(vectors * inverse.asDiagonal(), inner_product, 0).coefficients;

      Matrix factor = Matrix::Zero(vectors.cols(), vectors.cols());
      factor.leftCols(coordinates.rows()) =
        norms.asDiagonal() * coordinates.transpose();
      return factor;
    }
  } // namespace

  template <int dim>
  Basis<dim>::Basis(Discretization<dim>          &discretization,
                    const TrainingOptions        &options,
                    Snapshots<dim>               &snapshots,
                    const std::vector<Parameter> &parameters,
                    const unsigned int            most_modes)
    : discretization(discretization)
    , options(options)
    , snapshots(snapshots)
    , most_modes(most_modes)
    , solution_norm(discretization)
    , span(empty_span(solution_norm.inner_product(),
                      options,
                      most_modes,
                      snapshots.uses_slopes || is_eigenproblem(problem()) ||
                        is_in_time(problem())))
  {
    const Parameter central = most_central(problem().parameters, parameters);
    if (is_eigenproblem(problem()))
      mode_snapshots = std::make_unique<ModeSnapshots<dim>>(
        discretization, snapshots, solution_norm, central);
    if (is_in_time(problem()))
      runs = std::make_unique<RunSnapshots<dim>>(*this, snapshots);
    settle_norm(parameters, central);
    settle_lift(parameters, central);
    constants = constant_modes();
    extend(parameters);
  }

  template <int dim>
  void
  Basis<dim>::settle_norm(const std::vector<Parameter> &parameters,
                          const Parameter              &central)
  {
    std::optional<Linearization<dim>> jacobian;
    if (problem().element->n_components() > 1)
      {
        if (const TimeGrid grid = grid_of(problem()); runs)
          discretization.set_step(grid.end, grid.factor());
        jacobian.emplace(discretization).reinit(central, snapshots(central));
        if (!mode_snapshots)
          floating = jacobian->floating_components();
      }

    const auto chosen =
      spread_out(problem().parameters, parameters, block_size);
    Matrix variations(chosen.size(), problem().fields.size());
    for (Index k = 0; k < variations.rows(); ++k)
      {
        const FieldNorms norms =
          runs ? runs->norms(parameters[chosen[k]]) :
                 solution_norm.field_norms(solution(parameters[chosen[k]]));
        variations.row(k) =
          norms.variations.max(norms.least_share_of_norm * norms.wholes);
      }
    FieldValues typical(variations.cols());
    for (Index f = 0; f < typical.size(); ++f)
      {
        auto values = variations.col(f);
        std::sort(values.begin(), values.end());
        const double median = values[values.size() / 2];
        typical[f]          = median > 0 ? median : values.maxCoeff();
      }

    if (typical.size() > 1)
      {
        balance_fields(discretization, *jacobian, typical, solution_norm);
        typical.setOnes();
      }

    // This only keeps a solution that is zero from dividing by it.
    constexpr double least_share_of_typical = 1e-14;
    for (const double size : typical)
      least_sizes.push_back(size > 0 ? least_share_of_typical * size : 1);
  }

  template <int dim>
  void
  Basis<dim>::settle_lift(const std::vector<Parameter> &parameters,
                          const Parameter              &central)
  {
    // Boundary data costs no solve, so EIM need not make do with few snapshots.
    // It has seen enough once it has twice as many samples as terms.
    constexpr std::size_t least_samples = 200, most_samples = 3200,
                          most_corners = 64;

    const ParameterBox &box    = problem().parameters;
    auto                chosen = spread_out(box, parameters, 2 * least_samples);
    std::sort(chosen.begin(), chosen.end());
    for (std::size_t n = least_samples; n <= most_samples; n *= 4)
      {
        auto samples = draw(Purpose::eim, n - std::min(n, chosen.size()));
        for (const std::size_t k : chosen)
          samples.push_back(parameters[k]);
        if (options.n_modes == 0)
          for (const Parameter &corner : corners(box, most_corners))
            samples.push_back(corner);

        lifting = train_lifting(
          discretization,
          solution_norm,
          samples,
          [&] { return solution(central); },
          options);
        if (2 * std::max(lifting.terms.eim_points.sources.size(),
                         lifting.terms.initial_points.sources.size()) <=
            samples.size())
          break;
      }
    lift_data.emplace(problem(), lifting.terms);

    // A solution near zero is then the difference of far larger vectors.
    if (lifting.terms.has_constant && !runs)
      {
        const FieldValues wholes =
          solution_norm.field_norms(lifting.basis.rightCols(1)).wholes;
        for (Index f = 0; f < wholes.size(); ++f)
          least_sizes[f] = std::max(
            least_sizes[f], FieldNorms::least_share_of_norm * wholes[f]);
      }
  }

  template <int dim>
  Matrix
  Basis<dim>::constant_modes() const
  {
    // A pressure, or a part of a vector, makes a poor mode by itself.
    const DofSpace &space = discretization.space;
    Matrix          found(space.n_owned(), 0);
    unsigned int    c = 0;
    for (const Field &field : problem().fields)
      {
        if (!mode_snapshots && field.n_components == 1 &&
            field.norm == Field::Norm::h1 && !space.is_prescribed(c) &&
            space.admits_constant(c) &&
            std::count(floating.begin(), floating.end(), c) == 0)
          {
            const Column constant = space.constant(c);
            found.conservativeResize(Eigen::NoChange, found.cols() + 1);
            found.rightCols(1) =
              constant / solution_norm.inner_product().norms(constant)[0];
          }
        c += field.n_components;
      }
    return found;
  }

  template <int dim>
  Matrix
  Basis<dim>::remove_constants(Matrix &vectors) const
  {
    // Plain means have less round-off than products with gradients.
    Matrix coefficients(constants.cols(), vectors.cols());
    for (Index j = 0; j < constants.cols(); ++j)
      {
        const Column weights =
          constants.col(j).cwiseProduct(discretization.scales.dof_volumes);
        Column sums = vectors.transpose() * weights;
        communicator().sum(sums.data(), sums.size());
        coefficients.row(j) =
          sums / communicator().sum(weights.dot(constants.col(j)));
      }
    subtract_product(constants, coefficients, vectors);
    return coefficients;
  }

  template <int dim>
  Column
  Basis<dim>::solution(const Parameter &mu) const
  {
    Column u = snapshots(mu);
    level_floating(u);
    return u;
  }

  template <int dim>
  void
  Basis<dim>::level_floating(Eigen::Ref<Column> vector) const
  {
    const DofSpace &space = discretization.space;
    for (const unsigned int c : floating)
      vector -=
        mean_of(space, discretization.scales, vector, c) * space.constant(c);
  }

  template <int dim>
  Matrix
  Basis<dim>::lifts_in_time(const Parameter &mu) const
  {
    std::vector<dealii::Point<dim>> positions;
    Parameter                       instant;
    Matrix                          lifts;
    lift_data->evaluate_in_time(
      mu, grid_of(problem()), positions, instant, lifts);
    return lifts;
  }

  template <int dim>
  Matrix
  Basis<dim>::lifted(Matrix solutions, const std::vector<Parameter> &at) const
  {
    const auto &dofs = discretization.dirichlet.dofs;
    for (Index k = 0; k < solutions.cols(); ++k)
      {
        auto         u     = solutions.col(k);
        const double whole = communicator().sum(u(dofs).squaredNorm());
        u -= lifting.basis * with_lift(Column(), at[k]);

        // What the lift misses costs a solve, unless it is round-off.
        constexpr double round_off = 1e-14;
        if (const Column missed = u(dofs);
            communicator().sum(missed.squaredNorm()) >
            round_off * round_off * whole)
          u -= solution_norm.lift(missed);
        u(dofs).setZero();
      }
    return solutions;
  }

  template <int dim>
  void
  Basis<dim>::extend(const std::vector<Parameter> &parameters)
  {
    snapshot_parameters.insert(
      snapshot_parameters.end(), parameters.begin(), parameters.end());
    if (mode_snapshots)
      {
        for (const Parameter &mu : parameters)
          span.add(mode_snapshots->weighted(mu));
        offsets.resize(snapshot_parameters.size(), 1);
        mode_snapshots->forget_projections();
      }
    else if (runs)
      {
        for (const Parameter &mu : parameters)
          {
            const FieldNorms norms = runs->norms(mu);
            offsets.push_back(
              (norms.wholes / norms.sizes(least_sizes)).maxCoeff());
            span.add(runs->weighted(mu, norms.sizes(least_sizes)));
          }
        runs->forget_projections();
      }
    else
      add_solutions(parameters);
    fit_modes();
  }

  template <int dim>
  void
  Basis<dim>::add_solutions(const std::vector<Parameter> &parameters)
  {
    for (std::size_t first = 0; first < parameters.size(); first += block_size)
      {
        const std::vector<Parameter> some(
          &parameters[first],
          parameters.data() + std::min(first + block_size, parameters.size()));
        Matrix block(discretization.space.n_owned(), some.size());
        std::vector<FieldValues> sizes;
        for (Index k = 0; k < block.cols(); ++k)
          {
            block.col(k)           = solution(some[k]);
            const FieldNorms norms = solution_norm.field_norms(block.col(k));
            sizes.push_back(norms.sizes(least_sizes));
            offsets.push_back((norms.wholes / sizes.back()).maxCoeff());
          }

        block                     = lifted(std::move(block), some);
        const Matrix of_constants = remove_constants(block);
        for (Index k = 0; k < block.cols(); ++k)
          {
            records.push_back({span.size() + k, of_constants.col(k), sizes[k]});
            block.col(k) /= sizes[k].minCoeff();
          }
        span.add(block);
      }
    for (std::size_t k = records.size() - parameters.size(); k < records.size();
         ++k)
      add_slopes(k);
  }

  template <int dim>
  void
  Basis<dim>::add_slopes(const std::size_t k)
  {
    // A derivative counts as the change over this share of its range, but for
    // no more than half a snapshot.
    constexpr double share_of_range = 0.25, largest_weight = 0.5;
    const Parameter &mu     = snapshot_parameters[k];
    Matrix           slopes = snapshots.take_slopes(mu);
    if (slopes.cols() == 0)
      return;
    for (unsigned int d = 0; d < mu.size(); ++d)
      slopes.col(d) *= value_per_unit(problem().parameters[d], mu[d]);
    const auto &dofs = discretization.dirichlet.dofs;
    if (const Matrix on_boundary = slopes(dofs, Eigen::all);
        communicator().sum(on_boundary.squaredNorm()) > 0)
      slopes -= solution_norm.lift(on_boundary);
    slopes(dofs, Eigen::all).setZero();

    Snapshot &record    = records[k];
    record.slopes       = remove_constants(slopes);
    record.slope_column = span.size();
    record.slope_units =
      (solution_norm.inner_product().norms(slopes) / largest_weight)
        .cwiseMax(record.sizes.minCoeff() / share_of_range);
    span.add(slopes * record.slope_units.cwiseInverse().asDiagonal());
  }

  template <int dim>
  Column
  Basis<dim>::costs_of_parameters(const unsigned int n_modes) const
  {
    Eigen::ArrayXXd squares =
      Eigen::ArrayXXd::Zero(n_modes, problem().parameters.size());
    for (const Snapshot &record : records)
      if (record.slopes.cols() > 0)
        squares += (record.slopes.topRows(n_modes) / record.sizes.minCoeff())
                     .array()
                     .square();
    return (squares.colwise() /
            squares.rowwise().sum().max(std::numeric_limits<double>::min()))
      .colwise()
      .sum();
  }

  template <int dim>
  void
  Basis<dim>::fit_modes()
  {
    const Pod pod = span.pod(
      span.size(), 0, most_modes > 0 ? Index(most_modes) : span.rank());

    // Lifted snapshots carry the round-off of the solutions, however small they
    // are, and that of the coordinates.
    constexpr double                       last_digits = 1e-13;
    const Eigen::Map<const Eigen::ArrayXd> wholes(offsets.data(),
                                                  Index(offsets.size()));
    double                                 noise =
      (last_digits * wholes.max(10.) + discretization.scales.round_off)
        .matrix()
        .norm();
    // Derivatives are differences, which have fewer digits.
    if (constexpr double of_a_difference = 1e-8; n_slopes() > 0)
      noise = std::max({noise, of_a_difference, std::pow(round_off(), 2. / 3)});
    // What the compression of a run has left is spread over all of its steps.
    if (runs)
      noise = std::max(noise, least_trajectory_error) *
              std::sqrt(problem().evolution.n_steps);
    // A mode's error is squared, so its last digits are of no use.
    if (constexpr double of_a_mode = 1e-6; mode_snapshots)
      noise = std::max(noise, of_a_mode);
    const Index n =
      std::min(pod.modes.cols(), (pod.singular_values.array() > noise).count());

    all_modes.resize(constants.rows(), constants.cols() + n);
    all_modes.leftCols(constants.cols()) = constants;
    all_modes.rightCols(n)               = pod.modes.leftCols(n);

    field_grams.clear();
    if (problem().fields.size() > 1 && !runs)
      for (const Column &mask : discretization.field_masks())
        field_grams.push_back(solution_norm.inner_product()(
          mask.asDiagonal() * all_modes, all_modes));

    known.clear();
    for (std::size_t k = 0; k < records.size(); ++k)
      {
        Snapshot &record = records[k];
        record.slopes.conservativeResize(rank(), Eigen::NoChange);
        record.slopes.bottomRows(n) =
          pod.coefficients.block(
            0, record.slope_column, n, record.slopes.cols()) *
          record.slope_units.asDiagonal();

        const FieldValues &sizes    = record.sizes;
        const Column       relative = pod.coefficients.col(record.column);
        Column             coefficients(rank());
        coefficients.head(constants.cols()) = record.constants;
        coefficients.tail(n) = sizes.minCoeff() * relative.head(n);
        const double rest =
          sizes.minCoeff() *
          std::hypot(pod.remainders[record.column],
                     relative.tail(relative.size() - n).norm());
        known[snapshot_parameters[k]] = {
          coefficients, FieldValues::Constant(sizes.size(), rest), sizes};
      }
  }

  template <int dim>
  const Coordinates &
  Basis<dim>::coordinates(const Parameter &mu) const
  {
    if (const auto found = known.find(mu); found != known.end())
      return found->second;

    const Column u    = solution(mu);
    Matrix       rest = lifted(u, {mu});
    Column       coefficients(rank());
    coefficients.head(constants.cols()) = remove_constants(rest);
    const auto others = all_modes.rightCols(rank() - constants.cols());
    coefficients.tail(others.cols()) =
      solution_norm.inner_product()(rest, others).transpose();
    subtract_product(others, coefficients.tail(others.cols()), rest);
    return known[mu] = {coefficients,
                        solution_norm.field_norms(rest).wholes,
                        solution_norm.field_norms(u).sizes(least_sizes)};
  }

  template <int dim>
  FieldValues
  Basis<dim>::field_projection_errors(const Parameter   &mu,
                                      const unsigned int n_modes) const
  {
    if (mode_snapshots)
      return FieldValues::Constant(
        problem().fields.size(),
        mode_snapshots->projection_error(mu, all_modes, n_modes));
    if (runs)
      return runs->projection_errors(mu, n_modes);
    const auto &[coefficients, remainders, sizes] = coordinates(mu);
    const auto  dropped = coefficients.tail(rank() - n_modes);
    FieldValues squares =
      FieldValues::Constant(sizes.size(), dropped.squaredNorm());
    for (std::size_t f = 0; f < field_grams.size(); ++f)
      squares[f] = std::abs(dropped.dot(
        field_grams[f].bottomRightCorner(dropped.size(), dropped.size()) *
        dropped));
    return (squares + remainders.square()).sqrt() / sizes;
  }

  template <int dim>
  Column
  Basis<dim>::projection_errors(const unsigned int n_modes) const
  {
    Column errors(snapshot_parameters.size());
    for (Index k = 0; k < errors.size(); ++k)
      errors[k] = projection_error(snapshot_parameters[k], n_modes);
    return errors;
  }

  template <int dim>
  template <typename Predicate>
  unsigned int
  Basis<dim>::fewest_modes(const Predicate &suffice) const
  {
    unsigned int lower = std::min<Index>(std::max<Index>(constants.cols(), 1),
                                         rank()),
                 upper = rank();
    while (lower < upper)
      if (const unsigned int middle = (lower + upper) / 2; suffice(middle))
        upper = middle;
      else
        lower = middle + 1;
    return lower;
  }

  template <int dim>
  unsigned int
  Basis<dim>::size_for(const double                  error,
                       const std::vector<Parameter> &others) const
  {
    return fewest_modes([&](const unsigned int n) {
      return projection_errors(n).maxCoeff() <= error &&
             std::all_of(
               others.begin(), others.end(), [&](const Parameter &mu) {
                 return projection_error(mu, n) <= error;
               });
    });
  }

  template <int dim>
  unsigned int
  Basis<dim>::size_for_mean_square(const double tolerance) const
  {
    return fewest_modes([&](const unsigned int n) {
      return projection_errors(n).cwiseAbs2().mean() <= tolerance;
    });
  }

  template <int dim>
  Matrix
  Basis<dim>::with_lift(const unsigned int n_modes) const
  {
    Matrix columns(all_modes.rows(), n_modes + lifting.basis.cols());
    columns.leftCols(n_modes)               = modes(n_modes);
    columns.rightCols(lifting.basis.cols()) = lifting.basis;
    return columns;
  }

  template <int dim>
  Column
  Basis<dim>::with_lift(const ColumnView &modes, const Parameter &mu) const
  {
    Column coefficients(modes.size() + lifting.basis.cols());
    coefficients.head(modes.size()) = modes;
    std::vector<dealii::Point<dim>> positions;
    lift_data->evaluate(mu, positions, coefficients.tail(lifting.basis.cols()));
    return coefficients;
  }

  template <int dim>
  Column
  Basis<dim>::reconstruct(const ColumnView &coefficients) const
  {
    const Index n_modes = coefficients.size() - lifting.basis.cols();
    return modes(n_modes) * coefficients.head(n_modes) +
           lifting.basis * coefficients.tail(lifting.basis.cols());
  }

  template <int dim>
  FieldValues
  Basis<dim>::field_errors(const Parameter  &mu,
                           const ColumnView &coefficients) const
  {
    return solution_norm.field_norms(solution(mu) - reconstruct(coefficients))
             .wholes /
           coordinates(mu).sizes;
  }

  template <int dim>
  double
  Basis<dim>::lift_error(const Parameter &mu) const
  {
    if (runs)
      return runs->lift_error(mu);
    const Column u = solution(mu);
    const Column missed =
      u - lifted(u, {mu}) - reconstruct(with_lift(Column(), mu));
    return (solution_norm.field_norms(missed).wholes / coordinates(mu).sizes)
      .maxCoeff();
  }

  template <int dim>
  Regression
  Basis<dim>::regression(const unsigned int n_modes) const
  {
    // A derivative enters as a neighbour on the tangent, as far as there is
    // room.
    constexpr double      step        = 0.03;
    constexpr std::size_t most_points = 400;
    const ParameterBox   &box         = problem().parameters;
    if (mode_snapshots || runs)
      return Regression::fit(box, {box.center()}, Matrix::Zero(n_modes, 1));
    auto   points = snapshot_parameters;
    Matrix values(n_modes, std::max(points.size(), most_points));
    Column sizes(values.cols());
    for (std::size_t k = 0; k < records.size(); ++k)
      {
        const Parameter &mu = snapshot_parameters[k];
        const auto put = [&](const std::size_t place, const Column &value) {
          values.col(Index(place)) = value;
          // Beside an offset, the sizes' own wiggles would be magnified.
          sizes[Index(place)] =
            std::hypot(records[k].sizes.maxCoeff(), value.norm());
        };
        put(k, coordinates(mu).modes.head(n_modes));
        if (records[k].slopes.cols() == 0 ||
            points.size() + box.size() > most_points)
          continue;
        for (unsigned int d = 0; d < box.size(); ++d)
          if (box[d].lower < box[d].upper)
            {
              const double from = unit_coordinate(box, mu, d);
              points.emplace_back(mu)[d] =
                value_at(box[d], from + (from > 0.5 ? -step : step));
              put(points.size() - 1,
                  values.col(Index(k)) +
                    (unit_coordinate(box, points.back(), d) - from) *
                      records[k].slopes.col(d).head(n_modes));
            }
      }
    const auto n = Index(points.size());
    return Regression::fit(box, points, values.leftCols(n), sizes.head(n));
  }

  template <int dim>
  Column
  Basis<dim>::guess(const Regression &regression, const Parameter &mu) const
  {
    Column values;
    regression.evaluate(problem().parameters, mu, values);
    return with_lift(values, mu);
  }

  template <int dim>
  ReducedNorms
  Basis<dim>::reduced_norms(const unsigned int n_modes) const
  {
    const Matrix       columns       = with_lift(n_modes);
    const Matrix       varying       = solution_norm.without_means(columns);
    const InnerProduct inner_product = solution_norm.inner_product();
    const auto         masks         = discretization.field_masks();
    const Index        n             = columns.cols(),
                n_components         = problem().element->n_components();

    ReducedNorms norms{Matrix(n, n * masks.size()),
                       Matrix::Zero(n, n_components * masks.size()),
                       least_sizes,
                       lifting.basis.cols()};
    unsigned int c = 0;
    for (Index f = 0; f < Index(masks.size()); ++f)
      {
        if (n > 0)
          norms.variations.middleCols(f * n, n) =
            norm_factor(masks[f].asDiagonal() * varying, inner_product);
        for (unsigned int i = 0; i < problem().fields[f].n_components; ++i, ++c)
          {
            const double of_one =
              inner_product.norms(discretization.space.constant(c))[0];
            for (Index j = 0; j < n; ++j)
              norms.means(j, f * n_components + i) =
                of_one * mean_of(discretization.space,
                                 discretization.scales,
                                 columns.col(j),
                                 c);
          }
      }
    return norms;
  }

  template <int dim>
  double
  Basis<dim>::round_off() const
  {
    auto sorted = offsets;
    std::sort(sorted.begin(), sorted.end());
    return std::max(discretization.scales.round_off,
                    std::numeric_limits<double>::epsilon() *
                      sorted[sorted.size() / 2]);
  }

  template class Basis<1>;
  template class Basis<2>;
  template class Basis<3>;
} // namespace dtm::internal
