// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/walls/wall_distance.h"

#include <dtm/base/errors.h>
#include <dtm/geometry/face_tags.h>

#include "geometry/cells/round_off.h"
#include "geometry/cells/unit_face.h"

#include <map>

namespace dtm::internal
{
  namespace
  {
    using Segment = std::array<unsigned int, 2>;

    /** The corners of a face's pieces, in the unit cell. */
    template <int dim>
    std::vector<std::array<dealii::Point<dim>, dim>>
    pieces_of(const UnitFace<dim> &face, const unsigned int degree)
    {
      const auto at = [&](const double s, const double t) {
        const auto &c = face.corners;
        return c[0] + s * (c[1] - c[0]) + t * (c[dim - 1] - c[0]);
      };
      std::vector<std::array<dealii::Point<dim>, dim>> pieces;
      if constexpr (dim == 1)
        pieces.push_back({face.corners[0]});
      else if constexpr (dim == 2)
        for (unsigned int n = degree > 2 ? degree : 1, i = 0; i < n; ++i)
          pieces.push_back({at(double(i) / n, 0), at((i + 1.) / n, 0)});
      else
        {
          // A quadratic triangle is exact for a bilinear face, too.
          const bool         is_square = face.corners.size() == 4;
          const unsigned int n         = is_square || degree > 2 ? degree : 1;
          const double       h         = 1. / n;
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              {
                const double s = i * h, t = j * h;
                if (is_square || i + j < n)
                  pieces.push_back({at(s, t), at(s + h, t), at(s, t + h)});
                if (is_square || i + j + 1 < n)
                  pieces.push_back(
                    {at(s + h, t + h), at(s, t + h), at(s + h, t)});
              }
        }
      return pieces;
    }

    /** The pieces of the owned wall faces, all of them with their middles. */
    template <int dim>
    NodeSet
    face_pieces(const DeformedMesh<dim>                    &mesh,
                const std::set<dealii::types::boundary_id> &walls)
    {
      const auto                       &element = mesh.node_element();
      const unsigned int                n_nodes = element.n_dofs_per_cell();
      std::vector<NodeSet::Combination> points;
      const auto add = [&](const unsigned int k, const dealii::Point<dim> &xi) {
        NodeSet::Combination &point = points.emplace_back();
        for (unsigned int i = 0; i < n_nodes; ++i)
          if (const double weight = element.shape_value(i, xi);
              std::abs(weight) > 1e-10)
            point.emplace_back(mesh.node_set().slots[k * n_nodes + i], weight);
        if (point.size() == 1)
          point[0].second = 1;
      };
      for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
        for (const unsigned int f : mesh.cells()[k]->face_indices())
          if (walls.count(tag_of(mesh.cells()[k], f)) > 0 &&
              is_counted_from(mesh.cells()[k], f))
            for (const auto &corners :
                 pieces_of<dim>(UnitFace<dim>::of(element.reference_cell(), f),
                                element.degree))
              {
                for (const auto &corner : corners)
                  add(k, corner);
                for (unsigned int e = 0; dim + e < slots_per_wall_piece(dim);
                     ++e)
                  add(k,
                      (corners[wall_piece_edges[e][0]] +
                       corners[wall_piece_edges[e][1]]) /
                        2);
              }
      return mesh.node_set().combine(points);
    }

    /** Removes each node at which exactly two segments meet in a straight line.
     */
    template <typename Predicate>
    std::vector<Segment>
    join_segments(std::vector<Segment> segments, const Predicate &lies_between)
    {
      std::map<unsigned int, std::vector<std::size_t>> at_node;
      for (std::size_t s = 0; s < segments.size(); ++s)
        for (const unsigned int node : segments[s])
          at_node[node].push_back(s);

      for (const auto &entry : at_node)
        {
          const auto &[node, meeting] = entry;
          const auto far_end          = [&](const std::size_t s) {
            return segments[s][0] + segments[s][1] - entry.first;
          };
          if (meeting.size() != 2 ||
              !lies_between(far_end(meeting[0]), node, far_end(meeting[1])))
            continue;
          auto &beyond = at_node[far_end(meeting[1])];
          std::replace(beyond.begin(), beyond.end(), meeting[1], meeting[0]);
          segments[meeting[0]] = {far_end(meeting[0]), far_end(meeting[1])};
          segments[meeting[1]] = {node, node};
        }
      segments.erase(
        std::remove_if(segments.begin(),
                       segments.end(),
                       [](const Segment &s) { return s[0] == s[1]; }),
        segments.end());
      return segments;
    }
  } // namespace

  template <int dim>
  NodeSet
  wall_pieces(const DeformedMesh<dim>                    &mesh,
              const std::set<dealii::types::boundary_id> &walls,
              const std::shared_ptr<const ShapeMap<dim>> &map,
              const std::vector<Parameter>               &shapes,
              const Communicator                         &communicator)
  {
    const MovingNodes<dim> nodes(face_pieces(mesh, walls).gather(communicator),
                                 map);
    const auto            &slots = nodes.node_set().slots;
    require(walls.empty() || !slots.empty(),
            "No face of the mesh has the boundary id of a wall.");

    std::vector<std::vector<dealii::Point<dim>>> positions(shapes.size() + 1,
                                                           nodes.at_rest());
    for (std::size_t k = 0; k < shapes.size(); ++k)
      nodes.move(shapes[k], positions[k]);
    const auto lies_between =
      [&](const unsigned int a, const unsigned int b, const unsigned int c) {
        return std::all_of(
          positions.begin(), positions.end(), [&](const auto &x) {
            return ((x[b] - x[a]) / x[b].distance(x[a]) -
                    (x[c] - x[b]) / x[c].distance(x[b]))
                     .norm() < 1e-9 + round_off_at(x[b]) / x[b].distance(x[c]);
          });
      };

    constexpr unsigned int    n_slots = slots_per_wall_piece(dim);
    std::vector<unsigned int> kept;
    std::vector<Segment>      straight;
    for (unsigned int first = 0; first < slots.size(); first += n_slots)
      {
        std::array<unsigned int, n_slots> piece;
        std::copy_n(&slots[first], n_slots, piece.begin());
        bool is_straight = true;
        for (unsigned int e = 0; dim + e < n_slots; ++e)
          is_straight =
            is_straight && lies_between(piece[wall_piece_edges[e][0]],
                                        piece[dim + e],
                                        piece[wall_piece_edges[e][1]]);
        for (unsigned int e = 0; is_straight && dim + e < n_slots; ++e)
          piece[dim + e] = piece[wall_piece_edges[e][0]];
        if (is_straight && dim == 2)
          straight.push_back({piece[0], piece[dim - 1]});
        else
          kept.insert(kept.end(), piece.begin(), piece.end());
      }
    for (const auto &[a, b] : join_segments(std::move(straight), lies_between))
      kept.insert(kept.end(), {a, b, a});

    std::vector<NodeSet::Combination> points;
    points.reserve(kept.size());
    for (const unsigned int node : kept)
      points.push_back({{node, 1.}});
    return nodes.node_set().combine(points);
  }

  template <int dim>
  WallDistance<dim>::WallDistance(
    std::shared_ptr<const MovingNodes<dim>> walls_,
    const dealii::FiniteElement<dim>       &node_element,
    const dealii::Quadrature<dim>          &quadrature,
    const unsigned int                      n_cells)
    : walls(std::move(walls_))
    , wall_nodes(walls->at_rest())
    , tree(walls->node_set().slots)
    , shapes(node_element.n_dofs_per_cell(), quadrature.size())
    , distances(Matrix::Zero(quadrature.size(), tree.size() > 0 ? n_cells : 0))
    , is_used(tree.size(), false)
  {
    for (unsigned int i = 0; i < node_element.n_dofs_per_cell(); ++i)
      for (unsigned int q = 0; q < quadrature.size(); ++q)
        shapes(i, q) = node_element.shape_value(i, quadrature.point(q));
  }

  template <int dim>
  void
  WallDistance<dim>::update(const Shape                           &shape,
                            const std::vector<dealii::Point<dim>> &positions,
                            const std::vector<unsigned int>       &slots)
  {
    if (distances.cols() == 0)
      return;
    walls->move(shape, wall_nodes);
    tree.move(coordinates_of(wall_nodes));
    for (Index k = 0; k < distances.cols(); ++k)
      for (Index q = 0; q < distances.rows(); ++q)
        {
          std::array<double, dim> x{};
          for (Index i = 0; i < shapes.rows(); ++i)
            for (unsigned int d = 0; d < dim; ++d)
              x[d] += shapes(i, q) * positions[slots[k * shapes.rows() + i]][d];
          const auto [square, piece]  = tree.template nearest<double>(x);
          distances(q, k)             = std::sqrt(square);
          is_used[std::size_t(piece)] = true;
        }
  }

  template <int dim>
  std::vector<unsigned int>
  WallDistance<dim>::near_pieces() const
  {
    // By place, since two pieces need not share the node at their corner.
    const NodeSet &nodes = walls->node_set();
    const Column   lower = nodes.points.rowwise().minCoeff();
    const double   grain = 1e-9 * (nodes.points.colwise() - lower).maxCoeff();
    const auto corner    = [&](const unsigned int piece, const unsigned int i) {
      const Index node = nodes.slots[piece * slots_per_wall_piece(dim) + i];
      std::array<long, dim> place{};
      for (unsigned int d = 0; d < dim && grain > 0; ++d)
        place[d] = std::lround((nodes.points(d, node) - lower[d]) / grain);
      return place;
    };

    std::set<std::array<long, dim>> used_corners;
    for (unsigned int piece = 0; piece < tree.size(); ++piece)
      for (unsigned int i = 0; i < dim && is_used[piece]; ++i)
        used_corners.insert(corner(piece, i));
    std::vector<unsigned int> near;
    for (unsigned int piece = 0; piece < tree.size(); ++piece)
      for (unsigned int i = 0; i < dim; ++i)
        if (used_corners.count(corner(piece, i)) > 0)
          {
            near.push_back(piece);
            break;
          }
    return near;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template NodeSet wall_pieces(const DeformedMesh<dim> &,                      \
                               const std::set<dealii::types::boundary_id> &,   \
                               const std::shared_ptr<const ShapeMap<dim>> &,   \
                               const std::vector<Parameter> &,                 \
                               const Communicator &);                          \
  template class WallDistance<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
