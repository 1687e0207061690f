// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/grid/tria.h>

#include <filesystem>
#include <map>
#include <set>
#include <string>

namespace dtm
{
  /**
   * The ids that each tag of a mesh file stands for, by its number and by its
   * name. A face or cell with one tag has that number as its id, and 0 if it
   * has none. Each combination of several tags gets a new id, which all of
   * them list.
   */
  struct MeshLabels
  {
    std::map<std::string, std::set<dealii::types::boundary_id>> boundaries;
    std::map<std::string, std::set<dealii::types::material_id>> materials;

    /** Of what is valid but suspect. Each continues "The mesh file ". */
    std::vector<std::string> warnings;

    /**
     * Those of the boundaries' ids that lie inside the mesh:
     * see interior_tag().
     */
    std::set<dealii::types::boundary_id> interior = {};

    /**
     * For a MeshApplication: the ids of edges and points, which have no faces.
     * Each piece has the coordinates of its start, its middle and its end.
     */
    std::map<dealii::types::boundary_id, std::vector<std::array<double, 9>>>
      lone_nodes = {};
  };

  /**
   * Reads the mesh at @p path into the empty @p triangulation: Gmsh 2.2 or 4.1
   * (`.msh`), UCD (`.inp`, `.ucd`), Abaqus (`.inp`) or legacy VTK (`.vtk`). The
   * curved cells of a second-order mesh get a manifold, so mappings and
   * refinement follow them. Quadrilaterals among triangles are cut in two.
   * @code
   * Triangulation<2> mesh;
   * const MeshLabels labels = read_mesh("plate.msh", mesh);
   * for (const auto id : labels.boundaries.at("clamped"))
   *   problem.dirichlet.push_back({id});
   * @endcode
   * @throws InputError for any fault of the file: if it is missing, damaged or
   * over 4096 MB, or if its cells are degenerate, of another dimension, or
   * solids of several kinds.
   */
  template <int dim>
  MeshLabels
  read_mesh(const std::filesystem::path &path,
            dealii::Triangulation<dim>  &triangulation);

  /**
   * The same. Of an Abaqus file's node sets, and of the element sets that make
   * up its surfaces, only those named in @p sets become tags.
   */
  template <int dim>
  MeshLabels
  read_mesh(const std::filesystem::path &path,
            dealii::Triangulation<dim>  &triangulation,
            const std::set<std::string> &sets);
} // namespace dtm
