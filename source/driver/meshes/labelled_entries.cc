// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/driver/labelled_entries.h>

#include "base/text/text.h"
#include "driver/settings/entry_syntax.h"

#include <boost/algorithm/string.hpp>

#include <iomanip>

namespace dtm
{
  using namespace internal;

  // Abaqus ignores the case of letters, and puts an instance's name in front.
  const Labels::Ids &
  Labels::look_up(const std::string &word, const std::string &path) const
  {
    const auto  number = parse_number(word);
    const auto &table  = ids_by_label;
    for (const std::string &exact :
         {word, number ? concat(std::setprecision(12), *number) : word})
      if (table.count(exact) > 0)
        return table.at(exact);

    if (const auto alias =
          aliases.find(boost::to_upper_copy(word, std::locale::classic()));
        alias != aliases.end() && table.count(alias->second) > 0)
      return table.at(alias->second);

    std::vector<std::string> known = spare, alike, qualified;
    for (const auto &entry : table)
      {
        known.push_back(entry.first);
        if (boost::iequals(entry.first, word))
          alike.push_back(entry.first);
        else if (!number && boost::iends_with(entry.first, '.' + word))
          qualified.push_back(entry.first);
      }
    if (alike.size() == 1)
      return table.at(alike[0]);
    require(qualified.size() < 2,
            path,
            ": the name \"",
            word,
            "\" is ambiguous. Write one of ",
            join(qualified),
            ".");

    std::sort(known.begin(), known.end());
    known.erase(std::unique(known.begin(), known.end()), known.end());
    throw InputError(concat(path,
                            number ? " names the unknown " + kind + ' ' + word :
                                     ": \"" + word + "\" is an unknown " + kind,
                            ". The mesh has ",
                            join(known),
                            "."));
  }

  Labels::Ids
  Labels::all() const
  {
    Ids ids;
    for (const auto &entry : ids_by_label)
      ids.insert(entry.second.begin(), entry.second.end());
    for (const unsigned int id : interior)
      ids.erase(id);
    return ids;
  }

  Labels::Ids
  Labels::find(const std::string &list, const std::string &path) const
  {
    Ids ids;
    for (const std::string &word : split(list, ','))
      {
        const Ids &found = look_up(unquoted(word), path);
        ids.insert(found.begin(), found.end());
      }
    return ids;
  }

  std::string
  Labels::describe(const unsigned int id) const
  {
    std::vector<std::string> numbers, names;
    for (const auto &[label, ids] : ids_by_label)
      if (ids.count(id) > 0)
        (parse_number(label) ? numbers : names).push_back(label);
    if (numbers.empty())
      return join(names, " and ");
    return join(numbers, " and ") +
           (names.empty() ? "" : " (" + join(names) + ")");
  }

  Labels::Ids
  Claims::claim(const Labels::Ids &ids, const std::string &path)
  {
    for (const unsigned int id : ids)
      if (const auto [entry, is_new] = owners.emplace(id, path); !is_new)
        throw InputError(concat(char(std::toupper(labels.kind[0])),
                                labels.kind.substr(1),
                                ' ',
                                labels.describe(id),
                                " has two conditions, in ",
                                entry->second,
                                " and in ",
                                path,
                                ". Keep one."));
    return ids;
  }

  Labels::Ids
  Claims::list(const std::string &path)
  {
    return claim(labels.find(settings.text(path), path), path);
  }

  void
  Claims::require_outer(const std::vector<std::string> &paths) const
  {
    for (const auto &[id, path] : owners)
      require(
        labels.interior.count(id) == 0 ||
          std::count(paths.begin(), paths.end(), path) == 0,
        path,
        " names boundary ",
        labels.describe(id),
        ", which has interior faces, or is an edge or a point. Only a value "
        "can hold there. Give it one, or tag the outer faces by themselves.");
  }

  std::vector<std::pair<Labels::Ids, std::string>>
  Claims::pieces(const std::string &path)
  {
    auto keyed = keyed_pieces(settings.text(path));
    std::stable_partition(keyed.begin(), keyed.end(), [](const auto &piece) {
      return !piece.first.empty();
    });

    std::vector<std::pair<Labels::Ids, std::string>> result;
    for (const auto &[key, text] : keyed)
      {
        Labels::Ids ids = labels.find(key, path);
        for (const unsigned int id : key.empty() ? labels.all() : Labels::Ids())
          if (owners.count(id) == 0)
            ids.insert(id);
        require(!ids.empty(),
                path,
                ": \"",
                text,
                "\" names no ",
                labels.kind,
                ", and none is left for it. Write \"",
                labels.kind,
                ": ",
                text,
                "\".");
        result.emplace_back(claim(ids, path), text);
      }
    return result;
  }

  std::map<unsigned int, Expression>
  Claims::formulas(const std::string  &path,
                   const unsigned int  dim,
                   const ParameterBox &box,
                   const unsigned int  n_values)
  {
    std::map<unsigned int, Expression> result;
    for (const auto &[ids, text] : pieces(path))
      {
        const Expression expression(
          text, variables_of(dim, box), n_values, path);
        for (const unsigned int id : ids)
          result.emplace(id, expression);
      }
    return result;
  }

  void
  Claims::require_all(const std::string &entries) const
  {
    for (const unsigned int id : labels.all())
      require(owners.count(id) > 0,
              char(std::toupper(labels.kind[0])),
              labels.kind.substr(1),
              ' ',
              labels.describe(id),
              " has no condition. Name it in ",
              entries,
              ".");
  }

} // namespace dtm
