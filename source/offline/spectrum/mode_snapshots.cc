// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/spectrum/mode_snapshots.h"

#include "model/assembly/mesh_assembler.h"

namespace dtm::internal
{
  template <int dim>
  ModeSnapshots<dim>::ModeSnapshots(Discretization<dim>     &discretization,
                                    Snapshots<dim>          &snapshots,
                                    const SolutionNorm<dim> &norm,
                                    Parameter                central)
    : central(std::move(central))
    , discretization(discretization)
    , snapshots(snapshots)
    , norm(norm)
  {
  }

  template <int dim>
  const Column &
  ModeSnapshots<dim>::eigenvalues(const Parameter &mu)
  {
    if (known_eigenvalues.count(mu) == 0)
      known_eigenvalues.emplace(
        mu, eigenvalues_of(discretization, snapshots.spectrum(mu)));
    return known_eigenvalues[mu];
  }

  template <int dim>
  Matrix
  ModeSnapshots<dim>::normalized(const MatrixView &vectors) const
  {
    return vectors *
           norm.inner_product().norms(vectors).cwiseInverse().asDiagonal();
  }

  template <int dim>
  Matrix
  ModeSnapshots<dim>::null_parts(Matrix vectors)
  {
    constexpr double       share_of_first = 1e-4;
    constexpr unsigned int n_passes       = 3;

    const SystemMatrix &gram = norm.constrained_matrix();
    if (!shifted)
      {
        const Column first = snapshots(central);
        shifted            = discretization.make_system(true, true);
        discretization.move(central);
        discretization.assembler().assemble(Column::Zero(first.size()),
                                            shifted.get());
        const auto square = [&](const SystemMatrix &matrix) {
          return discretization.space.communicator().sum(
            first.dot(matrix.multiply(first).col(0)));
        };
        shift = share_of_first * square(*shifted) / square(gram);
        shifted->add(shift, gram);
      }
    for (unsigned int pass = 0; pass < n_passes; ++pass)
      {
        Matrix loads = gram.multiply(vectors);
        for (auto load : loads.colwise())
          discretization.space.zero_constrained(load);
        vectors = shift * shifted->solve(std::move(loads));
      }
    return vectors;
  }

  template <int dim>
  Matrix
  ModeSnapshots<dim>::weighted(const Parameter &mu)
  {
    // A mode that is not asked for counts the more, the nearer it is to
    // entering.
    Matrix        vectors  = normalized(snapshots.spectrum(mu).vectors);
    const Column &values   = eigenvalues(mu);
    const Index   n_wanted = discretization.problem.eigenproblem.n_eigenvalues;
    for (Index i = n_wanted; i < values.size(); ++i)
      vectors.col(i) *= std::pow(values[n_wanted - 1] / values[i], 2);
    if (discretization.problem.element->is_primitive())
      return vectors;

    // The modes of two shapes differ by nearly a gradient, whose eigenvalue
    // would lie anywhere. Apart, gradients have the eigenvalue zero, and the
    // rest none near it.
    Matrix parts(vectors.rows(), 2 * vectors.cols());
    parts.rightCols(vectors.cols()) = null_parts(vectors);
    parts.leftCols(vectors.cols())  = vectors - parts.rightCols(vectors.cols());
    return parts;
  }

  template <int dim>
  double
  ModeSnapshots<dim>::projection_error(const Parameter   &mu,
                                       const Matrix      &basis,
                                       const unsigned int n)
  {
    if (projections.count(mu) == 0)
      {
        Matrix rests = normalized(snapshots.spectrum(mu).vectors.leftCols(
          discretization.problem.eigenproblem.n_eigenvalues));
        Matrix found(basis.cols() + 1, rests.cols());
        found.topRows(basis.cols()) =
          norm.inner_product()(rests, basis).transpose();
        subtract_product(basis, found.topRows(basis.cols()), rests);
        found.bottomRows(1) = norm.inner_product().norms(rests).transpose();
        projections.emplace(mu, found.cwiseAbs2());
      }
    const Matrix &squares = projections[mu];
    return squares.bottomRows(squares.rows() - n).colwise().sum().maxCoeff();
  }

  template class ModeSnapshots<1>;
  template class ModeSnapshots<2>;
  template class ModeSnapshots<3>;
} // namespace dtm::internal
