// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>
#include <dtm/geometry/mesh_file.h>

#include <array>
#include <optional>
#include <vector>

// deal.II's GridIn reads no second-order, binary or multiply tagged mesh, and
// passes over faults in Release. So each format is read into one form, which
// is checked once. The readers' messages continue "The mesh file F ".

namespace dtm::internal
{
  /** What a mesh file says, unchecked. */
  struct RawMesh
  {
    struct Element
    {
      unsigned int dim;

      /** The vertices, anticlockwise around the base, then any other nodes. */
      std::vector<std::size_t> nodes;

      /** An element with several tags is listed once for each. */
      unsigned int tag;

      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &dim &nodes &tag;
      }
    };

    std::map<std::size_t, dealii::Point<3>> nodes;
    std::vector<Element>                    elements;

    /** A dimension and a tag. */
    using Tag = std::pair<unsigned int, unsigned int>;

    std::multimap<Tag, std::string> names;

    /** The tags whose number is ours, and would be mistaken for the file's. */
    std::set<Tag> unnumbered;

    /**
     * Files are full of sets for other purposes. Each would split a boundary or
     * a material, so it becomes a tag only if it is wanted.
     */
    struct SpareSet
    {
      std::string name;

      /** Nodes, which stand for the faces between them, or places in
       * `elements`. */
      std::vector<std::size_t> members;
      bool                     has_nodes;

      /** Whether it is wanted only by its name, and not among all. */
      bool is_hidden = false;
    };

    std::vector<SpareSet> spare_sets;

    /** The names that need no instance's name in front, by that longer form in
     * upper case. */
    std::map<std::string, std::string> aliases;

    /** There, a line may be a rod and no side of a cell, and a triangle may be
     * a quadrilateral with one node twice. Elsewhere, those are damage. */
    bool is_from_abaqus = false;

    /** Whether second-order nodes are in Gmsh's order, or in that of VTK. */
    bool has_gmsh_order = false;

    std::vector<std::string> warnings;

    /** The checksum of each file that was read, by its path. */
    std::map<std::string, std::string> checksums;

    unsigned int
    dimension() const;

    /** Throws an InputError if the node is missing or not finite. */
    const dealii::Point<3> &
    position(std::size_t node) const;

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &nodes &elements &names &has_gmsh_order;
    }
  };

  /** The names of the spare sets that become tags. By default, all do. */
  struct WantedSets
  {
    std::optional<std::set<std::string>> boundaries;
    std::optional<std::set<std::string>> materials;

    /** Whether the `boundaries` may name edges and points. */
    bool takes_lone_nodes = false;
  };

  RawMesh
  parse_gmsh(std::string bytes);
  RawMesh
  parse_ucd(const std::string &text);
  RawMesh
  parse_abaqus(std::string text, const std::filesystem::path &path = {});
  RawMesh
  parse_vtk(const std::string &bytes);

  /** If a plane mesh has triangles too, cuts each quadrilateral in two. */
  void
  split_quadrilaterals(RawMesh &mesh);

  template <int dim>
  MeshLabels
  build_triangulation(const RawMesh              &mesh,
                      dealii::Triangulation<dim> &triangulation,
                      const WantedSets           &wanted = {});

  /** A file of any of those formats. Its faults are whole messages. */
  class MeshFile
  {
  public:
    explicit MeshFile(const std::filesystem::path &path);

    unsigned int
    dimension() const
    {
      return mesh.dimension();
    }

    const RawMesh &
    contents() const
    {
      return mesh;
    }

    template <int dim>
    MeshLabels
    build(dealii::Triangulation<dim> &triangulation,
          const WantedSets           &wanted) const;

  private:
    std::filesystem::path path;
    RawMesh               mesh;
  };

  [[noreturn]] inline void
  refuse_truncated(const std::string &where)
  {
    throw InputError("is truncated or damaged: " + where +
                     ". Export it again.");
  }
} // namespace dtm::internal
