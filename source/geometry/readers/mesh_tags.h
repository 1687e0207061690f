// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/readers/raw_mesh.h"

namespace dtm::internal
{
  /** The sorted vertices of an edge, a face or a cell. */
  using VertexSet = std::vector<unsigned int>;

  /** The tags of one dimension: gives each combination of them an id. */
  class TagIds
  {
  public:
    using Table = std::map<std::string, std::set<unsigned int>>;

    /** Each id is listed in @p table, under the numbers and names of its tags.
     */
    TagIds(const RawMesh &mesh, unsigned int dim, Table &table);

    /**
     * The spare sets that @p words name, unless a tag has that name. Without
     * words, all that are not hidden.
     */
    std::vector<const RawMesh::SpareSet *>
    choose(const std::optional<std::set<std::string>> &words,
           bool                                        of_nodes) const;

    /** A new tag for such a set. */
    unsigned int
    add(const RawMesh::SpareSet &set);

    /** Faces @p inside the mesh come last, and share no id with the others. */
    unsigned int
    id_of(std::set<unsigned int> tags, bool inside = false);

    bool
    is_taken(const std::string &word) const;

  private:
    const RawMesh &mesh;
    Table         &table;

    /** Each tag's number, if users may give it, and its names. */
    std::map<unsigned int, std::vector<std::string>> labels;

    std::map<std::pair<std::set<unsigned int>, bool>, unsigned int> ids;
    unsigned int                                                    next = 1;
  };

  /** A mesh's faces, for finding those that a set of nodes stands for. */
  class FaceList
  {
  public:
    /** @p faces has each cell's. */
    explicit FaceList(std::vector<VertexSet> faces);

    bool
    contains(const VertexSet &face) const;

    struct Cover
    {
      std::vector<VertexSet> outer, inner;

      /** How many of the vertices lie on none of them. */
      std::size_t n_left = 0;
    };

    /**
     * The faces between the sorted @p vertices. An inner one counts only if it
     * adds a vertex, or else it is merely a short cut across a corner.
     */
    Cover
    between(const VertexSet &vertices) const;

  private:
    /** Sorted, with each inner face twice. */
    std::vector<VertexSet> faces;
  };
} // namespace dtm::internal
