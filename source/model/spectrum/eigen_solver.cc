// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/spectrum/eigen_solver.h"

#include <dtm/base/errors.h>
#include <dtm/detail/pointwise_kernel.h>

#include "base/box/unit_box.h"
#include "model/assembly/mesh_assembler.h"
#include "model/spectrum/lanczos.h"

#include <random>

namespace dtm::internal
{
  namespace
  {
    Matrix
    side_by_side(const MatrixView &a, const MatrixView &b)
    {
      Matrix both(a.rows(), a.cols() + b.cols());
      both.leftCols(a.cols())  = a;
      both.rightCols(b.cols()) = b;
      return both;
    }
  } // namespace

  template <int dim>
  std::pair<Matrix, Matrix>
  project_pair(Discretization<dim> &discretization,
               const Parameter     &mu,
               const MatrixView    &vectors)
  {
    const auto project = [&](Discretization<dim> &part) -> Matrix {
      part.move(mu);
      const Matrix cell_wise = part.assembler().on_cells(vectors);
      return part.assembler()
        .project(Column::Zero(cell_wise.rows()), cell_wise, cell_wise)
        .rightCols(vectors.cols());
    };
    return {project(discretization), project(*discretization.mass)};
  }

  template <int dim>
  Column
  eigenvalues_of(Discretization<dim> &discretization, const Spectrum &spectrum)
  {
    const auto [stiffness, mass] = project_pair(
      discretization,
      spectrum.mu,
      spectrum.vectors.leftCols(n_kept_modes(discretization.problem)));
    return stiffness.diagonal().cwiseQuotient(mass.diagonal());
  }

  template <int dim>
  Column
  outputs_of(Discretization<dim> &discretization,
             const Spectrum      &spectrum,
             const Parameter     &mu)
  {
    const Eigenproblem<dim> &wanted = discretization.problem.eigenproblem;
    const auto [stiffness, mass]    = project_pair(
      discretization,
      mu,
      spectrum.vectors.leftCols(n_kept_modes(discretization.problem)));
    const auto sums =
      discretization.assembler().outputs(Column::Zero(spectrum.vectors.rows()));
    Column outputs(sums.size() + wanted.n_eigenvalues);
    std::copy(sums.begin(), sums.end(), outputs.begin());
    outputs.tail(wanted.n_eigenvalues) = eigenvalues_or_frequencies(
      eigenpairs(stiffness, mass, false).values.head(wanted.n_eigenvalues),
      wanted.gives_frequencies);
    return outputs;
  }

  template <int dim>
  Matrix
  gradients_of(Discretization<dim> &discretization, const Spectrum &spectrum)
  {
    const Parameter &mu        = spectrum.mu;
    const Column     here      = outputs_of(discretization, spectrum, mu);
    Matrix           gradients = Matrix::Zero(here.size(), Index(mu.size()));
    for (unsigned int d = 0; d < mu.size(); ++d)
      for (const auto &[value, weight] :
           Difference(
             discretization.problem.parameters,
             mu,
             d,
             std::max(eigenvalue_round_off, discretization.scales.round_off))
             .terms)
        {
          Parameter moved = mu;
          moved[d]        = value;
          gradients.col(d) +=
            weight * (outputs_of(discretization, spectrum, moved) - here);
        }
    return gradients;
  }

  template <int dim>
  EigenSolver<dim>::EigenSolver(Discretization<dim> &discretization)
    : discretization(discretization)
    , shifted(discretization.make_system(true, true))
    , mass(discretization.make_system(true, true))
    , filters_zeros(!discretization.problem.element->is_primitive())
    , share_of_scale(filters_zeros ? 1e-7 : 1e-11)
  {
    Column free = Column::Ones(discretization.space.n_owned());
    discretization.space.zero_constrained(free);
    n_free = Index(discretization.space.communicator().sum(free.sum()));
    const Index needed = n_kept_modes(discretization.problem) + 4;
    require(n_free >= needed,
            "The mesh has only ",
            n_free,
            " free unknowns, and these eigenvalues need ",
            needed,
            ". Refine it, or ask for fewer.");
  }

  template <int dim>
  void
  EigenSolver<dim>::factorize(const Parameter &mu)
  {
    const DofSpace &space = discretization.space;
    const auto      trace = [&](Discretization<dim> &part,
                           SparseSystem        &matrix,
                           const char          *name) {
      part.move(mu);
      part.assembler().assemble(Column::Zero(space.n_owned()), &matrix);
      Column diagonal = matrix.diagonal();
      space.zero_constrained(diagonal);
      const double sum = space.communicator().sum(diagonal.sum());
      if (!std::isfinite(sum))
        throw ComputationError(concat(
          "The ", name, " matrix holds NaN or infinity. Check its kernel."));
      require(matrix.is_symmetric(),
              "The ",
              name,
              " matrix is not symmetric, as an eigenproblem needs. Check its "
                   "kernel.");
      require(
        sum > 0 &&
          space.communicator().sum(double((diagonal.array() < 0).count())) == 0,
        "The ",
        name,
        " matrix is not positive, as an eigenproblem needs. Check its sign.");
      return sum;
    };
    scale = trace(discretization, *shifted, "stiffness");
    scale /= trace(*discretization.mass, *mass, "mass");
    shift = share_of_scale * scale;
    shifted->add(shift, *mass);
    shifted->factorize();
    require(
      shifted->method() != "LU",
      "The stiffness matrix is indefinite, so it has negative eigenvalues. Add "
      "a multiple of the mass to it, which shifts them all.");
  }

  template <int dim>
  Matrix
  EigenSolver<dim>::apply_mass(const MatrixView &vectors) const
  {
    Matrix products = mass->multiply(vectors);
    for (auto column : products.colwise())
      discretization.space.zero_constrained(column);
    return products;
  }

  template <int dim>
  Eigenpairs
  EigenSolver<dim>::search(const Parameter &mu,
                           const Matrix    &known,
                           const Index      n,
                           const double     tolerance)
  {
    const DofSpace    &space = discretization.space;
    const InnerProduct dot{[](const MatrixView &v) { return Matrix(v); },
                           space.communicator()};
    const Matrix       weighted = apply_mass(known);
    LanczosProblem     problem{
      [&](const MatrixView &loads) {
        Matrix solutions =
          shifted->solve(loads - product(weighted, dot(known, loads)));
        // Each eigenvalue's factor is then lambda / (lambda + s)^2.
        if (filters_zeros)
          solutions -= shift * shifted->solve(apply_mass(solutions));
        subtract_product(known, dot(weighted, solutions), solutions);
        return Matrix(scale * solutions);
      },
      {[this](const MatrixView &v) { return apply_mass(v); },
           space.communicator()},
      Column(space.n_owned()),
      n_free - known.cols()};
    std::mt19937 engine(space.communicator().rank() + known.cols());
    for (double &entry : problem.start)
      entry = double(engine()) / std::mt19937::max() - 0.5;
    space.zero_constrained(problem.start);
    space.distribute(problem.start);
    require(problem.dimension > n,
            "The mesh has too few unknowns for these eigenvalues. Refine it, "
            "or ask for fewer.");

    // One more step rids them of what M does not see.
    Matrix found =
      problem.apply_a(apply_mass(dominant_eigenvectors(problem, n, tolerance)));
    found *= problem.mass.norms(found).cwiseInverse().asDiagonal();
    const auto [stiffness, inertia] = project_pair(discretization, mu, found);
    return {stiffness.diagonal().cwiseQuotient(inertia.diagonal()), found};
  }

  template <int dim>
  bool
  EigenSolver<dim>::is_zero(const double eigenvalue) const
  {
    // A cell's matrix has round-off of its own. Pointwise physics sums the
    // squares of a mode's strains, so a slender part's bending stands out far
    // below that.
    constexpr double of_cell_matrices = 1e-14, of_squares = 1e-18,
                     least_resolved = 1e-16;
    if (!has_tuned_path(discretization.problem))
      return eigenvalue < of_cell_matrices * scale;
    if (eigenvalue <
        scale * std::max(of_squares,
                         1e3 * std::pow(discretization.scales.round_off, 2)))
      return true;
    if (eigenvalue < least_resolved * scale)
      throw ComputationError(
        "The lowest eigenvalue is lost in round-off, as that of a very slender "
        "part is. Use fewer cells across it.");
    return false;
  }

  template <int dim>
  std::pair<Eigenpairs, Matrix>
  EigenSolver<dim>::find_lowest(const Parameter &mu)
  {
    constexpr double exact = 1e-9, rough = 1e-3;
    constexpr Index  most_zeros = 60;

    const Index n_kept   = n_kept_modes(discretization.problem);
    const Index n_wanted = discretization.problem.eigenproblem.n_eigenvalues;
    Matrix      zeros(discretization.space.n_owned(), 0);
    Eigenpairs  modes{{}, zeros};
    for (Index n = n_kept; n > 0;)
      {
        const Eigenpairs found =
          search(mu, side_by_side(modes.vectors, zeros), n, exact);
        if (filters_zeros && is_noise(found.values.minCoeff()))
          return {{found.values, {}}, zeros};

        const Index n_zeros = zeros.cols();
        for (Index i = 0; i < n; ++i)
          if (is_zero(found.values[i]))
            zeros = side_by_side(zeros, found.vectors.col(i));
        require(zeros.cols() <= most_zeros,
                "The stiffness has over ",
                most_zeros,
                " eigenvalues of zero. Check the kernel, its quadrature, and "
                "that the mesh is in one piece.");
        // Beside a zero, the others have lost digits.
        if (zeros.cols() > n_zeros)
          continue;

        modes.vectors = side_by_side(modes.vectors, found.vectors);
        const auto [stiffness, inertia] =
          project_pair(discretization, mu, modes.vectors);
        const Eigenpairs sorted = eigenpairs(stiffness, inertia);
        modes                   = {sorted.values.head(n_kept),
                                   product(modes.vectors, sorted.vectors.leftCols(n_kept))};
        const double next =
          search(mu, side_by_side(modes.vectors, zeros), 1, rough).values[0];
        n = next < (1 - 1e-8) * modes.values[n_wanted - 1] ? 1 : 0;
      }

    return {modes, zeros};
  }

  template <int dim>
  std::pair<Eigenpairs, Matrix>
  EigenSolver<dim>::find_with_fitting_shift(const Parameter &mu)
  {
    // The filter hides what lies far below the shift. But the smaller that is,
    // the more it magnifies the zeros' round-off.
    constexpr double       wide_gap = 100, least_gap = 3, leap = 10;
    constexpr unsigned int most_attempts = 8;

    double least_share = 0;
    for (unsigned int attempt = 0; attempt < most_attempts; ++attempt)
      {
        factorize(mu);
        auto         found  = find_lowest(mu);
        const double lowest = found.first.values.minCoeff();
        if (!filters_zeros ||
            lowest >=
              (share_of_scale > least_share ? wide_gap : least_gap) * shift)
          return found;
        if (is_noise(lowest))
          least_share = share_of_scale *= leap;
        else if (share_of_scale > least_share)
          share_of_scale =
            std::max(least_share, lowest / scale / (least_gap * wide_gap));
        else
          break;
      }
    throw ComputationError(
      "The lowest eigenvalues cannot be told from the round-off of the zeros. "
      "Use a mesh whose cells differ less in size, or coefficients of less "
      "contrast.");
  }

  template <int dim>
  const Spectrum &
  EigenSolver<dim>::solve(const Parameter &mu)
  {
    if (last && last->mu == mu)
      return *last;
    last.reset();
    auto [modes, zeros] = find_with_fitting_shift(mu);
    ++n_solves;

    // Each mode's largest entry is positive.
    const Communicator &ranks = discretization.space.communicator();
    for (auto mode : modes.vectors.colwise())
      if (ranks.largest(mode.maxCoeff()).first <
          ranks.largest(-mode.minCoeff()).first)
        mode *= -1;
    return last.emplace(Spectrum{mu, side_by_side(modes.vectors, zeros)});
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::pair<Matrix, Matrix> project_pair(                             \
    Discretization<dim> &, const Parameter &, const MatrixView &);             \
  template Column eigenvalues_of(Discretization<dim> &, const Spectrum &);     \
  template Column outputs_of(                                                  \
    Discretization<dim> &, const Spectrum &, const Parameter &);               \
  template Matrix gradients_of(Discretization<dim> &, const Spectrum &);       \
  template class EigenSolver<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
