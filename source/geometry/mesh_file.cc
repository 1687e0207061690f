// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/base/text.h>
#include <dtm/geometry/mesh_file.h>

#include <deal.II/grid/grid_in.h>

#include <boost/algorithm/string.hpp>

namespace dtm
{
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

    try
      {
        std::istringstream stream(text);
        Reader(triangulation).read(stream, format->second);
      }
    catch (const dealii::ExceptionBase &error)
      {
        throw InputError(internal::concat("Cannot read the mesh file ",
                                          path,
                                          ". It must be a first-order mesh in ",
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
