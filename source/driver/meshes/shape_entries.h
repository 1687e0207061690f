// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/labelled_entries.h>
#include <dtm/model/problem.h>

namespace dtm::internal
{
  /** The sections Parameters and Shape. */
  void
  declare_shape_entries(Settings &settings);

  /** For an entry of pieces "name: lower, upper". */
  std::vector<ParameterRange>
  named_ranges(const Settings &settings, const std::string &path);

  ParameterBox
  parameter_box(const Settings &settings);

  /**
   * Gives @p problem its parameters and its shape map, and records the entries
   * in its settings. Only a boundary displacement keeps @p make_mesh.
   */
  template <int dim>
  void
  add_shape(const Settings                                          &settings,
            const Labels                                            &boundaries,
            const std::function<void(dealii::Triangulation<dim> &)> &make_mesh,
            Problem<dim>                                            &problem);
} // namespace dtm::internal
