// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/grid/tria.h>

#include <filesystem>

namespace dtm
{
  /**
   * Reads a first-order mesh of one kind of cell: Gmsh text (`.msh`), UCD
   * (`.inp`,
   * `.ucd`), Abaqus (`.inp`) or legacy VTK (`.vtk`). Any fault of the file is
   * an InputError.
   */
  template <int dim>
  void
  read_mesh(const std::filesystem::path &path,
            dealii::Triangulation<dim>  &triangulation);
} // namespace dtm
