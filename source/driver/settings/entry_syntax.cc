// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/settings/entry_syntax.h"

#include "base/text/text.h"

namespace dtm::internal
{
  std::string
  unquoted(const std::string &word)
  {
    return word.size() > 1 && word.front() == '"' && word.back() == '"' ?
             word.substr(1, word.size() - 2) :
             word;
  }

  std::vector<std::pair<std::string, std::string>>
  keyed_pieces(const std::string &text)
  {
    std::vector<std::pair<std::string, std::string>> pieces;
    for (const std::string &piece : split(text, ';'))
      // The colon of "a ? b : c" ends no key.
      if (const auto colon = piece.find(':'); colon < piece.find('?'))
        pieces.emplace_back(trim(piece.substr(0, colon)),
                            trim(piece.substr(colon + 1)));
      else if (!piece.empty())
        pieces.emplace_back("", piece);
    return pieces;
  }

  std::set<std::string>
  labels_in(const std::string &text, const bool is_list)
  {
    std::set<std::string> words;
    for (const auto &[key, value] : keyed_pieces(text))
      for (const std::string &word :
           split(key.empty() && is_list ? value : key, ','))
        words.insert(unquoted(word));
    return words;
  }

  std::vector<std::string>
  variables_of(const unsigned int dim, const ParameterBox &box)
  {
    auto names = box.names();
    for (int d = int(dim) - 1; d >= 0; --d)
      names.emplace(names.begin(), 1, "xyz"[d]);
    return names;
  }

} // namespace dtm::internal
