// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/nodes/wall_distance.h"

#include <dtm/base/errors.h>
#include <dtm/geometry/face_tags.h>

#include "geometry/cells/round_off.h"

#include <map>

namespace dtm::internal
{
  namespace
  {
    using Segment = std::array<unsigned int, 2>;

    /** The segments between neighbouring nodes of the owned wall faces. */
    template <int dim>
    NodeSet
    face_segments(const DeformedMesh<dim>                    &mesh,
                  const std::set<dealii::types::boundary_id> &walls)
    {
      const auto               &element = mesh.node_element();
      std::vector<unsigned int> slots;
      for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
        for (const unsigned int f : mesh.cells()[k]->face_indices())
          if (walls.count(tag_of(mesh.cells()[k], f)) > 0 &&
              is_counted_from(mesh.cells()[k], f))
            {
              std::vector<unsigned int> along(element.n_dofs_per_face(f));
              for (unsigned int j = 0; j < along.size(); ++j)
                along[j] = k * element.n_dofs_per_cell() +
                           element.face_to_cell_index(j, f);
              // A face lists its two ends, then the nodes between them.
              std::rotate(along.begin() + 1, along.begin() + 2, along.end());
              for (unsigned int j = 0; j + 1 < along.size(); ++j)
                slots.insert(slots.end(), {along[j], along[j + 1]});
            }
      return mesh.node_set().select(slots);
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
  wall_segments(const DeformedMesh<dim>                    &mesh,
                const std::set<dealii::types::boundary_id> &walls,
                const std::shared_ptr<const ShapeMap<dim>> &map,
                const std::vector<Parameter>               &shapes,
                const Communicator                         &communicator)
  {
    require(walls.empty() || dim == 2,
            "The wall distance is available in two dimensions only.");
    const MovingNodes<dim> nodes(
      face_segments(mesh, walls).gather(communicator), map);
    const auto &slots = nodes.node_set().slots;
    require(walls.empty() || !slots.empty(),
            "No face of the mesh has the boundary id of a wall.");

    std::vector<std::vector<dealii::Point<dim>>> positions(shapes.size() + 1,
                                                           nodes.at_rest());
    for (std::size_t k = 0; k < shapes.size(); ++k)
      nodes.move(shapes[k], positions[k]);
    std::vector<Segment> segments;
    for (std::size_t i = 0; i < slots.size(); i += 2)
      segments.push_back({slots[i], slots[i + 1]});
    segments = join_segments(
      std::move(segments),
      [&](const unsigned int a, const unsigned int b, const unsigned int c) {
        return std::all_of(
          positions.begin(), positions.end(), [&](const auto &x) {
            return ((x[b] - x[a]) / x[b].distance(x[a]) -
                    (x[c] - x[b]) / x[c].distance(x[b]))
                     .norm() < 1e-9 + round_off_at(x[b]) / x[b].distance(x[c]);
          });
      });

    std::vector<NodeSet::Combination> ends;
    for (const Segment &segment : segments)
      for (const unsigned int node : segment)
        ends.push_back({{node, 1.}});
    return nodes.node_set().combine(ends);
  }

  template <int dim>
  WallDistance<dim>::WallDistance(
    std::shared_ptr<const MovingNodes<dim>> segments_,
    const dealii::FiniteElement<dim>       &node_element,
    const dealii::Quadrature<dim>          &quadrature,
    const unsigned int                      n_cells)
    : segments(std::move(segments_))
    , ends(segments->at_rest())
    , starts(segments->node_set().slots.size() / 2, 2)
    , spans(starts.rows(), 2)
    , inverse_squared_lengths(starts.rows())
    , shapes(node_element.n_dofs_per_cell(), quadrature.size())
    , points(2, quadrature.size())
    , from_center(starts.rows())
    , nearest(quadrature.size())
    , distances(
        Matrix::Zero(quadrature.size(), starts.rows() > 0 ? n_cells : 0))
    , is_used(starts.rows(), false)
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
    const auto planar = [](const dealii::Point<dim> &x) {
      return Eigen::Array2d(x[0], x[dim - 1]);
    };
    segments->move(shape, ends);
    for (Index s = 0; s < starts.rows(); ++s)
      {
        starts.row(s) = planar(ends[segments->node_set().slots[2 * s]]);
        spans.row(s) =
          planar(ends[segments->node_set().slots[2 * s + 1]]).transpose() -
          starts.row(s);
      }
    inverse_squared_lengths =
      (spans.col(0).square() + spans.col(1).square()).inverse();

    for (Index k = 0; k < distances.cols(); ++k)
      {
        points.setZero();
        for (Index i = 0; i < shapes.rows(); ++i)
          points.matrix().noalias() +=
            planar(positions[slots[k * shapes.rows() + i]]).matrix() *
            shapes.row(i);

        // Only a segment that is nearly the nearest to the cell's centre can be
        // the nearest to one of its points.
        const Eigen::Array2d center = points.rowwise().mean();
        const auto           x      = center[0] - starts.col(0);
        const auto           y      = center[1] - starts.col(1);
        from_center =
          ((x * spans.col(0) + y * spans.col(1)) * inverse_squared_lengths)
            .max(0.)
            .min(1.);
        from_center = (x - from_center * spans.col(0)).square() +
                      (y - from_center * spans.col(1)).square();
        const double radius = std::sqrt(
          (points.colwise() - center).square().colwise().sum().maxCoeff());
        const double reach =
          std::pow(std::sqrt(from_center.minCoeff()) + 2.001 * radius, 2) *
          (1 + 1e-12);

        distances.col(k).setConstant(std::numeric_limits<double>::infinity());
        nearest.setZero();
        for (Index s = 0; s < starts.rows(); ++s)
          for (Index q = 0; from_center[s] <= reach && q < points.cols(); ++q)
            {
              const Eigen::Array2d span = spans.row(s);
              const Eigen::Array2d offset =
                points.col(q) - starts.row(s).transpose();
              const double along = std::clamp(
                (offset * span).sum() * inverse_squared_lengths[s], 0., 1.);
              if (const double square = (offset - along * span).square().sum();
                  square < distances(q, k))
                {
                  distances(q, k) = square;
                  nearest[q]      = int(s);
                }
            }
        distances.col(k) = distances.col(k).cwiseSqrt();
        for (const int s : nearest)
          is_used[s] = true;
      }
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template NodeSet wall_segments(const DeformedMesh<dim> &,                    \
                                 const std::set<dealii::types::boundary_id> &, \
                                 const std::shared_ptr<const ShapeMap<dim>> &, \
                                 const std::vector<Parameter> &,               \
                                 const Communicator &);                        \
  template class WallDistance<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
