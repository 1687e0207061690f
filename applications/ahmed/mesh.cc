// SPDX-License-Identifier: LGPL-2.1-or-later

#include "mesh.h"

#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>

#include <gmsh.h>

#include "geometry.h"

namespace ahmed
{
  using namespace dealii;

  namespace
  {
    const std::array<Point<2>, 2> nose_centers{
      {{nose_radius, floor_height + nose_radius},
       {nose_radius, roof - nose_radius}}};

    double
    distance_to_box(const Point<2> &p,
                    const Point<2> &lower,
                    const Point<2> &upper)
    {
      return std::hypot(std::max({lower[0] - p[0], p[0] - upper[0], 0.}),
                        std::max({lower[1] - p[1], p[1] - upper[1], 0.}));
    }

    /** Exact outside the body, but for the corner that the slant cuts off. */
    double
    distance_to_body(const Point<2> &p)
    {
      const Slant        slant(reference_angle);
      const Tensor<1, 2> outward =
        -cross_product_2d(slant.rear - slant.front) / slant_length;
      const double rounded =
        p[0] < nose_radius ?
          distance_to_box(p, nose_centers[0], nose_centers[1]) - nose_radius :
          distance_to_box(p, {0, floor_height}, {length, roof});
      return std::max({rounded, (p - slant.front) * outward, 0.});
    }

    /** In units of the size on the body. The wake and the ground's layer get 3.
     */
    double
    relative_size(const Point<2> &p)
    {
      const double near_ground =
        3 + 60 * p[1] + 3 * distance_to_box({p[0], 0}, {-0.3, 0}, {2, 0});
      const double in_wake = 3 + 30 * distance_to_box(p, {0.3, 0}, {2, 0.45});
      return std::min(
        {1 + 40 * distance_to_body(p), in_wake, near_ground, 50.});
    }

    void
    describe_domain()
    {
      namespace geo    = gmsh::model::geo;
      const auto point = [](const Point<2> &p) {
        return geo::addPoint(p[0], p[1], 0);
      };
      const auto polyline = [](const std::vector<int> &points) {
        std::vector<int> lines;
        for (std::size_t i = 0; i + 1 < points.size(); ++i)
          lines.push_back(geo::addLine(points[i], points[i + 1]));
        return lines;
      };

      const int corner = point({-2, 0});
      const int box    = geo::addCurveLoop(polyline(
        {corner, point({6, 0}), point({6, 2}), point({-2, 2}), corner}));

      const Slant            slant(reference_angle);
      const std::vector<int> flat{point({nose_radius, floor_height}),
                                  point({length, floor_height}),
                                  point(slant.rear),
                                  point(slant.front),
                                  point({nose_radius, roof})};
      const int              upper   = point({0, nose_centers[1][1]});
      const int              lower   = point({0, nose_centers[0][1]});
      auto                   outline = polyline(flat);
      outline.push_back(
        geo::addCircleArc(flat.back(), point(nose_centers[1]), upper));
      outline.push_back(geo::addLine(upper, lower));
      outline.push_back(
        geo::addCircleArc(lower, point(nose_centers[0]), flat.front()));
      const int domain =
        geo::addPlaneSurface({box, geo::addCurveLoop(outline)});

      // The map has its sharpest kinks on these edges, so no cell crosses them.
      const std::vector<int> seams{
        geo::addLine(flat[3], point(slant.above_front)),
        geo::addLine(flat[2], point(slant.behind_rear))};
      geo::synchronize();
      gmsh::model::mesh::embed(1, seams, 2, domain);
    }

    std::map<std::size_t, Point<2>>
    node_positions()
    {
      std::vector<std::size_t> tags;
      std::vector<double>      x, unused;
      gmsh::model::mesh::getNodes(tags, x, unused);
      std::map<std::size_t, Point<2>> positions;
      for (std::size_t i = 0; i < tags.size(); ++i)
        positions[tags[i]] = {x[3 * i], x[3 * i + 1]};
      return positions;
    }

    void
    copy_from_gmsh(const dtm::ReferenceCellOf<2> &cell_type,
                   Triangulation<2>              &triangulation)
    {
      const bool is_triangle = cell_type == ReferenceCells::Triangle;
      std::vector<std::size_t> cell_tags;
      std::vector<std::size_t> nodes;
      gmsh::model::mesh::getElementsByType(
        is_triangle ? 2 : 3, cell_tags, nodes);

      const auto                          positions = node_positions();
      std::vector<Point<2>>               vertices;
      std::map<std::size_t, unsigned int> vertex_of_node;
      std::vector<CellData<2>>            cells(cell_tags.size(),
                                     CellData<2>(cell_type.n_vertices()));
      auto                                node = nodes.begin();
      for (auto &cell : cells)
        {
          for (auto &vertex : cell.vertices)
            {
              const auto [entry, is_new] =
                vertex_of_node.try_emplace(*node, vertices.size());
              if (is_new)
                vertices.push_back(positions.at(*node));
              vertex = entry->second;
              ++node;
            }
          if (!is_triangle)
            std::swap(cell.vertices[2], cell.vertices[3]);
        }
      if (!is_triangle)
        GridTools::consistently_order_cells(cells);
      triangulation.create_triangulation(vertices, cells, SubCellData());
    }

    void
    mark_boundaries(Triangulation<2> &triangulation)
    {
      constexpr double slack = 1e-9;
      for (const auto &face : triangulation.active_face_iterators())
        {
          if (!face->at_boundary())
            continue;
          const Point<2> p = face->center();
          if (p[1] < slack)
            face->set_boundary_id(ground);
          else if (p[0] < -2 + slack)
            face->set_boundary_id(inflow);
          else
            face->set_boundary_id(distance_to_body(p) < 0.1 ? body : open);
          if (face->boundary_id() == body && p[0] > slack && p[0] < nose_radius)
            face->set_manifold_id(p[1] < nose_centers[0][1] ? 0 : 1);
        }
      for (const types::manifold_id id : {0, 1})
        triangulation.set_manifold(id, PolarManifold<2>(nose_centers[id]));
    }

    struct GmshSession
    {
      GmshSession()
      {
        gmsh::initialize(0, nullptr, false);
      }

      GmshSession(const GmshSession &) = delete;
      GmshSession &
      operator=(const GmshSession &) = delete;

      ~GmshSession()
      {
        gmsh::finalize();
      }
    };
  } // namespace

  void
  generate_mesh(const double                   wall_size,
                const dtm::ReferenceCellOf<2> &cell_type,
                Triangulation<2>              &triangulation)
  {
    const GmshSession session;
    const bool has_quadrilaterals = cell_type == ReferenceCells::Quadrilateral;
    // Splitting a recombined mesh leaves no triangle behind.
    for (const auto &[option, value] :
         {std::pair("General.Terminal", 0),
          {"General.NumThreads", 1},
          {"Mesh.Algorithm", 6},
          {"Mesh.MeshSizeExtendFromBoundary", 0},
          {"Mesh.MeshSizeFromPoints", 0},
          {"Mesh.RecombineAll", int(has_quadrilaterals)},
          {"Mesh.SubdivisionAlgorithm", int(has_quadrilaterals)}})
      gmsh::option::setNumber(option, value);
    describe_domain();
    const double unit = wall_size * (has_quadrilaterals ? 2 : 1);
    // Gmsh's later versions pass one more number.
    gmsh::model::mesh::setSizeCallback(
      [=](int, int, const double x, const double y, auto...) {
        return unit * relative_size({x, y});
      });
    gmsh::model::mesh::generate(2);
    copy_from_gmsh(cell_type, triangulation);
    mark_boundaries(triangulation);
  }
} // namespace ahmed
