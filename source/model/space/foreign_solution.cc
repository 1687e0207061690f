// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/space/foreign_solution.h"

#include <dtm/base/errors.h>

#include "model/assembly/mesh_assembler.h"

namespace dtm::internal
{
  template <int dim>
  void
  check_solution(const Discretization<dim>    &discretization,
                 const Parameter              &mu,
                 const dealii::Vector<double> &solution,
                 const std::string            &subject)
  {
    const DofSpace &space = discretization.space;
    const auto refuse_if  = [&](const bool is_faulty, const auto &...fault) {
      const std::string message =
        space.communicator().first_message(is_faulty ? concat(fault...) : "");
      require(message.empty(),
              subject,
              " at ",
              discretization.problem.parameters.describe(mu),
              message);
    };
    refuse_if(solution.size() != space.n_owned(),
              " has the wrong length: ",
              solution.size(),
              " entries for ",
              space.n_owned(),
              " locally owned dofs. Use the model's DoFHandler.");
    const auto u = space.view(solution);
    refuse_if(!u.allFinite(), " holds NaN or infinity. Check its solver.");

    // An iterative solver or a text file keeps six digits or so.
    const auto sizes = space.communicator().concatenate(
      std::vector{u.size() > 0 ? u.cwiseAbs().maxCoeff() : 0.});
    const double allowed = 1e-5 * *std::max_element(sizes.begin(), sizes.end());

    const auto &[dofs, points] = discretization.dirichlet;
    const Column data          = discretization.dirichlet_values(mu);
    Index        worst         = 0;
    const bool   misses =
      !dofs.empty() && (u(dofs) - data).cwiseAbs().maxCoeff(&worst) > allowed;
    refuse_if(misses,
              !misses ? "" :
                        concat(" breaks the boundary conditions: on boundary ",
                               discretization.problem
                                 .dirichlet[points.sources[worst].condition]
                                 .boundary_id,
                               " it is ",
                               u[dofs[worst]],
                               " where they give ",
                               data[worst],
                               ". Give the whole solution, with the values at "
                               "the deformed boundary."));

    Column constrained = u;
    space.distribute(constrained);
    refuse_if(((constrained - u).array().abs() > allowed).any(),
              " breaks the constraints, such as those of hanging nodes. Call "
              "AffineConstraints::distribute() on it.");
  }

  template <int dim>
  double
  relative_residual(Discretization<dim> &discretization,
                    const Parameter     &mu,
                    const ColumnView    &u)
  {
    discretization.move(mu);
    const auto norm = [&](const ColumnView &v) {
      Column residual = discretization.assembler().assemble(v);
      discretization.space.condense(residual);
      return std::sqrt(
        discretization.space.communicator().sum(residual.squaredNorm()));
    };
    Column bare = Column::Zero(u.size());
    discretization.impose(discretization.dirichlet_values(mu), bare);
    return norm(u) / std::max(norm(bare), std::numeric_limits<double>::min());
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template void   check_solution(const Discretization<dim> &,                  \
                                 const Parameter &,                            \
                                 const dealii::Vector<double> &,               \
                                 const std::string &);                         \
  template double relative_residual(                                           \
    Discretization<dim> &, const Parameter &, const ColumnView &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
