// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/system/child_process.h"
#include "base/text/text.h"
#include "geometry/readers/raw_mesh.h"

#include <deal.II/base/utilities.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <gmsh.h>

#include <fstream>

namespace dtm::internal
{
  namespace
  {
    /** Only the mesh's sections, since Gmsh runs what it takes for a script. */
    std::string
    mesh_sections(std::string bytes, double &version)
    {
      const auto read_header = [&] {
        std::istringstream header(
          bytes.substr(std::min(bytes.find("$MeshFormat"), bytes.size()), 40));
        header.imbue(std::locale::classic());
        std::string word;
        int         is_binary = 0;
        header >> word >> version >> is_binary;
        return is_binary != 0;
      };
      if (!read_header())
        {
          bytes = decode_text(std::move(bytes));
          read_header();
        }

      const auto section = [&](const std::string &first,
                               const std::string &last) {
        const auto begin = bytes.find('$' + first),
                   end   = bytes.find('$' + last);
        return begin < end && end != std::string::npos ?
                 bytes.substr(begin, end - begin) + '$' + last + '\n' :
                 "";
      };
      std::string kept = section("MeshFormat", "EndElements");
      if (kept.empty())
        refuse_truncated("it lacks Gmsh's $MeshFormat or $EndElements");
      require(version >= 2 && version < 5,
              "has Gmsh's format ",
              version,
              ". Export it as 2.2 or 4.1.");
      if (kept.find("$PhysicalNames") == std::string::npos)
        kept += section("PhysicalNames", "EndPhysicalNames");
      return kept;
    }

    RawMesh
    ask_gmsh(const std::string &file, const bool is_version_2)
    {
      gmsh::initialize(0, nullptr, false);
      gmsh::option::setNumber("General.Terminal", 0);
      gmsh::option::setNumber("General.NumThreads", 1);
      // Version 2 tags each element, which Gmsh would merge by entity.
      gmsh::option::setNumber("Mesh.SwitchElementTags", is_version_2 ? 1 : 0);
      // Converting the partitions of version 2 would lose those tags.
      gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);
      gmsh::open(file);
      std::string error;
      gmsh::logger::getLastError(error);
      if (!error.empty())
        refuse_truncated("Gmsh says \"" + error + '"');

      RawMesh mesh;
      mesh.has_gmsh_order = true;
      std::vector<std::size_t> numbers;
      std::vector<double>      x, unused;
      gmsh::model::mesh::getNodes(numbers, x, unused, -1, -1, false, false);
      for (std::size_t i = 0; i < numbers.size(); ++i)
        mesh.nodes[numbers[i]] = {x[3 * i], x[3 * i + 1], x[3 * i + 2]};

      std::multimap<std::size_t, RawMesh::Element> in_file_order;
      gmsh::vectorpair                             entities;
      gmsh::model::getEntities(entities);
      for (const auto &[dim, entity] : entities)
        {
          // Where two partitions meet, Gmsh adds faces with the cells' tags.
          int parent_dim = -1, parent = -1;
          gmsh::model::getParent(dim, entity, parent_dim, parent);
          if (parent_dim > dim)
            continue;

          std::vector<int> tags{entity};
          if (!is_version_2)
            gmsh::model::getPhysicalGroupsForEntity(dim, entity, tags);
          if (tags.empty())
            tags = {0};
          for (int &tag : tags)
            {
              tag = std::abs(tag);
              std::string name;
              gmsh::model::getPhysicalName(dim, tag, name);
              if (!name.empty() && mesh.names.count({dim, tag}) == 0)
                mesh.names.emplace(RawMesh::Tag(dim, tag), name);
            }

          std::vector<int>                      types;
          std::vector<std::vector<std::size_t>> elements, nodes;
          gmsh::model::mesh::getElements(types, elements, nodes, dim, entity);
          for (std::size_t t = 0; t < types.size(); ++t)
            {
              require(
                types[t] <= 19,
                "has elements above second order. Export it at order 1 or 2.");
              const std::size_t n =
                nodes[t].size() / std::max<std::size_t>(elements[t].size(), 1);
              for (std::size_t k = 0; k < elements[t].size(); ++k)
                for (const int tag : tags)
                  in_file_order.emplace(
                    elements[t][k],
                    RawMesh::Element{unsigned(dim),
                                     {&nodes[t][k * n], &nodes[t][k * n] + n},
                                     unsigned(tag)});
            }
        }
      for (auto &entry : in_file_order)
        mesh.elements.push_back(std::move(entry.second));
      return mesh;
    }

    /** A group may be named by a number, but not by that of another. */
    void
    drop_misleading_names(RawMesh &mesh)
    {
      std::set<std::pair<unsigned int, double>> numbers;
      for (const auto &element : mesh.elements)
        if (element.tag != 0)
          numbers.emplace(element.dim, element.tag);
      for (const auto &[tag, name] : decltype(mesh.names)(mesh.names))
        if (const auto number = parse_number(name);
            number && numbers.count({tag.first, *number}) > 0)
          {
            mesh.names.erase(tag);
            if (*number != tag.second)
              mesh.warnings.push_back(
                concat("names its group ",
                       tag.second,
                       " \"",
                       name,
                       "\", which is the number of another. ",
                       name,
                       " stands for that other group."));
          }
    }

    using MeshOrFault = std::pair<RawMesh, std::string>;

    MeshOrFault
    mesh_or_fault(const std::string &file, const bool is_version_2)
    {
      try
        {
          return {ask_gmsh(file, is_version_2), ""};
        }
      catch (const InputError &error)
        {
          return {{}, error.what()};
        }
    }

    struct TemporaryFolder
    {
      TemporaryFolder()
      {
        if (mkdtemp(path.data()) == nullptr)
          throw ComputationError("Cannot create " + path +
                                 ". Set TMPDIR to a writable folder.");
      }

      TemporaryFolder(const TemporaryFolder &) = delete;
      TemporaryFolder &
      operator=(const TemporaryFolder &) = delete;

      ~TemporaryFolder()
      {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
      }

      std::string path = std::filesystem::temp_directory_path() / "dtm-XXXXXX";
    };
  } // namespace

  RawMesh
  parse_gmsh(std::string bytes)
  {
    double                version = 0;
    const TemporaryFolder folder;
    const std::string     file = folder.path + "/mesh.msh";
    if (!(std::ofstream(file, std::ios::binary)
          << mesh_sections(std::move(bytes), version) << std::flush))
      throw ComputationError("Cannot write " + file +
                             ". Set TMPDIR to a folder with free space.");

    // Gmsh can crash on a damaged file, and has global state that the program
    // may be using. So it runs in a process of its own.
    // A wrong count can also keep it busy for good.
    const auto [end, packed] = run_in_child(
      20 + std::filesystem::file_size(file) / 200000, [&](const Send &send) {
        const auto result =
          dealii::Utilities::pack(mesh_or_fault(file, version < 3), false);
        send({result.data(), result.size()});
      });
    if (end == ChildResult::End::not_started)
      throw ComputationError(
        "Cannot start a process for Gmsh. Free some memory.");
    if (end != ChildResult::End::finished)
      refuse_truncated("Gmsh cannot read it");

    auto [mesh, fault] = dealii::Utilities::unpack<MeshOrFault>(
      std::vector<char>(packed.begin(), packed.end()), false);
    require(fault.empty(), fault);
    drop_misleading_names(mesh);
    return std::move(mesh);
  }
} // namespace dtm::internal
