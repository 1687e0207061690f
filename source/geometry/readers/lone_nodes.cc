// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/readers/lone_nodes.h"

#include "geometry/cells/round_off.h"

#include <boost/algorithm/string.hpp>

namespace dtm::internal
{
  Pieces::value_type
  piece_through(const dealii::Point<3> &start,
                const dealii::Point<3> &middle,
                const dealii::Point<3> &end)
  {
    return {start[0],
            start[1],
            start[2],
            middle[0],
            middle[1],
            middle[2],
            end[0],
            end[1],
            end[2]};
  }

  Pieces
  tagged_pieces(const RawMesh &mesh, const std::string &word)
  {
    const auto is_named = [&](const RawMesh::Tag &tag) {
      for (auto [name, end] = mesh.names.equal_range(tag); name != end; ++name)
        if (boost::iequals(name->second, word))
          return true;
      return tag.second != 0 && mesh.unnumbered.count(tag) == 0 &&
             word == concat(tag.second);
    };
    const unsigned int     dim = mesh.dimension();
    Pieces                 pieces;
    std::set<unsigned int> dimensions;
    for (const auto &[own_dim, nodes, tag] : mesh.elements)
      if (own_dim + 1 < dim && !nodes.empty() && is_named({own_dim, tag}))
        {
          const auto &start = mesh.position(nodes[0]),
                     &end   = mesh.position(nodes[nodes.size() > 1 ? 1 : 0]);
          pieces.push_back(piece_through(
            start,
            nodes.size() > 2 ? mesh.position(nodes[2]) : (start + end) / 2,
            end));
          dimensions.insert(own_dim);
        }
    require(dimensions.size() < 2,
            "has both a point and an edge with the tag ",
            word,
            ". Give them different names.");
    return pieces;
  }

  bool
  lies_on(const Pieces           &pieces,
          const dealii::Point<3> &x,
          const double            cell_size)
  {
    constexpr unsigned int n_steps = 6;
    const double           allowed = 1e-4 * cell_size + round_off_at(x);
    return std::any_of(pieces.begin(), pieces.end(), [&](const auto &p) {
      // The piece is middle + t along + t^2 bend, for t from -1 to 1.
      const dealii::Point<3> start(p[0], p[1], p[2]), middle(p[3], p[4], p[5]),
        end(p[6], p[7], p[8]);
      const dealii::Tensor<1, 3> along = (end - start) / 2,
                                 bend = ((start - middle) + (end - middle)) / 2;
      dealii::Tensor<1, 3> gap        = x - middle;
      if (gap.norm() > along.norm() + bend.norm() + allowed)
        return false;
      double t = 0;
      for (unsigned int step = 0; step < n_steps && along.norm() > 0; ++step)
        {
          const dealii::Tensor<1, 3> tangent = along + 2 * t * bend;
          t   = std::clamp(t + gap * tangent / tangent.norm_square(), -1., 1.);
          gap = x - middle - t * along - t * t * bend;
        }
      return gap.norm() <= allowed;
    });
  }
} // namespace dtm::internal
