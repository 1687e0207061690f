// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/abaqus/abaqus_model.h"

namespace dtm::internal::abaqus
{
  /** A node or an element of the whole model: its scope, then its number. */
  using Key  = std::size_t;
  using Keys = std::vector<Key>;

  constexpr Key
  key_of(const std::size_t scope, const std::size_t number)
  {
    return scope << 32U | number;
  }

  /** The members of a model's sets and surfaces, whatever their order in the
   * file. */
  class Members
  {
  public:
    enum class Kind
    {
      nodes,
      elements
    };

    /** @p places has each element's position among the mesh's. */
    Members(const Model                      &model,
            const RawMesh                    &mesh,
            const std::map<Key, std::size_t> &places);

    /** Sorted, and only those that exist. */
    const Keys &
    of_set(Kind kind, std::size_t scope, const Set &set);

    /** An element surface's faces; none for an analytical one. */
    std::vector<RawMesh::Element>
    faces_of(std::size_t scope, const Block &surface);

    /** The nodes of any surface, sorted. Of faces, those are the vertices. */
    Keys
    nodes_of(std::size_t scope, const Block &surface);

    /** The surface that @p word names, and its scope. */
    std::pair<std::size_t, const Block *>
    find_surface(std::size_t scope, const std::string &word) const;

    /** Whether a surface that was asked for is made of this set. */
    bool
    is_in_surface(const Set &set) const
    {
      return in_surfaces.count(&set) > 0;
    }

    /** Those that the sets have listed so far. */
    std::vector<std::string> undefined_nodes;

  private:
    /** Where to look for @p word, the likeliest first, and what it is called
     * there. */
    std::vector<std::pair<std::size_t, std::string>>
    places_for(std::size_t scope, const std::string &word) const;

    /** Of a number, or of the set with that name. */
    Keys
    of_word(Kind               kind,
            std::size_t        scope,
            const std::string &word,
            bool               for_surface = false);

    Keys
    of_block(Kind kind, std::size_t scope, const Block &block);

    /** Those that exist, from @p first to @p last. */
    Keys
    in_range(Kind        kind,
             std::size_t scope,
             std::size_t first,
             std::size_t last,
             std::size_t step) const;

    bool
    is_free(const RawMesh::Element &face);

    const Model                      &model;
    const RawMesh                    &mesh;
    const std::map<Key, std::size_t> &places;
    const unsigned int                dim;

    std::map<std::string, std::size_t> scopes_by_name;
    std::map<const Set *, Keys>        known;
    std::set<const Set *>              in_surfaces;
    unsigned int                       depth = 0;

    /** The sorted vertices of each cell's faces, made on demand. */
    std::vector<Keys> all_faces;
  };
} // namespace dtm::internal::abaqus
