// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <istream>
#include <string>

namespace dtm::internal
{
  /** The lines of a stream, as decode_text() gives them, in bounded memory. */
  class LineReader
  {
  public:
    static constexpr std::size_t longest_line = 1U << 20U;

    explicit LineReader(std::istream &stream)
      : stream(stream)
    {
    }

    /** False at the end. Throws an InputError for what is not text. */
    bool
    next(std::string &line);

  private:
    /** Decodes some more whole lines. False if there are none. */
    bool
    refill();

    std::istream &stream;
    std::string   bytes;
    std::string   text;
    std::size_t   position = 0;

    /** The byte-order mark that the stream's start has or implies. */
    std::string mark;
    bool        has_started = false;
  };
} // namespace dtm::internal
