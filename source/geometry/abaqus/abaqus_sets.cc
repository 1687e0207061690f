// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/abaqus/abaqus_sets.h"

#include "base/text/text.h"

namespace dtm::internal::abaqus
{
  namespace
  {
    Keys
    in_order(Keys keys)
    {
      std::sort(keys.begin(), keys.end());
      keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
      return keys;
    }

    void
    append(Keys &keys, const Keys &more)
    {
      keys.insert(keys.end(), more.begin(), more.end());
    }

    /** By their vertices, S1 first. */
    std::vector<RawMesh::Element>
    sides_of(const RawMesh::Element &cell)
    {
      const std::size_t             n = cell.nodes.size();
      std::vector<std::string_view> cycles;
      if (cell.dim == 2 && (n == 3 || n == 6))
        cycles = {"01", "12", "20"};
      else if (cell.dim == 2 && n >= 4)
        cycles = {"01", "12", "23", "30"};
      else if (cell.dim == 3 && (n == 4 || n == 10))
        cycles = {"012", "031", "132", "230"};
      else if (cell.dim == 3 && n >= 8)
        cycles = {"0123", "4765", "0451", "1562", "2673", "3740"};

      std::vector<RawMesh::Element> sides(cycles.size(), {cell.dim - 1, {}, 0});
      for (std::size_t f = 0; f < sides.size(); ++f)
        for (const char vertex : cycles[f])
          sides[f].nodes.push_back(cell.nodes[vertex - '0']);
      return sides;
    }
  } // namespace

  Members::Members(const Model                      &model,
                   const RawMesh                    &mesh,
                   const std::map<Key, std::size_t> &places)
    : model(model)
    , mesh(mesh)
    , places(places)
    , dim(mesh.dimension())
  {
    for (std::size_t s = 0; s < model.scopes.size(); ++s)
      scopes_by_name[upper(model.scopes[s].name)] = s;
  }

  std::vector<std::pair<std::size_t, std::string>>
  Members::places_for(const std::size_t scope, const std::string &word) const
  {
    const std::string                                name = upper(word);
    std::vector<std::pair<std::size_t, std::string>> found{{scope, name}};
    // As in Instance.Set, or Assembly.Instance.Set.
    for (std::size_t begin = 0, dot = 0;
         (dot = name.find('.', begin)) != std::string::npos;
         begin = dot + 1)
      if (const auto owner =
            scopes_by_name.find(name.substr(begin, dot - begin));
          owner != scopes_by_name.end())
        found.emplace_back(owner->second, name.substr(dot + 1));
    if (model.scopes.size() <= 2)
      found.emplace_back(model.scopes.size() - 1,
                         name.substr(name.rfind('.') + 1));
    return found;
  }

  Keys
  Members::in_range(const Kind        kind,
                    const std::size_t scope,
                    const std::size_t first,
                    const std::size_t last,
                    const std::size_t step) const
  {
    Keys       keys;
    const auto collect = [&](const auto &all) {
      for (auto entry = all.lower_bound(key_of(scope, first));
           entry != all.end() && entry->first <= key_of(scope, last);
           ++entry)
        if ((entry->first - key_of(scope, first)) % step == 0)
          keys.push_back(entry->first);
    };
    if (kind == Kind::nodes)
      collect(mesh.nodes);
    else
      collect(places);
    return keys;
  }

  Keys
  Members::of_word(const Kind         kind,
                   const std::size_t  scope,
                   const std::string &word,
                   const bool         for_surface)
  {
    bool is_number = false;
    for (const auto &[owner, name] : places_for(scope, word))
      {
        const Sets &sets = kind == Kind::nodes ?
                             model.scopes[owner].node_sets :
                             model.scopes[owner].element_sets;
        if (parse_number(name))
          {
            is_number = true;
            if (Keys one =
                  in_range(kind, owner, number_in(name), number_in(name), 1);
                !one.empty())
              return one;
          }
        else if (const auto set = sets.find(name); set != sets.end())
          {
            if (for_surface)
              in_surfaces.insert(&set->second);
            return of_set(kind, owner, set->second);
          }
      }
    if (!is_number)
      refuse_truncated("it uses the unknown set " + word.substr(0, 80));
    if (kind == Kind::nodes)
      undefined_nodes.push_back(word.substr(0, 80));
    return {};
  }

  Keys
  Members::of_block(const Kind kind, std::size_t scope, const Block &block)
  {
    if (block.has("INSTANCE"))
      {
        const auto instance =
          scopes_by_name.find(upper(block.option("INSTANCE")));
        if (instance == scopes_by_name.end())
          refuse_truncated("it uses the unknown instance " +
                           block.option("INSTANCE").substr(0, 80));
        scope = instance->second;
      }
    else if (model.scopes.size() == 2 && model.scopes[0].nodes.empty() &&
             block.has("GENERATE"))
      scope = 1;

    Keys keys;
    if (kind == Kind::nodes && block.has("ELSET"))
      for (const Key element :
           of_word(Kind::elements, scope, block.option("ELSET")))
        append(keys, mesh.elements[places.at(element)].nodes);

    std::set<std::string> words;
    for (const std::string_view line : block.lines)
      if (const auto fields = fields_of(line);
          block.has("GENERATE") && fields.size() > 1)
        append(keys,
               in_range(kind,
                        scope,
                        number_in(fields[0]),
                        number_in(fields[1]),
                        fields.size() > 2 ?
                          std::max<std::size_t>(number_in(fields[2]), 1) :
                          1));
      else
        for (const std::string &word : fields)
          if (!word.empty() &&
              (parse_number(word) || words.insert(word).second))
            append(keys, of_word(kind, scope, word));
    return keys;
  }

  const Keys &
  Members::of_set(const Kind kind, const std::size_t scope, const Set &set)
  {
    // A set that names itself finds what it has so far.
    const auto [entry, is_new] = known.try_emplace(&set);
    Keys &keys                 = entry->second;
    if (!is_new)
      return keys;

    require(++depth < 100,
            "has sets within sets over 100 deep. List the members of ",
            set.name,
            " directly.");
    for (const std::size_t number : set.numbers)
      keys.push_back(key_of(scope, number));
    for (const Block *block : set.blocks)
      {
        append(keys, of_block(kind, scope, *block));
        if (keys.size() > 2 * (places.size() + mesh.nodes.size()))
          keys = in_order(std::move(keys));
      }
    --depth;
    return keys = in_order(std::move(keys));
  }

  bool
  Members::is_free(const RawMesh::Element &face)
  {
    if (all_faces.empty())
      {
        for (const auto &entry : places)
          if (mesh.elements[entry.second].dim == dim)
            for (const auto &side : sides_of(mesh.elements[entry.second]))
              all_faces.push_back(in_order(side.nodes));
        std::sort(all_faces.begin(), all_faces.end());
      }
    const auto [first, end] = std::equal_range(
      all_faces.begin(), all_faces.end(), in_order(face.nodes));
    return end - first == 1;
  }

  std::vector<RawMesh::Element>
  Members::faces_of(const std::size_t scope, const Block &surface)
  {
    std::vector<RawMesh::Element> faces;
    if (surface.has("TYPE") && !surface.says("TYPE", "ELEMENT"))
      return faces;
    require(!surface.has("COMBINE") && !surface.has("CROP"),
            "makes the *SURFACE ",
            surface.option("NAME"),
            " of others. List its faces instead.");

    for (const std::string_view line : surface.lines)
      {
        auto fields = fields_of(line);
        fields.resize(2);
        const std::string side = upper(fields[1]);
        Keys              elements;
        if (fields[0].empty())
          for (const auto &entry : places)
            elements.push_back(entry.first);
        else
          elements = of_word(Kind::elements, scope, fields[0], true);

        for (const Key key : elements)
          {
            const RawMesh::Element &element = mesh.elements[places.at(key)];
            const auto              sides   = sides_of(element);
            // A skin is a face itself, and a shell's two sides are none.
            if (element.dim + 1 == dim)
              faces.push_back(element);
            else if (element.dim < dim || side == "SPOS" || side == "SNEG")
              continue;
            else if (side.empty() || side == "EDGE")
              std::copy_if(sides.begin(),
                           sides.end(),
                           std::back_inserter(faces),
                           [&](const auto &face) { return is_free(face); });
            else
              {
                const std::size_t f =
                  side.size() == 2 ? side[1] - '1' : sides.size();
                // The cells of other kinds are refused later, by their name.
                require(f < sides.size() || sides.empty(),
                        "has the surface ",
                        surface.option("NAME"),
                        ", which names no face of element ",
                        key & 0xffffffffU,
                        ". Give each set with its face, such as S1.");
                if (!sides.empty())
                  faces.push_back(sides[f]);
              }
          }
      }
    return faces;
  }

  Keys
  Members::nodes_of(const std::size_t scope, const Block &surface)
  {
    Keys keys;
    for (const RawMesh::Element &face : faces_of(scope, surface))
      append(keys, face.nodes);
    if (surface.says("TYPE", "NODE"))
      for (const std::string_view line : surface.lines)
        if (const auto fields = fields_of(line); !fields.empty())
          append(keys, of_word(Kind::nodes, scope, fields[0]));
    return in_order(std::move(keys));
  }

  std::pair<std::size_t, const Block *>
  Members::find_surface(const std::size_t scope, const std::string &word) const
  {
    for (const auto &[owner, name] : places_for(scope, word))
      for (const Block *surface : model.scopes[owner].surfaces)
        if (upper(surface->option("NAME")) == name)
          return {owner, surface};
    refuse_truncated("it uses the unknown surface " + word.substr(0, 80));
  }
} // namespace dtm::internal::abaqus
