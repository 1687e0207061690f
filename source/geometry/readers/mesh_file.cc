// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/text.h"
#include "geometry/readers/raw_mesh.h"

#include <boost/algorithm/string.hpp>

namespace dtm
{
  namespace internal
  {
    namespace
    {
      template <typename Work>
      auto
      naming_the_file(const std::filesystem::path &path, const Work &work)
      {
        try
          {
            return work();
          }
        catch (const InputError &error)
          {
            throw InputError(concat("The mesh file ", path, ' ', error.what()));
          }
        catch (const dealii::ExceptionBase &error)
          {
            throw InputError(concat("The mesh file ",
                                    path,
                                    " is no valid mesh. deal.II says: ",
                                    message_of(error)));
          }
      }

      RawMesh
      parse(std::string bytes, const std::filesystem::path &path)
      {
        const std::string extension =
          boost::to_lower_copy(path.extension().string());
        if (extension == ".msh")
          return parse_gmsh(std::move(bytes));
        if (extension == ".vtk")
          return parse_vtk(bytes);
        require(extension == ".inp" || extension == ".ucd",
                "has an unknown format. Use .msh, .inp, .ucd or .vtk.");
        std::string            text  = decode_text(std::move(bytes));
        const std::string_view start = trim(text).substr(0, 1);
        const bool             is_abaqus =
          start == "*" || (start != "#" && boost::contains(text, "\n*"));
        return is_abaqus ? parse_abaqus(std::move(text), path) :
                           parse_ucd(text);
      }
    } // namespace

    unsigned int
    RawMesh::dimension() const
    {
      unsigned int largest = 0;
      for (const Element &element : elements)
        largest = std::max(largest, element.dim);
      return largest;
    }

    const dealii::Point<3> &
    RawMesh::position(const std::size_t node) const
    {
      const auto found = nodes.find(node);
      if (found == nodes.end() || !std::isfinite(found->second.norm()))
        refuse_truncated(concat("node ", node, " is missing, or not finite"));
      return found->second;
    }

    MeshFile::MeshFile(const std::filesystem::path &path)
      : path(path)
    {
      std::string       bytes    = read_bytes(path, "mesh file", 4096);
      const std::string checksum = checksum_of(bytes);
      mesh =
        naming_the_file(path, [&] { return parse(std::move(bytes), path); });
      mesh.checksums[path] = checksum;
      require(dimension() > 0,
              "The mesh file ",
              path,
              " is truncated, or has no cells. Export it again.");
      naming_the_file(path, [&] { split_quadrilaterals(mesh); });
    }

    template <int dim>
    MeshLabels
    MeshFile::build(dealii::Triangulation<dim> &triangulation,
                    const WantedSets           &wanted) const
    {
      return naming_the_file(
        path, [&] { return build_triangulation(mesh, triangulation, wanted); });
    }
  } // namespace internal

  template <int dim>
  MeshLabels
  read_mesh(const std::filesystem::path &path,
            dealii::Triangulation<dim>  &triangulation)
  {
    return internal::MeshFile(path).build(triangulation, {});
  }

  template <int dim>
  MeshLabels
  read_mesh(const std::filesystem::path &path,
            dealii::Triangulation<dim>  &triangulation,
            const std::set<std::string> &sets)
  {
    return internal::MeshFile(path).build(triangulation, {sets, sets});
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template MeshLabels internal::MeshFile::build(                               \
    dealii::Triangulation<dim> &, const internal::WantedSets &) const;         \
  template MeshLabels read_mesh(const std::filesystem::path &,                 \
                                dealii::Triangulation<dim> &);                 \
  template MeshLabels read_mesh(const std::filesystem::path &,                 \
                                dealii::Triangulation<dim> &,                  \
                                const std::set<std::string> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
