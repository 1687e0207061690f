// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/time/run_snapshots.h"

#include "offline/basis/basis.h"

namespace dtm::internal
{
  namespace
  {
    /** The squared norm of each field, in a row, for each column of @p
     * coefficients. */
    Eigen::ArrayXXd
    squares(const std::vector<Matrix> &grams, const MatrixView &coefficients)
    {
      Eigen::ArrayXXd result(grams.size(), coefficients.cols());
      for (Index f = 0; f < result.rows(); ++f)
        result.row(f) = product(grams[f], coefficients)
                          .cwiseProduct(coefficients)
                          .colwise()
                          .sum()
                          .cwiseAbs();
      return result;
    }

    FieldValues
    largest_norms(const Eigen::ArrayXXd &squares)
    {
      return squares.rowwise().maxCoeff().sqrt();
    }
  } // namespace

  template <int dim>
  Trajectory
  RunSnapshots<dim>::whole_run(const Parameter &mu) const
  {
    Trajectory  run = snapshots.trajectory(mu);
    const Index n = run.vectors.cols(), n_steps = run.coefficients.cols();
    for (auto vector : run.vectors.colwise())
      basis.level_floating(vector);
    run.vectors.conservativeResize(Eigen::NoChange, n + 1);
    run.vectors.col(n) = basis.discretization.initial_value(mu);

    Matrix coefficients = Matrix::Zero(n + 1, n_steps + 1);
    coefficients.topRightCorner(run.coefficients.rows(), n_steps) =
      run.coefficients;
    coefficients(n, 0) = 1;
    run.coefficients   = std::move(coefficients);
    return run;
  }

  template <int dim>
  typename RunSnapshots<dim>::Grams
  RunSnapshots<dim>::grams_of(const MatrixView &vectors) const
  {
    const Matrix images = basis.norm().inner_product().apply(vectors);
    const auto   masks  = basis.discretization.field_masks();
    Grams        grams;
    for (const Column &mask : masks)
      {
        Matrix &gram = grams.emplace_back(
          masks.size() == 1 ?
            transposed_product(vectors, images) :
            transposed_product(mask.asDiagonal() * vectors, images));
        basis.communicator().sum(gram.data(), gram.size());
      }
    return grams;
  }

  template <int dim>
  FieldNorms
  RunSnapshots<dim>::norms_of(const Trajectory &run) const
  {
    const Matrix         &c          = run.coefficients;
    const Matrix          varying    = basis.norm().without_means(run.vectors);
    const Grams           of_means   = grams_of(run.vectors - varying);
    const Eigen::ArrayXXd variations = squares(grams_of(varying), c);
    return {
      largest_norms(variations + squares(of_means, c.colwise() - c.col(0))),
      largest_norms(variations + squares(of_means, c))};
  }

  template <int dim>
  FieldNorms
  RunSnapshots<dim>::norms(const Parameter &mu) const
  {
    return norms_of(whole_run(mu));
  }

  template <int dim>
  Matrix
  RunSnapshots<dim>::remove_lift(const Parameter &mu, Trajectory &run) const
  {
    const auto   &dofs = basis.discretization.dirichlet.dofs;
    const Matrix &lift = basis.lift();
    const Index   n    = run.vectors.cols() - 1,
                n_terms =
                  lift.cols() -
                  Index(basis.lift_terms().initial_points.sources.size());

    Matrix terms = Matrix::Zero(lift.cols(), n + 1);
    terms.col(n) = basis.lifts_in_time(mu).col(0);
    if (n_terms > 0)
      {
        const InnerProduct plain{InnerProduct().apply, basis.communicator()};
        const Matrix       on_boundary = lift(dofs, Eigen::seqN(0, n_terms));
        const Column       scales      = plain.norms(on_boundary)
                                .cwiseMax(std::numeric_limits<double>::min())
                                .cwiseInverse();
        const Matrix scaled = on_boundary * scales.asDiagonal();
        terms.topLeftCorner(n_terms, n) =
          scales.asDiagonal() * pseudo_inverse(plain(scaled, scaled)) *
          plain(scaled, Matrix(run.vectors(dofs, Eigen::seqN(0, n))));
      }
    subtract_product(lift, terms, run.vectors);
    return terms;
  }

  template <int dim>
  Matrix
  RunSnapshots<dim>::weighted(const Parameter   &mu,
                              const FieldValues &sizes) const
  {
    Trajectory run = whole_run(mu);

    remove_lift(mu, run);

    // The rows of a trajectory's coefficients are orthogonal.
    const Index n       = run.vectors.cols() - 1;
    Column      weights = run.coefficients.topRows(n).rowwise().norm();
    weights.tail(n_stages()).setOnes();
    Matrix vectors =
      run.vectors.leftCols(n) * (weights / sizes.minCoeff()).asDiagonal();
    vectors(basis.discretization.dirichlet.dofs, Eigen::all).setZero();
    basis.remove_constants(vectors);

    constexpr double       share_of_tolerance = 1e-3;
    const TrainingOptions &options            = basis.options;
    const double           negligible =
      share_of_tolerance * (options.tolerance > 0 ?
                              options.tolerance :
                              std::sqrt(options.pod_tolerance));
    const Column lengths = basis.norm().inner_product().norms(vectors);
    // An impulse can be far larger than all that follows.
    for (Index j = n - n_stages(); j < n; ++j)
      vectors.col(j) /= std::max(1., lengths[j]);
    std::vector<Index> kept{0};
    for (Index j = 1; j < n; ++j)
      if (lengths[j] > negligible)
        kept.push_back(j);
    return vectors(Eigen::all, kept);
  }

  template <int dim>
  void
  RunSnapshots<dim>::forget_projections()
  {
    known.clear();
    of_basis.clear();
  }

  template <int dim>
  const typename RunSnapshots<dim>::Grams &
  RunSnapshots<dim>::basis_grams()
  {
    if (of_basis.empty())
      of_basis = grams_of(basis.with_lift(basis.rank()));
    return of_basis;
  }

  template <int dim>
  typename RunSnapshots<dim>::Projection &
  RunSnapshots<dim>::projection(const Parameter &mu)
  {
    if (const auto found = known.find(mu); found != known.end())
      return found->second;

    Trajectory        run   = whole_run(mu);
    const FieldValues sizes = norms_of(run).sizes(basis.least_field_sizes());
    const Matrix      terms = remove_lift(mu, run);

    // No mode holds any of the initial value.
    const auto  modes    = basis.modes(basis.rank());
    const Index n        = run.vectors.cols() - 1;
    Matrix      in_basis = Matrix::Zero(modes.cols() + terms.rows(), n + 1);
    in_basis.bottomRows(terms.rows()) = terms;
    Matrix       later                = run.vectors.leftCols(n);
    const Matrix of_constants         = basis.remove_constants(later);
    const auto   others = modes.rightCols(modes.cols() - of_constants.rows());
    const Matrix along =
      basis.norm().inner_product()(later, others).transpose();
    subtract_product(others, along, later);
    run.vectors.leftCols(n)                                 = later;
    in_basis.topLeftCorner(of_constants.rows(), n)          = of_constants;
    in_basis.block(of_constants.rows(), 0, along.rows(), n) = along;

    Grams rest       = grams_of(std::exchange(run.vectors, {}));
    return known[mu] = {
             std::move(run), sizes, std::move(in_basis), std::move(rest)};
  }

  template <int dim>
  Matrix
  RunSnapshots<dim>::leading(const Projection  &at,
                             const unsigned int n_modes) const
  {
    const Index n_terms = basis.lift_terms().size();
    Matrix      kept(n_modes + n_terms, at.in_basis.cols());
    kept.topRows(n_modes)    = at.in_basis.topRows(n_modes);
    kept.bottomRows(n_terms) = at.in_basis.bottomRows(n_terms);
    return kept;
  }

  template <int dim>
  Matrix
  RunSnapshots<dim>::projected(const Parameter &mu, const unsigned int n_modes)
  {
    const Projection &at = projection(mu);
    return product(leading(at, n_modes), at.run.coefficients);
  }

  template <int dim>
  std::optional<Column>
  RunSnapshots<dim>::first_stage(const Parameter   &mu,
                                 const unsigned int n_modes)
  {
    if (n_stages() == 0)
      return std::nullopt;
    const Matrix vectors = leading(projection(mu), n_modes);
    return vectors.col(vectors.cols() - 1 - n_stages());
  }

  template <int dim>
  FieldValues
  RunSnapshots<dim>::errors(const Parameter &mu, const MatrixView &states)
  {
    const Projection &at      = projection(mu);
    const Index       n_terms = basis.lift_terms().size(),
                n_modes       = states.rows() - n_terms;
    Matrix misses             = product(at.in_basis, at.run.coefficients);
    misses.topRows(n_modes) -= states.topRows(n_modes);
    misses.bottomRows(n_terms) -= states.bottomRows(n_terms);
    return largest_norms(squares(basis_grams(), misses) +
                         squares(at.rest, at.run.coefficients)) /
           at.sizes;
  }

  template <int dim>
  FieldValues
  RunSnapshots<dim>::projection_errors(const Parameter   &mu,
                                       const unsigned int n_modes)
  {
    Projection &at = projection(mu);
    if (at.errors.count(n_modes) == 0)
      {
        const Index n       = basis.rank() - n_modes;
        const auto  dropped = at.in_basis.middleRows(n_modes, n);
        Grams       grams   = at.rest;
        for (std::size_t f = 0; f < grams.size() && n > 0; ++f)
          grams[f] += transposed_product(
            dropped,
            product(basis_grams()[f].block(n_modes, n_modes, n, n), dropped));
        at.errors[n_modes] =
          largest_norms(squares(grams, at.run.coefficients)) / at.sizes;
      }
    return at.errors[n_modes];
  }

  template <int dim>
  double
  RunSnapshots<dim>::lift_error(const Parameter &mu)
  {
    const Projection &at     = projection(mu);
    const Matrix      lifts  = basis.lifts_in_time(mu);
    const Index       n      = at.run.coefficients.cols() - 1;
    Matrix            misses = Matrix::Zero(at.in_basis.rows(), n);
    misses.bottomRows(lifts.rows()) =
      at.in_basis.bottomRows(lifts.rows()) * at.run.coefficients.rightCols(n) -
      lifts.rightCols(n);
    return (largest_norms(squares(basis_grams(), misses))
              .max(
                largest_norms(squares(at.rest, at.run.coefficients.col(0)))) /
            at.sizes)
      .maxCoeff();
  }

  template class RunSnapshots<1>;
  template class RunSnapshots<2>;
  template class RunSnapshots<3>;
} // namespace dtm::internal
