// SPDX-License-Identifier: LGPL-2.1-or-later

// Flattens an Abaqus model into one mesh, and turns its names into tags.

#include "base/text/text.h"
#include "geometry/abaqus/abaqus_sets.h"

#include <deal.II/numerics/rtree.h>

#include <boost/algorithm/string.hpp>

#include <regex>

namespace dtm::internal::abaqus
{
  namespace
  {
    /** A set or a surface of one scope, with its members. */
    template <typename Member>
    struct Named
    {
      const Scope        *scope;
      std::string         name;
      std::vector<Member> members;

      /** Whether another of the same name is more likely to be meant. */
      bool is_hidden = false;
      bool is_spare  = false;
    };

    /**
     * The sets under the names that users may give. Where several have one
     * name, each also has its scope's in front. The bare name then stands for
     * all, if they are instances of one part, and otherwise for none.
     */
    template <typename Member>
    std::vector<Named<Member>>
    under_public_names(std::vector<Named<Member>> sets, RawMesh &mesh)
    {
      std::map<std::string, std::vector<const Named<Member> *>> by_name;
      for (const auto &set : sets)
        by_name[upper(set.name)].push_back(&set);

      std::vector<Named<Member>> result;
      for (const auto &set : sets)
        {
          const auto &all = by_name[upper(set.name)];
          if (&set != all.front())
            continue;
          const bool has_shown =
            std::any_of(all.begin(), all.end(), [](const auto *one) {
              return !one->is_hidden;
            });
          Named<Member>         bare{nullptr, set.name, {}, !has_shown, true};
          std::set<std::string> parts;
          for (const auto *one : all)
            if (!has_shown || !one->is_hidden)
              {
                parts.insert(one->scope->part);
                bare.members.insert(
                  bare.members.end(), one->members.begin(), one->members.end());
                bare.is_spare = bare.is_spare && one->is_spare;
              }
          if (parts.size() == 1)
            result.push_back(std::move(bare));
          if (all.front()->scope == all.back()->scope)
            mesh.aliases[upper(set.scope->name + '.' + set.name)] = set.name;
          else
            for (const auto *one : all)
              result.push_back({one->scope,
                                one->scope->name + '.' + one->name,
                                one->members,
                                one->is_hidden || parts.size() == 1,
                                one->is_spare});
        }
      return result;
    }

    /** The number that a name such as SS2 ends in. */
    std::optional<unsigned int>
    number_at_end(const std::string &name)
    {
      const std::string digits =
        name.substr(name.find_last_not_of("0123456789") + 1);
      if (digits.empty() || digits.size() > 6)
        return std::nullopt;
      return std::max(1UL, std::stoul(digits));
    }

    /** Gmsh names the sets of its entities so, and its groups' with a prefix.
     */
    bool
    is_gmsh_name(const std::string &name, const std::string &prefix)
    {
      static const std::regex entity("(Point|Line|Surface|Volume)[0-9]{1,9}");
      return boost::starts_with(name, prefix) && name.size() < 30 &&
             std::regex_match(name.substr(prefix.size()), entity);
    }

    class Flattener
    {
    public:
      explicit Flattener(const Deck &deck)
        : model(read_model(deck))
      {
        mesh.warnings       = model.warnings;
        mesh.checksums      = deck.checksums;
        mesh.is_from_abaqus = true;
        for (std::size_t s = 0; s < model.scopes.size(); ++s)
          add_scope(s);
        if (deck.blocks.back().keyword == "ELEMENT")
          check_unused_nodes();
      }

      RawMesh
      flatten()
      {
        Members    members(model, mesh, places);
        const auto twins = tied_nodes(members);
        add_node_sets(members);
        const auto surfaces = all_surfaces(members);
        const auto sets     = all_element_sets(members);

        for (const auto &surface : under_public_names(surfaces, mesh))
          for (const RawMesh::Element &face : surface.members)
            add_tagged(face, surface.name, surface.scope == nullptr);
        for (const auto &set : under_public_names(sets, mesh))
          if (set.is_spare)
            mesh.spare_sets.push_back(
              {set.name, set.members, false, set.is_hidden});
          else
            for (const std::size_t place : set.members)
              add_tagged(mesh.elements[place], set.name, set.scope == nullptr);
        if (!members.undefined_nodes.empty())
          mesh.warnings.push_back(concat(
            "lists node ",
            members.undefined_nodes.front(),
            " in a set, but does not define it. Such nodes are left out."));
        number_as_gmsh_does();
        merge(twins);
        return std::move(mesh);
      }

    private:
      void
      add_scope(const std::size_t s)
      {
        const Scope &scope = model.scopes[s];
        for (const auto &[number, x] : scope.nodes)
          mesh.nodes.emplace_hint(mesh.nodes.end(), key_of(s, number), x);
        for (auto [number, element] : scope.elements)
          {
            for (std::size_t &node : element.nodes)
              {
                if (scope.nodes.count(node) == 0)
                  refuse_truncated(concat(
                    "node ", node, " of element ", number, " is missing"));
                node = key_of(s, node);
              }
            require(
              places.emplace(key_of(s, number), mesh.elements.size()).second,
              "defines element ",
              number,
              " twice. Give each its own number.");
            mesh.elements.push_back(std::move(element));
          }
      }

      /** Nothing marks the end of a file, but lost elements leave their nodes.
       */
      void
      check_unused_nodes()
      {
        std::set<Key> used;
        for (const auto &element : mesh.elements)
          used.insert(element.nodes.begin(), element.nodes.end());
        const std::size_t n_unused = mesh.nodes.size() - used.size();
        if (4 * n_unused > mesh.nodes.size())
          refuse_truncated(
            "it ends among the elements, and some nodes belong to none");
        if (n_unused > 0)
          mesh.warnings.push_back(
            concat("has ",
                   n_unused,
                   " nodes that no element uses. It may be truncated."));
      }

      std::vector<Named<RawMesh::Element>>
      all_surfaces(Members &members) const
      {
        // The assembly comes last in a file.
        std::vector<Named<RawMesh::Element>> surfaces;
        for (std::size_t k = 1, n = model.scopes.size(); k <= n; ++k)
          for (const Block *block : model.scopes[k % n].surfaces)
            if (auto faces = members.faces_of(k % n, *block); !faces.empty())
              surfaces.push_back({&model.scopes[k % n],
                                  block->option("NAME"),
                                  std::move(faces)});
        return surfaces;
      }

      /** After the surfaces, since the sets that they are made of are spare. */
      std::vector<Named<std::size_t>>
      all_element_sets(Members &members) const
      {
        static const std::regex generated("_.*|.*_[SE][1-6]");
        const unsigned int      dim = mesh.dimension();

        std::vector<Named<std::size_t>> sets;
        for (std::size_t s = 0; s < model.scopes.size(); ++s)
          for (const auto &[name, set] : model.scopes[s].element_sets)
            {
              std::vector<std::size_t> found;
              for (const Key key :
                   members.of_set(Members::Kind::elements, s, set))
                found.push_back(places.at(key));
              if (found.empty())
                continue;
              const bool is_spare = members.is_in_surface(set) &&
                                    mesh.elements[found[0]].dim == dim;
              sets.push_back(
                {&model.scopes[s],
                 set.name,
                 std::move(found),
                 is_spare && std::regex_match(name.substr(0, 200), generated),
                 is_spare});
            }
        std::stable_sort(
          sets.begin(), sets.end(), [](const auto &a, const auto &b) {
            return upper(a.name) < upper(b.name);
          });
        return sets;
      }

      void
      add_node_sets(Members &members)
      {
        std::vector<Named<Key>> sets;
        for (std::size_t s = 0; s < model.scopes.size(); ++s)
          {
            const Scope &scope = model.scopes[s];
            for (const auto &entry : scope.node_sets)
              sets.push_back(
                {&scope,
                 entry.second.name,
                 members.of_set(Members::Kind::nodes, s, entry.second)});
            for (const Block *block : scope.surfaces)
              if (block->says("TYPE", "NODE"))
                sets.push_back(
                  {&scope, block->option("NAME"), members.nodes_of(s, *block)});
          }
        if (sets.empty())
          return;

        // Each node, with each cell around it.
        std::vector<std::pair<Key, const Keys *>> stars;
        const unsigned int                        dim = mesh.dimension();
        for (const auto &element : mesh.elements)
          for (std::size_t i = 0;
               i < element.nodes.size() && element.dim == dim;
               ++i)
            stars.emplace_back(element.nodes[i], &element.nodes);
        std::sort(stars.begin(), stars.end());
        for (auto &set : sets)
          set.is_hidden = is_solid(set.members, stars);

        for (auto &set : under_public_names(std::move(sets), mesh))
          mesh.spare_sets.push_back(
            {set.name, std::move(set.members), true, set.is_hidden});
      }

      /** Whether the nodes are those of some cells, and so mark no boundary. */
      static bool
      is_solid(const Keys                                      &nodes,
               const std::vector<std::pair<Key, const Keys *>> &stars)
      {
        const auto is_given = [&](const Key node) {
          return std::binary_search(nodes.begin(), nodes.end(), node);
        };
        return std::all_of(nodes.begin(), nodes.end(), [&](const Key node) {
          const auto [first, end] = std::equal_range(
            stars.begin(),
            stars.end(),
            std::pair<Key, const Keys *>(node, nullptr),
            [](const auto &a, const auto &b) { return a.first < b.first; });
          return first == end || std::any_of(first, end, [&](const auto &star) {
                   return std::all_of(
                     star.second->begin(), star.second->end(), is_given);
                 });
        });
      }

      /** A name keeps the number that it ends in, if no other name has it. */
      void
      add_tagged(RawMesh::Element   element,
                 const std::string &name,
                 const bool         has_number)
      {
        const auto [entry, is_new] = tags.try_emplace({element.dim, name}, 0);
        unsigned int &tag          = entry->second;
        if (is_new)
          {
            constexpr unsigned int first_free = 1001;
            tag = has_number ? number_at_end(name).value_or(first_free) :
                               first_free;
            while (mesh.names.count({element.dim, tag}) > 0)
              tag = std::max(tag + 1, first_free);
            mesh.names.emplace(RawMesh::Tag(element.dim, tag), name);
          }
        element.tag = tag;
        mesh.elements.push_back(std::move(element));
      }

      /** In Gmsh's export, a number means a physical group, if there are any.
       */
      void
      number_as_gmsh_does()
      {
        const Sets &sets      = model.scopes[0].element_sets;
        const auto  is_entity = [](const auto &entry) {
          return entry.second.is_a_block && is_gmsh_name(entry.second.name, "");
        };
        if (std::none_of(sets.begin(), sets.end(), is_entity) ||
            std::all_of(sets.begin(), sets.end(), is_entity))
          return;
        for (const auto &[tag, name] : decltype(mesh.names)(mesh.names))
          {
            if (tag.second == number_at_end(name) ||
                is_gmsh_name(name, "Physical"))
              mesh.unnumbered.insert(tag);
            if (is_gmsh_name(name, "Physical"))
              mesh.names.emplace(tag,
                                 name.substr(name.find_first_of("0123456789")));
          }
      }

      /** The pairs of nodes that a *TIE joins. */
      std::vector<std::pair<Key, Key>>
      tied_nodes(Members &members) const
      {
        std::vector<std::pair<Key, Key>> twins;
        for (std::size_t s = 0; s < model.scopes.size(); ++s)
          for (const Block *tie : model.scopes[s].ties)
            for (const std::string_view line : tie->lines)
              if (const auto names = fields_of(line);
                  names.size() > 1 && !tie->has("CYCLICSYMMETRY") &&
                  !tie->has("MULTISTAGE"))
                {
                  std::array<Keys, 2> sides;
                  for (const unsigned int side : {0, 1})
                    {
                      const auto [scope, surface] =
                        members.find_surface(s, names[side]);
                      sides[side] = members.nodes_of(scope, *surface);
                    }
                  const auto pairs = coinciding(sides[0], sides[1]);
                  require(pairs.size() ==
                            std::min(sides[0].size(), sides[1].size()),
                          "uses *TIE to join ",
                          names[0],
                          " and ",
                          names[1],
                          ", whose nodes do not match. Merge the parts, and "
                          "mesh them together.");
                  twins.insert(twins.end(), pairs.begin(), pairs.end());
                }
        return twins;
      }

      std::vector<std::pair<Key, Key>>
      coinciding(const Keys &some, const Keys &others) const
      {
        using Place = std::pair<dealii::Point<3>, Key>;
        std::vector<Place> near;
        for (const Key node : others)
          near.emplace_back(mesh.position(node), node);
        const auto tree = dealii::pack_rtree(near);

        std::vector<std::pair<Key, Key>> pairs;
        for (const Key node : some)
          {
            const dealii::Point<3> &x = mesh.position(node);
            near.clear();
            tree.query(boost::geometry::index::nearest(x, 2),
                       std::back_inserter(near));
            // Coordinates have eight digits or so, and cells are far larger.
            for (std::size_t i = 0; i < 2 && near.size() == 2; ++i)
              if (x.distance(near[i].first) <
                  1e-3 * x.distance(near[1 - i].first))
                pairs.emplace_back(node, near[i].second);
          }
        return pairs;
      }

      void
      merge(const std::vector<std::pair<Key, Key>> &twins)
      {
        std::map<Key, Key> replacements;
        const auto         survivor = [&](Key node) {
          while (replacements.count(node) > 0)
            node = replacements[node];
          return node;
        };
        for (const auto &[a, b] : twins)
          if (survivor(a) != survivor(b))
            replacements.emplace(survivor(a), survivor(b));
        if (replacements.empty())
          return;

        for (RawMesh::Element &element : mesh.elements)
          std::transform(element.nodes.begin(),
                         element.nodes.end(),
                         element.nodes.begin(),
                         survivor);
        for (RawMesh::SpareSet &set : mesh.spare_sets)
          if (set.has_nodes)
            std::transform(set.members.begin(),
                           set.members.end(),
                           set.members.begin(),
                           survivor);
      }

      const Model                                                  model;
      RawMesh                                                      mesh;
      std::map<Key, std::size_t>                                   places;
      std::map<std::pair<unsigned int, std::string>, unsigned int> tags;
    };
  } // namespace
} // namespace dtm::internal::abaqus

dtm::internal::RawMesh
dtm::internal::parse_abaqus(std::string text, const std::filesystem::path &path)
{
  const abaqus::Deck deck(std::move(text), path);
  return abaqus::Flattener(deck).flatten();
}
