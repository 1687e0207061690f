// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/algebra/eim.h>
#include <dtm/algebra/pod.h>
#include <dtm/offline/lifting.h>

namespace dtm::internal
{
  template <int dim>
  Lifting
  train_lifting(Discretization<dim>          &discretization,
                const SolutionNorm<dim>      &norm,
                const std::vector<Parameter> &parameters,
                const double                  tolerance,
                const BoundaryNorm            boundary_norm)
  {
    Matrix data(discretization.dirichlet.dofs.size(), parameters.size());
    for (Index k = 0; k < data.cols(); ++k)
      data.col(k) = discretization.dirichlet_values(parameters[k]);
    const Matrix modes =
      pod(data,
          boundary_norm == BoundaryNorm::l2 ? boundary_product(discretization) :
                                              norm.extension_product(),
          tolerance)
        .modes;

    const Communicator &communicator = discretization.space.communicator();
    const Matrix        all_modes    = gather_rows(communicator, modes);
    const auto          points       = eim_points(all_modes);
    const Matrix        cardinal =
      solve_dense(all_modes(points, Eigen::all).transpose(), modes.transpose())
        .transpose();
    return {discretization.dirichlet.points.gather(communicator).select(points),
            norm.extend(cardinal)};
  }

  template Lifting
  train_lifting(Discretization<1> &,
                const SolutionNorm<1> &,
                const std::vector<Parameter> &,
                double,
                BoundaryNorm);
  template Lifting
  train_lifting(Discretization<2> &,
                const SolutionNorm<2> &,
                const std::vector<Parameter> &,
                double,
                BoundaryNorm);
  template Lifting
  train_lifting(Discretization<3> &,
                const SolutionNorm<3> &,
                const std::vector<Parameter> &,
                double,
                BoundaryNorm);
} // namespace dtm::internal
