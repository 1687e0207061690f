// SPDX-License-Identifier: LGPL-2.1-or-later
// A part of interface.cc. Never edit it to make it pass.
#pragma once

#include <dtm/geometry/boundary_extension.h>
#include <dtm/geometry/controlled_map.h>
#include <dtm/geometry/free_form.h>
#include <dtm/geometry/gordon_hall.h>
#include <dtm/geometry/mesh_file.h>
#include <dtm/geometry/radial_basis.h>
#include <dtm/geometry/shape_map.h>

#include <deal.II/grid/grid_generator.h>

#include <fstream>

#include "base.h"

namespace
{
  namespace released
  {
    /** Stretches x by the factor mu[0]. */
    struct Stretch : dtm::ShapeMap<2>
    {
      ~Stretch() override = default;

      Displacement
      bind(const std::vector<Point<2>> &nodes) const override
      {
        return bind_table(nodes, tabulate(nodes));
      }

      Table
      tabulate(const std::vector<Point<2>> &nodes) const override
      {
        Table table;
        table.reserve(nodes.size());
        for (const Point<2> &x : nodes)
          table.push_back(x[0]);
        return table;
      }

      Displacement
      bind_table(const std::vector<Point<2>> & /*nodes*/,
                 const Table &table) const override
      {
        return [table](const Parameter &mu, std::vector<Point<2>> &positions) {
          for (std::size_t i = 0; i < table.size(); ++i)
            positions[i][0] += (mu[0] - 1) * table[i];
        };
      }
    };

    /** Whether the map takes @p x to @p image at mu = 2, from a table too. */
    template <int dim>
    bool
    takes(const dtm::ShapeMap<dim> &map,
          const Point<dim>         &x,
          const Point<dim>         &image)
    {
      std::vector<Point<dim>> direct{x}, tabulated{x};
      map.bind({x})({2}, direct);
      map.bind_table({x}, map.tabulate({x}))({2}, tabulated);
      return direct[0].distance(image) < 1e-7 &&
             tabulated[0].distance(image) < 1e-7;
    }

    inline void
    use_simple_maps()
    {
      const Point<2>                      x(0.5, 0.5);
      const dtm::FunctionMap<2>::Function lift = [](const Point<2> &,
                                                    const Parameter &mu) {
        return Point<2>(0, mu[0]);
      };
      check("a map of one's own moves a point",
            takes<2>(Stretch(), x, {1, 0.5}));
      check("FunctionMap moves a point",
            takes<2>(dtm::FunctionMap<2>(lift), x, {0.5, 2.5}));
      check("CombinedMap adds displacements",
            takes<2>(dtm::CombinedMap<2>(
                       {std::make_shared<Stretch>(),
                        std::make_shared<dtm::FunctionMap<2>>(lift)}),
                     x,
                     {1, 2.5}));

      const dtm::Motion<2> rise = [](const Parameter &mu) {
        return Point<2>(0, mu[0]);
      };
      const dtm::FreeFormMap<2>::Indices n_points{{3, 2}};
      const dtm::FreeFormMap<2>::Control top{{{1, 1}}, rise};
      check("FreeFormMap blends its controls",
            top.index[1] == 1 && top.motion &&
              takes<2>(dtm::FreeFormMap<2>({0, 0}, {1, 1}, n_points, {top}),
                       x,
                       {0.5, 1}));

      const std::vector<dtm::RadialBasisMap<2>::Control> controls{
        {x, rise}, {{0, 0}}, {{1, 0}}, {{0, 1}}};
      check("RadialBasisMap interpolates its controls",
            controls[0].point == x && !controls[1].motion &&
              takes<2>(dtm::RadialBasisMap<2>(controls), x, {0.5, 2.5}) &&
              takes<2>(dtm::RadialBasisMap<2>(controls, 0.25), {2, 2}, {2, 2}));

      const auto make_mesh = [](Triangulation<2> &mesh) {
        GridGenerator::subdivided_hyper_cube(mesh, 2);
      };
      Triangulation<2> mesh;
      make_mesh(mesh);
      const dtm::BoundaryExtensionMap<2>::Displacements moves{{0, lift}};
      const dtm::ParameterBox                           box({{"lift", 0, 3}});
      check("BoundaryExtensionMap extends a shift",
            takes<2>(
              dtm::BoundaryExtensionMap<2>(mesh, moves, box), x, {0.5, 2.5}) &&
              takes<2>(dtm::BoundaryExtensionMap<2>(make_mesh, moves, box),
                       x,
                       {0.5, 2.5}));
    }

    inline void
    use_regions()
    {
      const dtm::GordonHallMap::Curve arch = [](const double     t,
                                                const Parameter &mu) {
        return Point<2>(t, 1 + 4 * mu[0] * t * (1 - t));
      };
      const dtm::GordonHallMap::Edge   top{arch, true};
      const dtm::GordonHallMap::Region square{
        [](const Parameter &) {
          return std::array<Point<2>, 4>{{{0, 0}, {1, 0}, {0, 1}, {1, 1}}};
        },
        {{{}, {}, {}, top}}};
      check(
        "GordonHallMap blends an edge",
        square.corners && square.edges[3].curve && square.edges[3].moves &&
          takes<2>(dtm::GordonHallMap({square}, {0.}), {0.5, 0.5}, {0.5, 1.5}));

      const dtm::GordonHallMap3D::Surface dome =
        [](const double s, const double t, const Parameter &mu) {
          return Point<3>(s, t, 1 + 16 * mu[0] * s * (1 - s) * t * (1 - t));
        };
      const dtm::GordonHallMap3D::Region cube{
        [](const Parameter &) {
          std::array<Point<3>, 8> corners;
          for (unsigned int v = 0; v < 8; ++v)
            corners[v] = Point<3>(v & 1U, (v >> 1U) & 1U, v >> 2U);
          return corners;
        },
        {{{}, {}, {}, {}, {}, dome}}};
      check("GordonHallMap3D blends a face",
            cube.corners && cube.faces[5] &&
              takes<3>(dtm::GordonHallMap3D({cube}, {0.}),
                       {0.5, 0.5, 0.5},
                       {0.5, 0.5, 1.5}));
    }

    inline void
    use_mesh_files()
    {
      std::ofstream("square.ucd") << "4 2 0 0 0\n"
                                     "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"
                                     "1 3 quad 1 2 3 4\n2 7 line 1 2\n";
      Triangulation<2>      mesh;
      const dtm::MeshLabels labels = dtm::read_mesh("square.ucd", mesh);
      check("read_mesh keeps the tags",
            mesh.n_active_cells() == 1 &&
              labels.boundaries.at("7").count(7) == 1 &&
              labels.materials.at("3").count(3) == 1);
      const dtm::MeshLabels given{
        {{"wall", {1}}}, {{"steel", {2}}}, {"is odd."}};
      check("MeshLabels keeps its order",
            given.boundaries.count("wall") == 1 &&
              given.materials.count("steel") == 1 &&
              given.warnings.size() == 1);
    }
  } // namespace released
} // namespace
