// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/base/text.h>
#include <dtm/geometry/mesh_file.h>

#include <deal.II/base/bounding_box.h>
#include <deal.II/grid/grid_in.h>

#include <boost/algorithm/string.hpp>

namespace dtm
{
  namespace
  {
    /** Gmsh 2 repeats an edge for each of its tags, and deal.II keeps the last.
     */
    void
    check_one_tag_per_edge(const std::string           &text,
                           const std::filesystem::path &path)
    {
      if (text.rfind("$MeshFormat\n2", 0) != 0)
        return;
      std::istringstream lines(
        text.substr(std::min(text.size(), text.find("$Elements"))));
      std::map<std::pair<long, long>, long> tags;
      for (std::string line;
           std::getline(lines, line) && line != "$EndElements";)
        {
          std::istringstream      words(line);
          const std::vector<long> numbers{std::istream_iterator<long>(words),
                                          {}};
          if (numbers.size() < 6 || numbers[1] != 1)
            continue;
          const long tag =
            tags
              .emplace(std::minmax(numbers.back(), numbers[numbers.size() - 2]),
                       numbers[3])
              .first->second;
          internal::require(tag == numbers[3],
                            "In the mesh file ",
                            path,
                            " an edge belongs to both boundary ",
                            tag,
                            " and boundary ",
                            numbers[3],
                            ". Give each edge one.");
        }
    }

    /** Reading in two dimensions would drop z without a word. */
    void
    check_is_flat(const std::string                 &text,
                  const dealii::GridIn<2, 3>::Format format,
                  const std::filesystem::path       &path)
    {
      dealii::Triangulation<2, 3> surface;
      std::istringstream          stream(text);
      dealii::GridIn<2, 3>(surface).read(stream, format);
      const dealii::BoundingBox<3> box(surface.get_vertices());
      internal::require(box.side_length(2) <=
                          1e-9 * (box.side_length(0) + box.side_length(1)),
                        "The mesh file ",
                        path,
                        " is a surface in 3D. Give a mesh in the x-y plane.");
    }
  } // namespace

  template <int dim>
  void
  read_mesh(const std::filesystem::path &path,
            dealii::Triangulation<dim>  &triangulation)
  {
    using internal::require;
    using Reader = dealii::GridIn<dim>;
    const std::map<std::string, typename Reader::Format> formats{
      {".msh", Reader::msh},
      {".inp", Reader::ucd},
      {".ucd", Reader::ucd},
      {".vtk", Reader::vtk}};
    const auto format =
      formats.find(boost::to_lower_copy(path.extension().string()));
    require(format != formats.end(),
            "The mesh file ",
            path,
            " has an unknown format. Use .msh, .inp, .ucd or .vtk.");
    const std::string text = internal::read_text_file(path, "mesh file");
    require(format->second != Reader::msh ||
              text.find("$EndElements") != std::string::npos,
            "The mesh file ",
            path,
            " is truncated, or is no Gmsh file. Export it again.");

    const bool is_abaqus =
      format->second == Reader::ucd && internal::trim(text).substr(0, 1) == "*";
    try
      {
        if (dim == 2 && !is_abaqus)
          {
            check_one_tag_per_edge(text, path);
            check_is_flat(
              text, dealii::GridIn<2, 3>::Format(format->second), path);
          }
        std::istringstream stream(text);
        Reader(triangulation)
          .read(stream, is_abaqus ? Reader::abaqus : format->second);
      }
    catch (const dealii::ExceptionBase &error)
      {
        throw InputError(
          internal::concat("Cannot read the mesh file ",
                           path,
                           ". It must be complete, of first order and one kind "
                           "of cell, with tags only on boundary faces, in ",
                           dim,
                           " dimensions. deal.II says: ",
                           internal::message_of(error)));
      }
    require(triangulation.get_reference_cells().size() == 1,
            "The mesh file ",
            path,
            " mixes cell types. Use one kind of cell.");
  }

  template void
  read_mesh(const std::filesystem::path &, dealii::Triangulation<1> &);
  template void
  read_mesh(const std::filesystem::path &, dealii::Triangulation<2> &);
  template void
  read_mesh(const std::filesystem::path &, dealii::Triangulation<3> &);
} // namespace dtm
