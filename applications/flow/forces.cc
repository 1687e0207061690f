// SPDX-License-Identifier: LGPL-2.1-or-later

#include "forces.h"

#include <dtm/base/errors.h>

namespace flow
{
  using namespace dealii;

  namespace
  {
    /** Those of the cylinders in a channel. */
    const std::string default_length = "0.1", default_area = "0.041";

    /** From a face, and whether that runs along x. In space it is from a box
     * around the face, which may be a chord of a round wall. */
    template <int dim, typename Face>
    std::pair<double, bool>
    distance_from(const Face &face, const Point<dim> &x)
    {
      const Tensor<1, dim> span = face->vertex(1) - face->vertex(0);
      if constexpr (dim == 2)
        {
          const double along = std::clamp(
            (x - face->vertex(0)) * span / span.norm_square(), 0., 1.);
          return {x.distance(face->vertex(0) + along * span),
                  std::abs(span[1]) <= 1e-6 * span.norm()};
        }
      else
        {
          const auto normal =
            cross_product_3d(span, face->vertex(2) - face->vertex(0));
          const auto [low, high] = face->bounding_box().get_boundary_points();
          Tensor<1, dim> gap;
          for (unsigned int d = 0; d < dim; ++d)
            gap[d] = std::max({low[d] - x[d], x[d] - high[d], 0.});
          return {std::max(gap.norm() - 0.05 * low.distance(high), 0.),
                  std::abs(normal[0]) <= 0.2 * normal.norm()};
        }
    }
  } // namespace

  void
  declare_forces(dtm::Settings &settings)
  {
    settings.declare(
      "Forces/Reference speed",
      "0.2",
      Patterns::Double(),
      "U in drag = 2 F_x / (U^2 L), and likewise in lift and skin_friction.");
    settings.declare("Forces/Reference length",
                     default_length,
                     Patterns::Double(),
                     "L in the same.");
    settings.declare("Forces/Reference area",
                     default_area,
                     Patterns::Double(),
                     "In 3D, it stands for L.");
    settings.declare("Forces/Skin friction point",
                     "",
                     Patterns::List(Patterns::Double(), 0, 3),
                     "A point of a wall along x, for the output skin_friction "
                     "= 2 shear stress / U^2.");
    settings.declare("Forces/Skin friction radius",
                     "0.1",
                     Patterns::Double(1e-100),
                     "The stress is a smooth mean over this distance. It "
                     "should span a few cells.");
  }

  template <int dim>
  Point<dim>
  point_entry(const dtm::Settings &settings, const std::string &path)
  {
    const auto numbers = settings.numbers(path);
    Point<dim> x;
    dtm::InputError::unless(numbers.size() == dim ||
                              numbers == std::vector{0., 0.},
                            path,
                            " needs ",
                            dim == 2 ? "two" : "three",
                            " coordinates.");
    std::copy(numbers.begin(), numbers.end(), &x[0]);
    return x;
  }

  template <int dim>
  std::vector<dtm::Reaction<dim>>
  forces(const dtm::Settings &settings, const Boundaries<dim> &boundaries)
  {
    const std::string length = "Forces/Reference length";
    const std::string area   = "Forces/Reference area";
    const std::string used   = dim == 2 ? length : area;
    const double      speed  = settings.number("Forces/Reference speed");
    const double      size   = settings.number(used);
    dtm::InputError::unless(speed > 0 && size > 0,
                            "Forces/Reference speed and ",
                            used,
                            " must be positive.");
    if (dim == 2 ? settings.text(area) != default_area :
                   settings.text(length) != default_length)
      settings.warn((dim == 2 ? area : length) + " has no effect in " +
                    std::to_string(dim) + "D, where " + used + " = " +
                    settings.text(used) + " scales the forces.");
    const double scale = 2 / (speed * speed);
    const auto   along = [](const unsigned int d, const double factor) {
      std::vector<double> direction(dim, 0);
      direction[d] = factor;
      return direction;
    };

    std::vector<dtm::Reaction<dim>> reactions;
    for (unsigned int d = 0; d < dim && !boundaries.with_forces.empty(); ++d)
      reactions.push_back({std::array{"drag", "lift", "side"}[d],
                           boundaries.with_forces,
                           along(d, scale / size)});
    if (!settings.text("Forces/Skin friction point").empty())
      {
        const auto center =
          point_entry<dim>(settings, "Forces/Skin friction point");
        const double radius = settings.number("Forces/Skin friction radius");

        const auto window = [=](const Point<dim> &x) {
          return std::pow(
            std::max(0., 1 - x.distance_square(center) / (radius * radius)), 3);
        };
        reactions.push_back(
          {"skin_friction", boundaries.walls, along(0, scale), window});
      }
    return reactions;
  }

  template <int dim>
  void
  check_skin_friction_place(const dtm::Settings      &settings,
                            const Triangulation<dim> &triangulation,
                            const dtm::Labels::Ids   &walls)
  {
    if (settings.text("Forces/Skin friction point").empty())
      return;
    const auto center =
      point_entry<dim>(settings, "Forces/Skin friction point");
    const double radius     = settings.number("Forces/Skin friction radius");
    bool         is_on_wall = false;
    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary() && walls.count(face->boundary_id()) > 0)
        {
          const auto [distance, is_along_x] = distance_from(face, center);
          dtm::InputError::unless(
            distance >= radius || is_along_x,
            "The wall near Forces/Skin friction point does not run along "
            "x. Move the point, or lower the radius.");
          is_on_wall = is_on_wall || distance <= 1e-3 * radius;
        }
    dtm::InputError::unless(
      is_on_wall,
      "Forces/Skin friction point is not on a wall. Move it there.");
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Point<dim> point_entry(const dtm::Settings &, const std::string &); \
  template std::vector<dtm::Reaction<dim>> forces(const dtm::Settings &,       \
                                                  const Boundaries<dim> &);    \
  template void check_skin_friction_place(const dtm::Settings &,               \
                                          const Triangulation<dim> &,          \
                                          const dtm::Labels::Ids &)
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace flow
