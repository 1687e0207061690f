// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/full_model.h>

#include <nlohmann/json.hpp>

namespace dtm::internal
{
  /**
   * What the report draws of one answer: its first field, then a solid's
   * deformed shape with each maximum's quantity, and an eigenproblem's modes.
   * @p dim is 2 or 3. It is collective.
   */
  template <int dim>
  std::vector<nlohmann::json>
  field_pictures(FullModel<dim>                            &full,
                 const Parameter                           &mu,
                 const std::vector<dealii::Vector<double>> &solutions);
} // namespace dtm::internal
