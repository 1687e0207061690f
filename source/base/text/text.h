// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/exceptions.h>

#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dtm::internal
{
  /**
   * The text that @p bytes encode, as UTF-8 with `\n` line ends. UTF-16 and
   * UTF-32 are known by their byte-order mark or their zero bytes, and what is
   * not valid UTF-8 is taken for Latin-1. No-break spaces become spaces.
   */
  std::string
  decode_text(std::string bytes);

  /** That of UTF-16 or UTF-32, if @p bytes begin like one of them. */
  std::string
  byte_order_mark(std::string_view bytes);

  /** A user's file. @p what names it in errors. */
  std::ifstream
  open_file(const std::filesystem::path &path, const std::string &what);

  /** Its contents, unless they are over the limit. */
  std::string
  read_bytes(const std::filesystem::path &path,
             const std::string           &what,
             std::size_t                  most_megabytes);

  /** The same, decoded. */
  std::string
  read_text_file(const std::filesystem::path &path,
                 const std::string           &what,
                 std::size_t                  most_megabytes);

  /** The number that is all of @p text, blanks aside. May be NaN or infinite.
   */
  std::optional<double>
  parse_number(std::string_view text);

  /** Finite numbers between commas. @p what names the list in errors. */
  std::vector<double>
  parse_numbers(const std::string &text, const std::string &what);

  /** The shortest text that reads back as @p value. */
  std::string
  exact_text(double value);

  /** The exception's message on one line, without deal.II's banner. */
  std::string
  message_of(const dealii::ExceptionBase &error);

  /** A CRC of 64 bits, in hexadecimal. */
  std::string
  checksum_of(const std::string &bytes);

  std::string_view
  trim(std::string_view text);

  /** The trimmed pieces between separators; none for a blank text. */
  std::vector<std::string>
  split(const std::string &text, char separator);

  std::string
  join(const std::vector<std::string> &parts,
       const std::string              &separator = ", ");
} // namespace dtm::internal
