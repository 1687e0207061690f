// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/readers/raw_mesh.h"

namespace dtm::internal
{
  namespace
  {
    bool
    is_triangle(const RawMesh::Element &element)
    {
      return element.dim == 2 &&
             (element.nodes.size() == 3 || element.nodes.size() == 6);
    }

    bool
    is_quadrilateral(const RawMesh::Element &element)
    {
      const std::size_t n = element.nodes.size();
      return element.dim == 2 && (n == 4 || n == 8 || n == 9);
    }

    void
    drop_collapsed_side(RawMesh::Element &element)
    {
      auto &nodes = element.nodes;
      for (std::size_t v = 0; v < 4 && is_quadrilateral(element); ++v)
        if (nodes[v] == nodes[(v + 1) % 4])
          {
            if (nodes.size() > 4)
              {
                nodes.resize(8);
                nodes.erase(nodes.begin() + 4 + v);
              }
            nodes.erase(nodes.begin() + v);
          }
    }

    /** Turns @p element into one half, and returns the other. */
    RawMesh::Element
    cut_in_two(RawMesh::Element &element, RawMesh &mesh)
    {
      const std::vector<std::size_t> nodes = element.nodes;
      std::vector<dealii::Point<3>>  x;
      x.reserve(nodes.size());
      for (const std::size_t node : nodes)
        x.push_back(mesh.position(node));

      // The diagonal that leaves the better triangles also suits a dart.
      const auto normal   = cross_product_3d(x[2] - x[0], x[3] - x[1]);
      const auto fullness = [&](const std::size_t v) {
        const auto a = x[(v + 1) % 4] - x[v], b = x[(v + 3) % 4] - x[v];
        return cross_product_3d(a, b) * normal /
               (a.norm_square() + b.norm_square() + (a - b).norm_square());
      };
      // A tie must not be left to round-off.
      const std::size_t first = std::min(fullness(0), fullness(2)) >
                                    1.001 * std::min(fullness(1), fullness(3)) ?
                                  1 :
                                  0;

      const std::size_t middle = mesh.nodes.rbegin()->first + 1;
      if (nodes.size() > 4)
        {
          // The diagonal bends as the cell's centre does.
          dealii::Point<3> on_diagonal =
            x[first] + (x[first + 2] - x[first]) / 2;
          for (std::size_t v = 0; v < 4; ++v)
            on_diagonal +=
              nodes.size() == 9 ? (x[8] - x[v]) / 4 : (x[4 + v] - x[v]) / 2;
          mesh.nodes[middle] = on_diagonal;
        }

      const auto half = [&](const std::size_t v) {
        RawMesh::Element triangle{
          2, {nodes[v], nodes[(v + 1) % 4], nodes[(v + 2) % 4]}, element.tag};
        if (nodes.size() > 4)
          triangle.nodes.insert(triangle.nodes.end(),
                                {nodes[4 + v], nodes[4 + (v + 1) % 4], middle});
        return triangle;
      };
      element = half(first);
      return half(first + 2);
    }
  } // namespace

  void
  split_quadrilaterals(RawMesh &mesh)
  {
    auto &elements = mesh.elements;
    if (mesh.is_from_abaqus)
      std::for_each(elements.begin(), elements.end(), drop_collapsed_side);
    if (mesh.dimension() != 2 ||
        std::none_of(elements.begin(), elements.end(), is_triangle))
      return;

    std::map<std::size_t, std::size_t> other_halves;
    for (std::size_t k = 0, n = elements.size(); k < n; ++k)
      if (is_quadrilateral(elements[k]))
        {
          other_halves[k] = elements.size();
          elements.push_back(cut_in_two(elements[k], mesh));
        }
    for (RawMesh::SpareSet &set : mesh.spare_sets)
      for (std::size_t i = 0, n = set.has_nodes ? 0 : set.members.size(); i < n;
           ++i)
        if (other_halves.count(set.members[i]) > 0)
          set.members.push_back(other_halves[set.members[i]]);

    if (!other_halves.empty())
      mesh.warnings.emplace_back(
        "has triangles among its quadrilaterals, so each quadrilateral was "
        "split into two triangles.");
  }
} // namespace dtm::internal
