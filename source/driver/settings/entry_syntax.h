// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include <set>

namespace dtm::internal
{
  std::string
  unquoted(const std::string &word);

  /** The pieces "key: value" between semicolons. A key may be missing. */
  std::vector<std::pair<std::string, std::string>>
  keyed_pieces(const std::string &text);

  /** The words that may be labels: those of a list, or its pieces' keys. */
  std::set<std::string>
  labels_in(const std::string &text, bool is_list);

  /** x, y and perhaps z, then the parameters. */
  std::vector<std::string>
  variables_of(unsigned int dim, const ParameterBox &box);
} // namespace dtm::internal
