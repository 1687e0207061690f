// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/nodes/node_set.h"

#include <algorithm>
#include <map>
#include <unordered_map>

namespace dtm::internal
{
  NodeSet
  NodeSet::combine(const std::vector<Combination> &combinations) const
  {
    NodeSet             result;
    std::vector<double> coordinates;
    const auto          add_node = [&](const Column &point) -> unsigned int {
      coordinates.insert(coordinates.end(), point.begin(), point.end());
      return coordinates.size() / points.rows() - 1;
    };
    std::unordered_map<unsigned int, unsigned int> kept;
    const auto keep = [&](const unsigned int node) {
      const auto [entry, is_new] = kept.try_emplace(node);
      if (is_new)
        entry->second = add_node(points.col(node));
      return entry->second;
    };

    std::map<Combination, unsigned int> combined;
    for (const auto &combination : combinations)
      {
        Combination parents;
        for (const auto &[node, weight] : combination)
          {
            const auto [first, last] = std::equal_range(
              dependences.begin(),
              dependences.end(),
              Dependence{node, 0, 0},
              [](const auto &a, const auto &b) { return a.node < b.node; });
            if (first == last)
              parents.emplace_back(node, weight);
            for (auto d = first; d != last; ++d)
              parents.emplace_back(d->parent, weight * d->weight);
          }
        if (parents.size() == 1 && parents[0].second == 1)
          {
            result.slots.push_back(keep(parents[0].first));
            continue;
          }
        if (const auto twin = combined.find(parents); twin != combined.end())
          {
            result.slots.push_back(twin->second);
            continue;
          }
        Column point = Column::Zero(points.rows());
        for (const auto &[parent, weight] : parents)
          point += weight * points.col(parent);
        result.slots.push_back(combined[parents] = add_node(point));
        for (const auto &[parent, weight] : parents)
          result.dependences.push_back(
            {result.slots.back(), keep(parent), weight});
      }
    result.points =
      Eigen::Map<const Matrix>(coordinates.data(),
                               points.rows(),
                               Index(coordinates.size()) / points.rows());
    return result;
  }

  NodeSet
  NodeSet::select(const std::vector<unsigned int> &groups,
                  const unsigned int               group_size) const
  {
    std::vector<Combination> combinations;
    for (const unsigned int group : groups)
      for (unsigned int i = 0; i < group_size; ++i)
        combinations.push_back({{slots[group * group_size + i], 1.}});
    return combine(combinations);
  }

  NodeSet
  NodeSet::gather(const Communicator &communicator) const
  {
    const unsigned int offset = communicator.offset(points.cols());
    NodeSet            mine   = *this;
    for (auto &dependence : mine.dependences)
      {
        dependence.node += offset;
        dependence.parent += offset;
      }
    for (auto &slot : mine.slots)
      slot += offset;
    return {gather_columns(communicator, points),
            communicator.concatenate(mine.dependences),
            communicator.concatenate(mine.slots)};
  }

  template <int dim>
  MovingNodes<dim>::MovingNodes(NodeSet                              nodes_,
                                std::shared_ptr<const ShapeMap<dim>> map_)
    : nodes(std::move(nodes_))
    , reference(nodes.points.cols())
    , map(std::move(map_))
  {
    for (std::size_t i = 0; i < reference.size(); ++i)
      for (unsigned int d = 0; d < dim; ++d)
        reference[i][d] = nodes.points(d, i);
    place_dependent_nodes(reference);
    if (map)
      displacement = nodes.table.empty() ?
                       map->bind(reference) :
                       map->bind_table(reference, nodes.table);
  }

  template <int dim>
  void
  MovingNodes<dim>::move(const Shape &shape, Positions &positions) const
  {
    if (shape.terms != nullptr && nodes.terms.size() > 0)
      {
        positions.resize(reference.size());
        Eigen::Map<Column>(&positions[0][0], nodes.terms.rows()).noalias() =
          nodes.terms * *shape.terms;
        return;
      }
    positions = reference;
    if (displacement)
      displacement(shape.mu, positions);
    place_dependent_nodes(positions);
  }

  template <int dim>
  void
  MovingNodes<dim>::place_dependent_nodes(Positions &positions) const
  {
    for (const auto &dependence : nodes.dependences)
      positions[dependence.node] = {};
    for (const auto &[node, parent, weight] : nodes.dependences)
      positions[node] += weight * positions[parent];
  }

  template class MovingNodes<1>;
  template class MovingNodes<2>;
  template class MovingNodes<3>;
} // namespace dtm::internal
