// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/fe/fe.h>

#include <memory>

namespace dtm::internal
{
  /** The element whose `get_name()` a model has stored. Throws an InputError if
   * it is not known. */
  template <int dim>
  std::shared_ptr<const dealii::FiniteElement<dim>>
  element_named(const std::string &name);
} // namespace dtm::internal
