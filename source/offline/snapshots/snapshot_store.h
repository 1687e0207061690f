// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/full_model.h>

#include "base/text/progress.h"
#include "model/space/discretization.h"
#include "offline/snapshots/snapshot_queue.h"
#include "offline/time/trajectory.h"

namespace dtm::internal
{
  using SnapshotOrigin = std::map<std::string, std::string>;

  /** The problem's signature, with the mesh and the solver's tolerance. */
  template <int dim>
  SnapshotOrigin
  snapshot_origin(FullModel<dim> &full);

  /**
   * Full solutions on disk, one file for each parameter, as doc/model_file.md
   * describes. Loading and saving are collective on the ranks of the `space`.
   */
  class SnapshotStore
  {
  public:
    /** Throws an InputError if the directory holds another origin's. */
    SnapshotStore(std::filesystem::path directory,
                  SnapshotOrigin        origin,
                  const Communicator   &communicator);

    std::filesystem::path
    path_of(const Parameter &mu) const;

    bool
    contains(const Parameter &mu) const;

    /** Empty if its file is missing or damaged. */
    std::optional<Column>
    load(const Parameter              &mu,
         const std::vector<CellLabel> &labels,
         const DofSpace               &space) const;

    /** The solution's derivatives. It has no columns if none are stored. */
    Matrix
    load_slopes(const Parameter              &mu,
                const std::vector<CellLabel> &labels,
                const DofSpace               &space) const;

    /** Empty if its file is missing or damaged. */
    std::optional<Trajectory>
    load_trajectory(const Parameter              &mu,
                    const std::vector<CellLabel> &labels,
                    const DofSpace               &space) const;

    /** All that have a file, in order. It is collective. */
    std::vector<Parameter>
    parameters(const Communicator &communicator) const;

    /** A @p trajectory's vectors are given as the @p slopes. */
    void
    save(const Parameter              &mu,
         const std::vector<CellLabel> &labels,
         const DofSpace               &space,
         const ColumnView             &solution,
         const Matrix                 &slopes     = {},
         const Trajectory             *trajectory = nullptr) const;

    const std::filesystem::path directory;
    const SnapshotOrigin        origin;

  private:
    void
    check_directory() const;
  };
} // namespace dtm::internal
