// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/results/summary.h"

// What a task does alike in a program, and for a caller such as Python.
namespace dtm::internal
{
  /** Checks the input, and describes the problem. */
  template <int dim>
  Summary
  begin_summary(Case<dim> &current);

  /** Adds the @p model's box and sizes. */
  template <int dim>
  void
  add_model(Case<dim>               &current,
            const ReducedModel<dim> &model,
            Summary                 &summary);

  /** For a model that was loaded. */
  void
  repeat_warnings(const ModelInfo &info, Log &log);

  /**
   * Gives the @p summary its optimum, with the @p model or without, as
   * optimize() does. Returns why it is not confirmed, or nothing.
   */
  template <int dim>
  std::string
  find_optimum(Case<dim>                        &current,
               std::optional<ReducedModel<dim>> &model,
               Summary                          &summary);
} // namespace dtm::internal
