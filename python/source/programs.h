// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/embedded/embedded.h"

namespace dtm::python
{
  /** All that the project ships, each made anew. */
  std::vector<internal::Program>
  all_programs();
} // namespace dtm::python
