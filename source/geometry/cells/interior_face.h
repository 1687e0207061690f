// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/interior_face.h>

namespace dtm::internal
{
  /** The faces that touch an owned cell, each once, for relevant_cells(). */
  template <int dim>
  std::vector<InteriorFace>
  interior_faces(const std::vector<CellIterator<dim>> &cells);
} // namespace dtm::internal
