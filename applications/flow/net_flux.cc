// SPDX-License-Identifier: LGPL-2.1-or-later

#include "net_flux.h"

#include <dtm/base/sampling.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/manifold.h>

namespace flow
{
  using namespace dealii;

  namespace
  {
    /** As long as the segment or the triangle is large. */
    template <int dim>
    Tensor<1, dim>
    area_vector(const Point<dim> *corners)
    {
      if constexpr (dim == 2)
        return cross_product_2d(corners[1] - corners[0]);
      else
        return cross_product_3d(corners[1] - corners[0],
                                corners[2] - corners[0]) /
               2;
    }

    /** The corners of small segments or triangles that cover a curved face. */
    template <int dim, typename Face>
    std::vector<Point<dim>>
    facets_of(const Face &face)
    {
      constexpr int           n = dim == 2 ? 32 : 6;
      std::vector<Point<dim>> vertices;
      for (const unsigned int v : face->vertex_indices())
        vertices.push_back(face->vertex(v));
      const auto at = [&](const int i, const int j) {
        const double        s = double(i) / n, t = double(j) / n;
        std::vector<double> weights{(1 - s) * (1 - t), s * (1 - t)};
        if (vertices.size() == 3)
          weights = {std::max(1 - s - t, 0.), s, t};
        if (vertices.size() == 4)
          weights.insert(weights.end(), {(1 - s) * t, s * t});
        return face->get_manifold().get_new_point(
          make_array_view(std::as_const(vertices)),
          make_array_view(std::as_const(weights)));
      };

      std::vector<Point<dim>> corners;
      for (int i = 0; i < n; ++i)
        if constexpr (dim == 2)
          corners.insert(corners.end(), {at(i, 0), at(i + 1, 0)});
        else
          for (int j = 0; j < n; ++j)
            {
              if (vertices.size() == 4 || i + j < n)
                corners.insert(corners.end(),
                               {at(i, j), at(i + 1, j), at(i, j + 1)});
              if (vertices.size() == 4 || i + j + 1 < n)
                corners.insert(corners.end(),
                               {at(i + 1, j + 1), at(i, j + 1), at(i + 1, j)});
            }
      return corners;
    }
  } // namespace

  template <int dim>
  void
  check_net_flux(const Boundaries<dim>    &boundaries,
                 const Triangulation<dim> &triangulation,
                 const dtm::Problem<dim>  &problem,
                 const dtm::ParameterBox  &variables)
  {
    // Each facet's area vector points out.
    std::vector<Point<dim>>         corners;
    std::vector<types::boundary_id> ids;
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary() &&
            boundaries.velocities.count(face->boundary_id()) > 0)
          {
            auto           facets = facets_of<dim>(face);
            Tensor<1, dim> normal;
            for (std::size_t i = 0; i < facets.size(); i += dim)
              normal += area_vector(&facets[i]);
            if (normal * (face->center() - cell->center()) < 0)
              std::reverse(facets.begin(), facets.end());
            corners.insert(corners.end(), facets.begin(), facets.end());
            ids.resize(corners.size() / dim, face->boundary_id());
          }

    const auto gauss =
      ReferenceCells::get_simplex<dim - 1>()
        .template get_gauss_type_quadrature<dim - 1>(dim == 2 ? 3 : 2);
    const auto displace =
      problem.shape_map ? problem.shape_map->bind(corners) : nullptr;
    for (const dtm::Parameter &mu :
         sample(variables, dtm::Sampling::latin_hypercube, 8))
      {
        auto x = corners;
        if (displace)
          displace({mu.begin(), mu.begin() + problem.parameters.size()}, x);
        double net   = 0;
        double scale = 0;
        for (std::size_t i = 0; i < x.size(); i += dim)
          for (unsigned int q = 0; q < gauss.size(); ++q)
            {
              Point<dim> place = x[i];
              for (unsigned int d = 0; d + 1 < dim; ++d)
                place += gauss.point(q)[d] * (x[i + 1 + d] - x[i]);
              const auto velocity =
                boundaries.velocities.at(ids[i / dim])(place, mu);
              const auto area =
                (dim - 1) * gauss.weight(q) * area_vector(&x[i]);
              net += velocity * area;
              scale += velocity.norm() * area.norm();
            }
        // A mesh in space is seldom fine enough for its openings' exact areas.
        dtm::InputError::unless(
          std::abs(net) <= (dim == 2 ? 1e-3 : 1e-2) * scale,
          "The domain is closed, but the velocities give a net outflow of ",
          net,
          " at ",
          variables.describe(mu),
          ". Balance them, or make a boundary traction free.");
      }
  }

  template void
  check_net_flux(const Boundaries<2> &,
                 const Triangulation<2> &,
                 const dtm::Problem<2> &,
                 const dtm::ParameterBox &);
  template void
  check_net_flux(const Boundaries<3> &,
                 const Triangulation<3> &,
                 const dtm::Problem<3> &,
                 const dtm::ParameterBox &);
} // namespace flow
