// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/line_reader.h"

#include <dtm/base/errors.h>

#include "base/text/text.h"

namespace dtm::internal
{
  bool
  LineReader::refill()
  {
    const std::size_t old_size = bytes.size();
    bytes.resize(old_size + 4 * longest_line);
    stream.read(&bytes[old_size], 4 * longest_line);
    bytes.resize(old_size + stream.gcount());
    if (!std::exchange(has_started, true))
      mark = byte_order_mark(bytes);

    // Cut after a line's end, but not between its \r and \n.
    const std::size_t width = std::max<std::size_t>(mark.size(), 1);
    const auto        unit  = [&](const char c) {
      std::string code(width, '\0');
      (mark.empty() || mark[0] == '\xff' ? code.front() : code.back()) = c;
      return code;
    };
    const std::string feed = unit('\n'), carriage = unit('\r');
    std::size_t       end = bytes.size();
    if (stream)
      {
        for (end -= width; end > 0; end -= width)
          if (bytes.compare(end - width, width, feed) == 0 ||
              (bytes.compare(end - width, width, carriage) == 0 &&
               bytes.compare(end, width, feed) != 0))
            break;
        require(
          end > 0,
          "A line is longer than the limit of ",
          longest_line,
          " characters. Give a text file, with one parameter in each row.");
      }

    text = end == 0 ? "" : decode_text(mark + bytes.substr(0, end));
    bytes.erase(0, end);
    position = 0;
    return !text.empty();
  }

  bool
  LineReader::next(std::string &line)
  {
    if (position >= text.size() && !refill())
      return false;
    const std::size_t end = std::min(text.find('\n', position), text.size());
    require(end - position <= longest_line,
            "A line is longer than the limit of ",
            longest_line,
            " characters. Give a text file, with one parameter in each row.");
    line.assign(text, position, end - position);
    position = end + 1;
    return true;
  }
} // namespace dtm::internal
