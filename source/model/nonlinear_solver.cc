// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/model/nonlinear_solver.h>

namespace dtm::internal
{
  template <int dim>
  NonlinearSolver<dim>::NonlinearSolver(Discretization<dim> &discretization)
    : discretization(discretization)
    , jacobian(discretization.make_system(
        true,
        discretization.problem.kernel->is_symmetric()))
  {
  }

  template <int dim>
  double
  NonlinearSolver<dim>::norm(Column residual) const
  {
    discretization.space.condense(residual);
    return std::sqrt(
      discretization.space.communicator().sum(residual.squaredNorm()));
  }

  template <int dim>
  Column
  NonlinearSolver<dim>::solve(const Parameter &mu)
  {
    const auto &kernel = *discretization.problem.kernel;
    discretization.move(mu);
    Column u = Column::Zero(discretization.space.n_owned());
    discretization.impose(discretization.dirichlet_values(mu), u);

    std::vector<double> history;
    while (history.size() < 50)
      {
        const Column residual =
          discretization.assemble(kernel, u, jacobian.get());
        history.push_back(norm(residual));
        if (!std::isfinite(history.back()))
          break;
        if (history.back() <= 1e-11 * history.front())
          return u;
        const Column step = jacobian->solve(residual);
        if (kernel.is_linear())
          return u - step;
        double length = 1;
        while (length > 1e-3 &&
               !(norm(discretization.assemble(
                   kernel, u - length * step, nullptr)) < history.back()))
          length /= 2;
        u -= length * step;
      }
    throw ComputationError(
      concat("Newton's method did not converge at ",
             discretization.problem.parameters.describe(mu),
             ": the residual went from ",
             history.front(),
             " to ",
             history.back(),
             "."));
  }

  template class NonlinearSolver<1>;
  template class NonlinearSolver<2>;
  template class NonlinearSolver<3>;
} // namespace dtm::internal
