// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/mesh_application.h>

#include <deal.II/grid/grid_generator.h>

/** A program with Lagrange elements in 2D or 3D, whose mesh is the unit square
 * or cube unless the user has a file. */
template <int dim>
class BoxApplication : public dtm::MeshApplication<dim>
{
public:
  void
  declare(dtm::Settings &settings) const override
  {
    using namespace dealii;
    dtm::MeshApplication<dim>::declare(settings);
    this->declare_time(settings);
    settings.declare("Mesh/Shape",
                     "square",
                     Patterns::Selection("square|cube"),
                     "The mesh to make if there is no file. Its boundaries are "
                     "0 and 1 across x, 2 and 3 across y, 4 and 5 across z.");
    settings.declare("Mesh/Subdivisions",
                     "8",
                     Patterns::Integer(1, 300),
                     "Its cells along each edge.");
    settings.declare("Element/Degree",
                     "2",
                     Patterns::Integer(1, 8),
                     "Of the Lagrange element.");
  }

  unsigned int
  dimension(const dtm::Settings &settings) const override
  {
    if (settings.text("Mesh/File").empty())
      return settings.text("Mesh/Shape") == "cube" ? 3 : 2;
    return dtm::MeshApplication<dim>::dimension(settings);
  }

private:
  void
  make_shape(const dtm::Settings        &settings,
             dealii::Triangulation<dim> &triangulation) const override
  {
    dealii::GridGenerator::subdivided_hyper_cube(
      triangulation, settings.count("Mesh/Subdivisions"), 0, 1, true);
  }
};
