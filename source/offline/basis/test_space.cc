// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/basis/test_space.h"

#include "model/assembly/mesh_assembler.h"
#include "model/nonlinear/linearization.h"

namespace dtm::internal
{
  namespace
  {
    /**
     * How many Jacobians a mode meets by default. The POD takes cubic time, and
     * a large basis shares the Jacobians out.
     */
    Index
    jacobians_for(const unsigned int mode)
    {
      return mode < 20 ? 17 : 8;
    }
  } // namespace

  template <int dim>
  TestSpaces<dim>::TestSpaces(const Basis<dim> &basis,
                              const Log        &log,
                              Matrix            adjoints)
    : basis(basis)
    , log(log)
    , adjoints(std::move(adjoints))
    , representers(basis.norm().inner_product())
  {
  }

  template <int dim>
  void
  TestSpaces<dim>::prepare(const unsigned int n_modes)
  {
    const unsigned int first = starts.size() - 1;
    if (n_modes <= first)
      return;

    const ParameterBox &box    = basis.problem().parameters;
    const unsigned int  wanted = basis.options.n_test_space_snapshots;
    const auto          chosen = spread_out(
      box, basis.parameters(), wanted > 0 ? wanted : jacobians_for(0));
    const auto n_chosen = Index(chosen.size());

    std::vector<Matrix> images;
    for (unsigned int n = first; n < n_modes; ++n)
      {
        images.emplace_back(basis.discretization.space.n_owned(),
                            wanted > 0 ? n_chosen :
                                         std::min(n_chosen, jacobians_for(n)));
        starts.push_back(starts.back() + images.back().cols());
      }

    Progress progress(log, "Test space", n_chosen + images.size());
    {
      Linearization<dim> jacobian(basis.discretization);
      for (Index k = 0; k < n_chosen; ++k, progress.advance())
        {
          const Parameter &mu = basis.parameters()[chosen[k]];
          jacobian.reinit(mu, basis.solution(mu));
          for (unsigned int n = first; n < n_modes; ++n)
            if (const Index turn =
                  (k + n_chosen - starts[n] % n_chosen) % n_chosen;
                turn < images[n - first].cols())
              images[n - first].col(turn) =
                jacobian.multiply(basis.modes(n_modes).col(n));
        }
    }

    // A Jacobian's size can move by decades over the box.
    const SolutionNorm<dim> &norm = basis.norm();
    for (Matrix &image : images)
      {
        const Matrix found = norm.riesz(norm.balanced(std::move(image)));
        const Column norms = norm.inner_product().norms(found);
        representers.add(
          found * Column((norms.array() > 0).select(norms.cwiseInverse(), 0.))
                    .asDiagonal());
        progress.advance();
      }
  }

  template <int dim>
  Matrix
  TestSpaces<dim>::for_modes(const unsigned int n_modes)
  {
    if (n_modes == 0)
      return basis.modes(0);
    prepare(n_modes);

    const TrainingOptions &options = basis.options;
    const Index            n       = starts[n_modes];
    Index                  size =
      Index(std::ceil(options.test_functions_per_mode * n_modes - 1e-9));
    if (options.test_space_tolerance > 0)
      size = std::max<Index>(
        n_modes,
        size_by_energy(representers.pod(n, 0, 0).singular_values,
                       options.test_space_tolerance));

    Matrix space = representers.pod(n, 0, size).modes;
    if (space.cols() < n_modes)
      throw ComputationError(
        concat("The test space has only ",
               space.cols(),
               " functions for ",
               n_modes,
               " modes, so the Jacobian is singular on them."));
    space = basis.norm().balanced(std::move(space));
    space.conservativeResize(Eigen::NoChange, space.cols() + adjoints.cols());
    if (adjoints.cols() > 0)
      space.rightCols(adjoints.cols()) = adjoints;
    return space;
  }

  template <int dim>
  Matrix
  relative_adjoints(const Basis<dim> &basis, Truth<dim> &truth)
  {
    constexpr std::size_t n_snapshots    = 4;
    Discretization<dim>  &discretization = basis.discretization;
    Matrix                adjoints(discretization.space.n_owned(), 0);
    Linearization<dim>    jacobian(discretization);
    for (const std::size_t k : spread_out(
           basis.problem().parameters, basis.parameters(), n_snapshots))
      {
        const Parameter &mu    = basis.parameters()[k];
        const Column     sizes = truth.output_sizes().at(truth.outputs(mu));
        const Column     u     = basis.solution(mu);
        jacobian.reinit(mu, u);
        const Matrix found = jacobian.solve_transposed(
          discretization.assembler().output_derivatives(u));
        for (Index i = 0; i < found.cols(); ++i)
          if (const double norm = std::sqrt(basis.communicator().sum(
                                    found.col(i).squaredNorm())) /
                                  sizes[i];
              norm > 0 && std::isfinite(norm))
            {
              adjoints.conservativeResize(Eigen::NoChange, adjoints.cols() + 1);
              adjoints.rightCols(1) = found.col(i) / sizes[i];
            }
      }
    return adjoints;
  }

  template Matrix
  relative_adjoints(const Basis<1> &, Truth<1> &);
  template Matrix
  relative_adjoints(const Basis<2> &, Truth<2> &);
  template Matrix
  relative_adjoints(const Basis<3> &, Truth<3> &);
  template class TestSpaces<1>;
  template class TestSpaces<2>;
  template class TestSpaces<3>;
} // namespace dtm::internal
