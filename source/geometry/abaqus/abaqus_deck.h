// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/readers/raw_mesh.h"

#include <deque>

namespace dtm::internal::abaqus
{
  /** A keyword line, with the lines of values after it. */
  struct Block
  {
    /** As it is compared: in capitals, and without blanks. So are options'
     * names. */
    std::string                        keyword;
    std::map<std::string, std::string> options;
    std::vector<std::string_view>      lines;

    bool
    has(const std::string &option) const
    {
      return options.count(option) > 0;
    }

    /** Empty if it is not given. */
    std::string
    option(const std::string &name) const
    {
      return has(name) ? options.at(name) : "";
    }

    /** Whether an option has this value, which is in capitals. */
    bool
    says(const std::string &name, const std::string &value) const;
  };

  /** The blocks of an input file, with those of its includes in their place. */
  class Deck
  {
  public:
    Deck(std::string text, const std::filesystem::path &path);

    Deck(const Deck &) = delete;
    Deck &
    operator=(const Deck &) = delete;

    std::vector<Block> blocks;

    /** Of the included files. */
    std::map<std::string, std::string> checksums;

  private:
    void
    read(std::string text);

    void
    include(const std::string &name);

    /** What the blocks' lines point into. */
    std::deque<std::string> texts;

    /** The files that are open, the outermost first. */
    std::vector<std::filesystem::path> open_files;

    std::size_t n_repeated_bytes = 0;
    bool        is_in_steps      = false;
  };

  /** The trimmed fields between commas, without quotes or blank ones at the
   * end. */
  std::vector<std::string>
  fields_of(std::string_view line);

  /** As Fortran reads it: a blank is 0, and 5.D-1 and 5.-1 are a half. */
  double
  real_in(std::string field);

  /** Of a node or an element. */
  std::size_t
  number_in(const std::string &field);

  std::string
  upper(const std::string &text);
} // namespace dtm::internal::abaqus
