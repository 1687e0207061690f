// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/basis/lifting.h"

#include "algebra/compression/eim.h"
#include "algebra/compression/pod.h"

namespace dtm::internal
{
  namespace
  {
    /** The fraction of @p data that @p approximation misses. */
    double
    misfit(const Communicator &communicator,
           const Matrix       &data,
           const Matrix       &approximation)
    {
      const double error =
        communicator.sum((data - approximation).squaredNorm());
      return error == 0 ?
               0 :
               std::sqrt(error / communicator.sum(data.squaredNorm()));
    }

    /** Each column in units of its variation, so that all count alike. */
    template <int dim>
    Matrix
    relative_data(const Discretization<dim> &discretization,
                  const InnerProduct        &inner_product,
                  Matrix                     data)
    {
      // An offset counts up to this many variations. Constant data has none,
      // and must not have its round-off magnified.
      constexpr double largest_offset = 10, least_share = 1e-5;

      for (auto values : data.colwise())
        {
          const Column varying =
            values - discretization.boundary_levels(values)(
                       discretization.dirichlet.dofs);
          const double whole = inner_product.norms(values)[0];
          if (whole > 0)
            values /=
              std::clamp(largest_offset * inner_product.norms(varying)[0],
                         least_share * whole,
                         whole);
        }
      return data;
    }

    /** The vectors that are 1 at their own point and 0 at the others'. */
    template <int dim>
    Matrix
    interpolate_empirically(Discretization<dim>     &discretization,
                            const SolutionNorm<dim> &norm,
                            const Matrix            &data,
                            const TrainingOptions   &options,
                            LiftTerms               &terms)
    {
      const Communicator &communicator = discretization.space.communicator();
      if (communicator.sum(data.squaredNorm()) == 0)
        return Matrix(data.rows(), 0);

      const Column factors =
        norm.dof_weights()(discretization.dirichlet.dofs).cwiseSqrt();
      InnerProduct inner_product = norm.extension_product();
      if (options.boundary_norm == BoundaryNorm::l2)
        inner_product.apply = [&factors,
                               plain = boundary_product(discretization)](
                                const MatrixView &h) -> Matrix {
          return factors.cwiseAbs2().asDiagonal() * plain.apply(h);
        };

      const Matrix relative =
        relative_data(discretization, inner_product, data);
      const double noise = 10 * discretization.scales.round_off;
      const double allowed =
        std::max(options.eim_tolerance, noise * noise) * double(data.cols());
      const Matrix modes =
        pod(relative,
            inner_product,
            allowed / inner_product.norms(relative).squaredNorm())
          .modes;

      const auto points =
        eim_points(factors.asDiagonal() * modes, communicator);
      terms.eim_points =
        discretization.dirichlet.points.select(points).gather(communicator);
      return cardinal_basis(modes, points, communicator);
    }

    template <int dim>
    Matrix
    fit_affine_terms(const Discretization<dim>    &discretization,
                     const std::vector<Parameter> &parameters,
                     const Matrix                 &data,
                     LiftTerms                    &terms)
    {
      terms.n_affine_terms =
        discretization.problem.affine_dirichlet_terms.size();
      terms.has_constant = terms.n_affine_terms == 0;
      const LiftCoefficients<dim>     functions(discretization.problem, terms);
      Matrix                          values(terms.size(), data.cols());
      std::vector<dealii::Point<dim>> unused;
      for (Index k = 0; k < values.cols(); ++k)
        functions.evaluate(parameters[k], unused, values.col(k));

      Matrix       vectors = product(data, pseudo_inverse(values));
      const double error   = misfit(
        discretization.space.communicator(), data, product(vectors, values));
      require(error <= 1e-10,
              "The Dirichlet data is not affine in ",
              terms.has_constant ? "a constant" :
                                   "Problem::affine_dirichlet_terms",
              ": a fraction ",
              error,
              " of it is left. Lift it by EIM.");
      return vectors;
    }

    /** Each of the @p shapes at some time, and then so many again that few
     * times are left out. */
    std::vector<Parameter>
    at_all_times(const std::vector<Parameter> &shapes, const TimeGrid &grid)
    {
      constexpr std::size_t most_times = 1000;

      // The golden ratio's multiples fall on no period of the data.
      constexpr double golden = 0.6180339887498949;

      const std::size_t      n_times = grid.n_solves() - 1;
      std::vector<Parameter> instants;
      for (std::size_t k = 0; k < shapes.size() + std::min(n_times, most_times);
           ++k)
        {
          const bool is_in_turn =
            k < TimeGrid::n_stages || (n_times <= most_times && k < n_times);
          const double solve =
            is_in_turn ? double(k) :
                         double(n_times) * std::fmod(double(k) * golden, 1.);
          instants.push_back(
            with_time(shapes[k % shapes.size()],
                      grid.time_of_solve(1 + unsigned(solve))));
        }
      return instants;
    }

    /** Interpolates it empirically over the whole domain, by terms that follow
     * the others. */
    template <int dim>
    void
    add_initial_value(const Discretization<dim>    &discretization,
                      const SolutionNorm<dim>      &norm,
                      const std::vector<Parameter> &shapes,
                      const TrainingOptions        &options,
                      Lifting                      &lifting)
    {
      const InnerProduct product = norm.inner_product();
      SnapshotSpan       span(product);
      for (const Parameter &mu : shapes)
        {
          // As in relative_data(), but a run may change far less than its
          // initial value varies.
          constexpr double least_share = 1e-3;
          const Column     u           = discretization.initial_value(mu);
          const FieldNorms norms       = norm.field_norms(u);
          if (const double size =
                std::max(norms.variations.maxCoeff(),
                         least_share * norms.wholes.maxCoeff());
              size > 0)
            span.add(u / size);
        }
      if (span.rank() == 0)
        return;
      const double noise =
        std::max(1e-10, 10 * discretization.scales.round_off);
      const Pod    all = span.pod(span.size(), 0, span.rank());
      const double allowed =
        std::max(options.eim_tolerance, noise * noise) * double(span.size());
      const Matrix modes = all.modes.leftCols(size_by_energy(
        all.singular_values, allowed / all.singular_values.squaredNorm()));

      const auto &[dofs, nodes] = discretization.initial;
      const Matrix at_nodes     = modes(dofs, Eigen::all);
      const auto   points =
        eim_points(norm.dof_weights()(dofs).cwiseSqrt().asDiagonal() * at_nodes,
                   product.communicator);
      lifting.terms.initial_points =
        nodes.select(points).gather(product.communicator);

      Matrix vectors = Matrix::Zero(modes.rows(), modes.cols());
      vectors(dofs, Eigen::all) =
        cardinal_basis(at_nodes, points, product.communicator);
      for (auto vector : vectors.colwise())
        discretization.space.distribute(vector);
      lifting.basis.conservativeResize(vectors.rows(), lifting.terms.size());
      lifting.basis.rightCols(vectors.cols()) = vectors;
    }
  } // namespace

  template <int dim>
  Lifting
  train_lifting(Discretization<dim>           &discretization,
                const SolutionNorm<dim>       &norm,
                const std::vector<Parameter>  &shapes,
                const std::function<Column()> &central_snapshot,
                const TrainingOptions         &options)
  {
    const Problem<dim> &problem = discretization.problem;
    const auto          parameters =
      is_in_time(problem) ? at_all_times(shapes, grid_of(problem)) : shapes;
    Matrix data(discretization.dirichlet.dofs.size(), parameters.size());
    for (Index k = 0; k < data.cols(); ++k)
      data.col(k) = discretization.dirichlet_values(parameters[k]);
    const bool is_constant =
      misfit(discretization.space.communicator(),
             data,
             data.col(0).replicate(1, data.cols())) <= 1e-14;

    Lift lift = options.lift;
    if (lift == Lift::automatic && is_constant && !problem.kernel->is_linear())
      lift = Lift::reference;
    // No one state stands for a run.
    if (lift == Lift::reference && is_in_time(problem))
      lift = Lift::automatic;
    const bool is_affine =
      lift == Lift::affine ||
      (lift != Lift::eim && !problem.affine_dirichlet_terms.empty());

    Lifting lifting{{discretization.dirichlet.points.select({})}, {}};
    if (lift != Lift::reference || !is_constant)
      lifting.basis = norm.lift(
        is_affine ?
          fit_affine_terms(discretization, parameters, data, lifting.terms) :
          interpolate_empirically(
            discretization, norm, data, options, lifting.terms));
    if (is_in_time(problem) && problem.evolution.initial_value)
      add_initial_value(discretization, norm, shapes, options, lifting);
    if (lift != Lift::reference)
      return lifting;

    const Column reference     = central_snapshot();
    lifting.terms.has_constant = true;
    lifting.basis.conservativeResize(reference.size(), lifting.terms.size());
    lifting.basis.rightCols(1) =
      is_constant ?
        reference :
        Column(reference -
               norm.lift(Column(reference(discretization.dirichlet.dofs))));
    return lifting;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Lifting train_lifting(Discretization<dim> &,                        \
                                 const SolutionNorm<dim> &,                    \
                                 const std::vector<Parameter> &,               \
                                 const std::function<Column()> &,              \
                                 const TrainingOptions &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
