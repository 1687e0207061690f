// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/readers/mesh_tags.h"

#include "base/text/text.h"

#include <boost/algorithm/string.hpp>

namespace dtm::internal
{
  TagIds::TagIds(const RawMesh &mesh, const unsigned int dim, Table &table)
    : mesh(mesh)
    , table(table)
    , labels{{0, {"0"}}}
  {
    for (const auto &element : mesh.elements)
      if (element.dim == dim && labels.count(element.tag) == 0)
        {
          const RawMesh::Tag tag{dim, element.tag};
          auto              &words = labels[element.tag];
          if (mesh.unnumbered.count(tag) == 0)
            words.push_back(concat(element.tag));
          for (auto [name, end] = mesh.names.equal_range(tag); name != end;
               ++name)
            words.push_back(name->second);
          next = std::max(next, element.tag + 1);
        }
    for (const auto &[tag, name] : mesh.names)
      if (tag.first == dim && name == "0")
        labels[0] = {"untagged"};
  }

  bool
  TagIds::is_taken(const std::string &word) const
  {
    for (const auto &entry : labels)
      for (const std::string &label : entry.second)
        if (boost::iequals(label, word))
          return true;
    return false;
  }

  std::vector<const RawMesh::SpareSet *>
  TagIds::choose(const std::optional<std::set<std::string>> &words,
                 const bool                                  of_nodes) const
  {
    std::set<const RawMesh::SpareSet *> chosen;
    const auto                          take = [&](const auto &is_meant) {
      bool is_found = false;
      for (const RawMesh::SpareSet &set : mesh.spare_sets)
        if (set.has_nodes == of_nodes && is_meant(set))
          {
            chosen.insert(&set);
            is_found = true;
          }
      return is_found;
    };

    if (!words)
      take(
        [&](const auto &set) { return !set.is_hidden && !is_taken(set.name); });
    // An ambiguous word takes all its sets, so that a message can list them.
    for (const std::string &word : words.value_or(std::set<std::string>()))
      if (const auto alias = mesh.aliases.find(
            boost::to_upper_copy(word, std::locale::classic()));
          !is_taken(word) && !take([&](const auto &set) {
            return boost::iequals(set.name, word) ||
                   (alias != mesh.aliases.end() && set.name == alias->second &&
                    !is_taken(set.name));
          }))
        take([&](const auto &set) {
          return boost::iends_with(set.name, '.' + word);
        });
    return {chosen.begin(), chosen.end()};
  }

  unsigned int
  TagIds::add(const RawMesh::SpareSet &set)
  {
    labels[next] = {set.name};
    return next++;
  }

  unsigned int
  TagIds::id_of(std::set<unsigned int> tags, const bool inside)
  {
    tags.erase(0);
    if (tags.empty())
      tags = {0};
    const auto [entry, is_new] = ids.try_emplace({tags, inside}, *tags.begin());
    if (!is_new)
      return entry->second;
    if (tags.size() > 1 || (inside && ids.count({tags, false}) > 0))
      entry->second = next++;
    for (const unsigned int tag : tags)
      for (const std::string &label : labels.at(tag))
        table[label].insert(entry->second);
    return entry->second;
  }

  FaceList::FaceList(std::vector<VertexSet> faces_)
    : faces(std::move(faces_))
  {
    std::sort(faces.begin(), faces.end());
  }

  bool
  FaceList::contains(const VertexSet &face) const
  {
    return std::binary_search(faces.begin(), faces.end(), face);
  }

  FaceList::Cover
  FaceList::between(const VertexSet &vertices) const
  {
    const auto is_given = [&](const unsigned int v) {
      return std::binary_search(vertices.begin(), vertices.end(), v);
    };

    Cover                  cover;
    std::vector<VertexSet> inner;
    for (const unsigned int v : vertices)
      for (auto face =
             std::lower_bound(faces.begin(), faces.end(), VertexSet{v});
           face != faces.end() && face->front() == v;
           ++face)
        if (std::all_of(face->begin(), face->end(), is_given))
          {
            if (face + 1 != faces.end() && *face == face[1])
              inner.push_back(*face++);
            else
              cover.outer.push_back(*face);
          }

    std::set<unsigned int> reached;
    for (const VertexSet &face : cover.outer)
      reached.insert(face.begin(), face.end());
    for (const VertexSet &face : inner)
      if (std::any_of(face.begin(), face.end(), [&](const unsigned int v) {
            return reached.count(v) == 0;
          }))
        cover.inner.push_back(face);
    for (const VertexSet &face : cover.inner)
      reached.insert(face.begin(), face.end());
    cover.n_left = vertices.size() - reached.size();
    return cover;
  }
} // namespace dtm::internal
