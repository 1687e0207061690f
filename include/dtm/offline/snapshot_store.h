// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/progress.h>
#include <dtm/model/discretization.h>
#include <dtm/model/full_model.h>

namespace dtm::internal
{
  /**
   * Full solutions on disk, one file for each parameter, as doc/model_file.md
   * describes. The members are collective.
   */
  template <int dim>
  class SnapshotStore
  {
  public:
    /** Throws an InputError if the directory holds another problem's or mesh's.
     */
    SnapshotStore(FullModel<dim> &full, std::filesystem::path directory);

    /** Empty if there is none, or with a warning if its file is damaged. */
    std::optional<Column>
    load(const Parameter &mu, Log &log) const;

    void
    save(const Parameter &mu, const ColumnView &solution) const;

  private:
    std::filesystem::path
    path_of(const Parameter &mu) const;

    const Discretization<dim> &discretization;
    std::filesystem::path      directory;

    /** The problem's, with the mesh and the solver's tolerance. */
    std::map<std::string, std::string> origin;
  };
} // namespace dtm::internal
