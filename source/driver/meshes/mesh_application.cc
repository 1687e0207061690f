// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/driver/mesh_application.h>

#include "base/text/text.h"
#include "driver/meshes/shape_entries.h"
#include "driver/settings/entry_syntax.h"
#include "geometry/nodes/mesh_nodes.h"
#include "geometry/readers/lone_nodes.h"

#include <boost/algorithm/string.hpp>
#include <nlohmann/json.hpp>

namespace dtm
{
  using namespace internal;

  namespace
  {
    /** The names that the entries give to boundaries, and to materials. */
    WantedSets
    sets_named_in(const Settings &settings, const bool takes_lone_nodes)
    {
      std::set<std::string> boundaries, materials;
      for (const auto &[path, text] : settings.entries())
        if (boost::icontains(path, "boundar"))
          boundaries.merge(labels_in(text, true));
        else if (!boost::starts_with(path, "Parameters/"))
          materials.merge(labels_in(text, false));
      return {boundaries, materials, takes_lone_nodes};
    }

    std::vector<std::string>
    spare_names(const RawMesh &mesh, const bool of_nodes)
    {
      std::vector<std::string> names;
      for (const RawMesh::SpareSet &set : mesh.spare_sets)
        if (set.has_nodes == of_nodes && !set.is_hidden)
          names.push_back(set.name);
      return names;
    }

    using Checksums = std::map<std::string, std::string>;

    /**
     * Compares the files that a model was trained on with those at the same
     * paths, and with a namesake in Mesh/File. A model needs no mesh, so a file
     * that is gone is no fault.
     */
    void
    warn_of_changes(const Settings              &settings,
                    const std::filesystem::path &trained,
                    Checksums                    checksums)
    {
      const std::filesystem::path named = settings.text("Mesh/File");
      if (checksums.count(trained) > 0 &&
          trained.filename() == named.filename())
        checksums.emplace(named, checksums[trained]);

      // Each file is listed under two or three paths.
      std::set<std::pair<std::filesystem::path, std::string>> compared;
      for (const auto &[path, checksum] : checksums)
        if (std::error_code error;
            std::filesystem::is_regular_file(path, error) &&
            std::ifstream(path) &&
            compared.emplace(std::filesystem::weakly_canonical(path), checksum)
              .second &&
            checksum_of(read_bytes(path, "mesh file", 4096)) != checksum)
          return settings.warn(concat(
            "The mesh file \"",
            path,
            "\" has changed since the model was trained. The model still "
            "answers for the old mesh. Train again for the new one."));
    }

    /** By the absolute paths too, for a model that is used from another folder.
     */
    Checksums
    checksums_of(const RawMesh &mesh)
    {
      auto checksums = mesh.checksums;
      for (const auto &[path, checksum] : mesh.checksums)
        checksums.emplace(std::filesystem::absolute(path), checksum);
      return checksums;
    }

    /**
     * Mesh/File. If that is a model's own entry and names nothing from here,
     * then the file beside the model, or else where training found it.
     */
    std::filesystem::path
    place_of_mesh(const Settings &settings)
    {
      std::filesystem::path named = settings.text("Mesh/File");
      std::error_code       error;
      if (std::filesystem::exists(named, error) ||
          !settings.contains("Model file"))
        return named;
      const auto trained = nlohmann::json::parse(
        settings.recall("mesh files", [] { return "{}"; }));
      if (trained.value("main", "") != named)
        return named;
      std::vector places{
        std::filesystem::path(settings.text("Model file")).parent_path() /
        named.filename()};
      for (const auto &entry : trained.value("checksums", Checksums()))
        if (boost::ends_with(entry.first, '/' + named.string()))
          places.emplace_back(entry.first);
      for (const auto &place : places)
        if (std::filesystem::exists(place, error))
          return place;
      throw InputError(concat(
        "Fields and probes need the mesh that the model was trained on, ",
        named,
        ". It is not there: put it beside the model, or name it as "
        "Mesh/File."));
    }
  } // namespace

  template <int dim>
  void
  MeshApplication<dim>::declare(Settings &settings) const
  {
    settings.declare("Mesh/File",
                     "",
                     dealii::Patterns::FileName(),
                     "Gmsh, UCD, Abaqus or VTK.");
    declare_shape_entries(settings);
  }

  template <int dim>
  const MeshFile &
  MeshApplication<dim>::file(const Settings &settings) const
  {
    const std::string path = settings.text("Mesh/File");
    if (files.count(path) == 0)
      files.emplace(path,
                    std::make_shared<const MeshFile>(place_of_mesh(settings)));
    return *files.at(path);
  }

  template <int dim>
  unsigned int
  MeshApplication<dim>::dimension(const Settings &settings) const
  {
    if (settings.text("Mesh/File").empty())
      return dim;
    return settings.recall(
             "dimension of " + settings.text("Mesh/File"),
             [&] { return concat(file(settings).dimension()); }) == "3" ?
             3 :
             2;
  }

  template <int dim>
  MeshLabels
  MeshApplication<dim>::build(const Settings             &settings,
                              dealii::Triangulation<dim> &triangulation) const
  {
    if (!settings.text("Mesh/File").empty())
      return file(settings).build(triangulation,
                                  sets_named_in(settings, takes_lone_nodes()));

    make_shape(settings, triangulation);
    MeshLabels labels;
    for (const auto id : triangulation.get_boundary_ids())
      labels.boundaries[concat(id)] = {id};
    for (const auto &cell : triangulation.active_cell_iterators())
      labels.materials[concat(cell->material_id())] = {cell->material_id()};
    return labels;
  }

  template <int dim>
  void
  MeshApplication<dim>::make_mesh(
    const Settings             &settings,
    dealii::Triangulation<dim> &triangulation) const
  {
    build(settings, triangulation);
  }

  template <int dim>
  typename MeshApplication<dim>::Outline
  MeshApplication<dim>::outline(const Settings &settings) const
  {
    const std::string path = settings.text("Mesh/File");
    const auto        json = nlohmann::json::parse(settings.recall(
      "outline of " + (path.empty() ? settings.text("Mesh/Shape") : path), [&] {
        dealii::Triangulation<dim> triangulation;
        const MeshLabels           labels = build(settings, triangulation);
        for (const std::string &warning : labels.warnings)
          settings.warn(concat("The mesh file \"", path, "\" ", warning));
        nlohmann::json found{{"vertices", triangulation.begin()->n_vertices()},
                             {"boundaries", labels.boundaries},
                             {"materials", labels.materials},
                             {"interior", labels.interior}};
        if (!labels.lone_nodes.empty())
          {
            found["lone nodes"] = labels.lone_nodes;
            found["least cell"] = std::accumulate(
              triangulation.begin_active(),
              typename dealii::Triangulation<dim>::active_cell_iterator(
                triangulation.end()),
              std::numeric_limits<double>::max(),
              [](const double least, const auto &cell) {
                return std::min(least, cell.diameter());
              });
          }
        if (!path.empty())
          {
            const RawMesh &mesh   = file(settings).contents();
            found["node sets"]    = spare_names(mesh, true);
            found["element sets"] = spare_names(mesh, false);

            found["aliases"] = mesh.aliases;
          }
        return found.dump(
          -1, ' ', false, nlohmann::json::error_handler_t::replace);
      }));

    // Where this is not worked out now, a model has brought it.
    const auto trained =
      nlohmann::json::parse(settings.recall("mesh files", [&] {
        has_compared_files = true;
        return nlohmann::json{{"main", path},
                              {"checksums",
                               files.count(path) > 0 ?
                                 checksums_of(file(settings).contents()) :
                                 Checksums()}}
          .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
      }));
    if (!std::exchange(has_compared_files, true))
      warn_of_changes(
        settings, std::string(trained.at("main")), trained.at("checksums"));

    const auto labels =
      [&](const char *kind, const char *key, const char *spare_key) {
        Labels found(kind, json.at(key));
        found.spare   = json.value(spare_key, found.spare);
        found.aliases = json.value("aliases", found.aliases);
        return found;
      };
    Outline result{cell_with_vertices<dim>(json.at("vertices")),
                   labels("boundary", "boundaries", "node sets"),
                   labels("material", "materials", "element sets")};
    result.boundaries.interior = json.value("interior", Labels::Ids());
    for (const auto &entry :
         json.value("lone nodes", std::map<unsigned int, Pieces>()))
      result.lone_nodes[entry.first] =
        [pieces = entry.second, cell_size = double(json.at("least cell"))](
          const dealii::Point<dim> &x) {
          return lies_on(
            pieces, {x[0], x[1], dim == 3 ? x[dim - 1] : 0}, cell_size);
        };
    return result;
  }

  template <int dim>
  ParameterBox
  MeshApplication<dim>::parameter_box(const Settings &settings)
  {
    return internal::parameter_box(settings);
  }

  template <int dim>
  void
  MeshApplication<dim>::add_shape(const Settings &settings,
                                  Problem<dim>   &problem) const
  {
    internal::add_shape<dim>(
      settings,
      outline(settings).boundaries,
      [this, &settings](auto &triangulation) {
        build(settings, triangulation);
      },
      problem);
  }

  template class MeshApplication<2>;
  template class MeshApplication<3>;
} // namespace dtm
