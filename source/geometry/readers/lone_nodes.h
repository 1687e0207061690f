// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/readers/raw_mesh.h"

// Tags on edges and points. They are kept as geometry, which refining and
// partitioning leave alone.
namespace dtm::internal
{
  /** As MeshLabels::lone_nodes has them: parabolas, which may be single points.
   */
  using Pieces = std::vector<std::array<double, 9>>;

  /** The elements below the faces' dimension whose tag has this name or number.
   */
  Pieces
  tagged_pieces(const RawMesh &mesh, const std::string &word);

  Pieces::value_type
  piece_through(const dealii::Point<3> &start,
                const dealii::Point<3> &middle,
                const dealii::Point<3> &end);

  /** Whether @p x lies on one of them, up to round-off and a small part of @p
   * cell_size. */
  bool
  lies_on(const Pieces &pieces, const dealii::Point<3> &x, double cell_size);
} // namespace dtm::internal
