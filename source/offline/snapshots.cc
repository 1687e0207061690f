// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/model/discretization.h>
#include <dtm/offline/snapshots.h>

namespace dtm::internal
{
  template <int dim>
  Matrix
  compute_snapshots(FullModel<dim>               &full,
                    const std::vector<Parameter> &parameters,
                    const Log                    &log,
                    const std::string            &label)
  {
    for (const auto &mu : parameters)
      full.discretization().move(mu);

    const DofSpace &space = full.discretization().space;
    Matrix          snapshots(space.n_owned(), parameters.size());
    Progress        progress(log, label, parameters.size());
    for (Index k = 0; k < snapshots.cols(); ++k)
      {
        snapshots.col(k) = space.view(full.solve(parameters[k]));
        progress.advance();
      }
    return snapshots;
  }

  template Matrix
  compute_snapshots(FullModel<1> &,
                    const std::vector<Parameter> &,
                    const Log &,
                    const std::string &);
  template Matrix
  compute_snapshots(FullModel<2> &,
                    const std::vector<Parameter> &,
                    const Log &,
                    const std::string &);
  template Matrix
  compute_snapshots(FullModel<3> &,
                    const std::vector<Parameter> &,
                    const Log &,
                    const std::string &);
} // namespace dtm::internal
