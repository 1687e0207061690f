// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/text.h"

#include <dtm/base/errors.h>

#include <boost/algorithm/string.hpp>
#include <boost/crc.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <array>
#include <charconv>
#include <cmath>
#include <fstream>
#include <iterator>

namespace dtm::internal
{
  namespace
  {
    /** Converts code units of @p width bytes, stored in the given order. */
    template <typename Unit>
    std::string
    from_code_units(const std::string &bytes,
                    const unsigned int width,
                    const bool         big_endian)
    {
      require(
        bytes.size() % width == 0,
        "The text ends in the middle of a character. Save it again as UTF-8.");
      std::basic_string<Unit> units(bytes.size() / width, 0);
      for (std::size_t i = 0; i < bytes.size(); ++i)
        {
          const unsigned int place =
            big_endian ? width - 1 - i % width : i % width;
          units[i / width] |= Unit(static_cast<unsigned char>(bytes[i]))
                              << (8 * place);
        }
      require(units.find(Unit(0)) == units.npos,
              "The file holds binary data. Save it as plain text.");
      try
        {
          return boost::locale::conv::utf_to_utf<char>(
            units, boost::locale::conv::stop);
        }
      catch (const boost::locale::conv::conversion_error &)
        {
          throw InputError(
            "The file holds binary data. Save it as plain text.");
        }
    }

    std::string
    to_utf8(const std::string &bytes)
    {
      if (const std::string mark = byte_order_mark(bytes); !mark.empty())
        return mark.size() == 4 ?
                 from_code_units<char32_t>(bytes, 4, mark[0] != '\xff') :
                 from_code_units<char16_t>(bytes, 2, mark[0] != '\xff');
      if (bytes.find('\0') == std::string::npos &&
          boost::locale::conv::utf_to_utf<char>(bytes) == bytes)
        return bytes;
      return from_code_units<char32_t>(bytes, 1, false);
    }
  } // namespace

  std::string
  byte_order_mark(const std::string_view bytes)
  {
    using namespace std::string_literals;
    for (std::string mark :
         {"\xff\xfe\0\0"s, "\0\0\xfe\xff"s, "\xfe\xff"s, "\xff\xfe"s})
      if (bytes.substr(0, mark.size()) == mark)
        return mark;
    const auto zero = bytes.substr(0, 2).find('\0');
    return zero == bytes.npos ? "" : (zero == 0 ? "\xfe\xff" : "\xff\xfe");
  }

  std::string
  decode_text(std::string bytes)
  {
    bytes = to_utf8(bytes);
    boost::erase_all(bytes, "\xef\xbb\xbf");
    boost::replace_all(bytes, "\xc2\xa0", " ");
    boost::replace_all(bytes, "\xe2\x88\x92", "-"); // the typographic minus
    boost::replace_all(bytes, "\r\n", "\n");
    std::replace(bytes.begin(), bytes.end(), '\r', '\n');
    // Old Windows programs end a file with Ctrl-Z.
    if (!bytes.empty() && bytes.back() == '\x1a')
      bytes.pop_back();
    return bytes;
  }

  std::ifstream
  open_file(const std::filesystem::path &path, const std::string &what)
  {
    std::ifstream   file(path, std::ios::binary);
    std::error_code ignored;
    require(file && !std::filesystem::is_directory(path, ignored),
            "Cannot read the ",
            what,
            ' ',
            path,
            ". Check that the file exists and is readable.");
    return file;
  }

  std::string
  read_bytes(const std::filesystem::path &path,
             const std::string           &what,
             const std::size_t            most_megabytes)
  {
    std::ifstream     file = open_file(path, what);
    const std::size_t most = most_megabytes << 20U;
    // A pipe has no size until it is read.
    std::error_code is_pipe;
    const auto      size = std::filesystem::file_size(path, is_pipe);
    std::string     bytes;
    for (std::array<char, 65536> block{};
         file && bytes.size() <= most && (is_pipe || size <= most);)
      bytes.append(block.data(),
                   file.read(block.data(), block.size()).gcount());
    require(!file && bytes.size() <= most,
            "The ",
            what,
            ' ',
            path,
            " is larger than the limit of ",
            most_megabytes,
            " MB. Check that it is the right file.");
    return bytes;
  }

  std::string
  read_text_file(const std::filesystem::path &path,
                 const std::string           &what,
                 const std::size_t            most_megabytes)
  {
    std::string bytes = read_bytes(path, what, most_megabytes);
    try
      {
        return decode_text(std::move(bytes));
      }
    catch (const InputError &error)
      {
        throw InputError(
          concat("Cannot read the ", what, ' ', path, ". ", error.what()));
      }
  }

  std::optional<double>
  parse_number(std::string_view text)
  {
    text = trim(text);
    if (text.size() > 1 && text[0] == '+' && text[1] != '-')
      text.remove_prefix(1);
    double            value  = 0;
    const char *const end    = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc() || stop != end)
      return std::nullopt;
    return value;
  }

  std::vector<double>
  parse_numbers(const std::string &text, const std::string &what)
  {
    std::vector<double> numbers;
    for (const auto &piece : split(text, ','))
      {
        const auto number = parse_number(piece);
        require(number && std::isfinite(*number),
                what,
                ": \"",
                piece,
                "\" is not a finite number",
                number && std::isnan(*number) ? " (NaN)" : "",
                ". Give numbers with a decimal point, separated by commas.");
        numbers.push_back(*number);
      }
    return numbers;
  }

  std::string
  exact_text(const double value)
  {
    std::array<char, 32> text{};
    return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
  }

  std::string
  message_of(const dealii::ExceptionBase &error)
  {
    std::stringstream text;
    error.print_info(text);
    const std::string message = join({std::istream_iterator<std::string>(text),
                                      std::istream_iterator<std::string>()},
                                     " ");
    return message.empty() || message.back() == '.' ? message : message + '.';
  }

  std::string
  checksum_of(const std::string &bytes)
  {
    boost::crc_optimal<64, 0x42f0e1eba9ea3693> checksum;
    checksum.process_bytes(bytes.data(), bytes.size());
    return concat(std::hex, checksum.checksum());
  }

  std::string_view
  trim(const std::string_view text)
  {
    const auto first = text.find_first_not_of(" \t\n");
    if (first == std::string_view::npos)
      return {};
    return text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
  }

  std::vector<std::string>
  split(const std::string &text, const char separator)
  {
    std::vector<std::string> pieces;
    if (!trim(text).empty())
      boost::split(pieces, text, [&](const char c) { return c == separator; });
    for (auto &piece : pieces)
      piece = std::string(trim(piece));
    return pieces;
  }

  std::string
  join(const std::vector<std::string> &parts, const std::string &separator)
  {
    return boost::join(parts, separator);
  }
} // namespace dtm::internal
