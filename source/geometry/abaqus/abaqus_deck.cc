// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/abaqus/abaqus_deck.h"

#include "base/text/text.h"

#include <boost/algorithm/string.hpp>

namespace dtm::internal::abaqus
{
  namespace
  {
    std::string
    compact(const std::string &word)
    {
      std::string letters;
      for (const char c : upper(word))
        if (c != ' ' && c != '\t')
          letters += c;
      return letters;
    }

    void
    read_options(const std::vector<std::string> &fields, Block &block)
    {
      for (const std::string &field : fields)
        {
          const std::size_t equals = std::min(field.find('='), field.size());
          block.options[compact(field.substr(0, equals))] = trim(
            std::string_view(field).substr(std::min(equals + 1, field.size())));
        }
    }

    /** People also leave a comma at the end of a keyword line that is complete.
     */
    bool
    has_options(const std::string_view line)
    {
      const auto        fields = fields_of(line);
      const std::string first  = fields.empty() ? "" : compact(fields[0]);
      return boost::contains(first, "=") || first == "GENERATE" ||
             first == "INTERNAL" || first == "UNSORTED";
    }

    /** Takes the next line off @p text, and passes over comments. */
    std::string_view
    next_line(std::string_view &text)
    {
      while (!text.empty())
        {
          const std::size_t      end  = std::min(text.find('\n'), text.size());
          const std::string_view line = trim(text.substr(0, end));
          text.remove_prefix(std::min(end + 1, text.size()));
          if (!line.empty() && !boost::starts_with(line, "**"))
            return line;
        }
      return {};
    }

    /** Files from Windows have backslashes, and letters in either case. */
    std::optional<std::filesystem::path>
    find_file(const std::filesystem::path &folder, const std::string &name)
    {
      std::error_code error;
      const auto      path = folder / boost::replace_all_copy(name, "\\", "/");
      if (std::filesystem::is_regular_file(path, error))
        return path;
      for (const auto &entry : std::filesystem::directory_iterator(
             path.has_parent_path() ? path.parent_path() : ".", error))
        if (boost::iequals(entry.path().filename().string(),
                           path.filename().string()) &&
            entry.is_regular_file(error))
          return entry.path();
      return std::nullopt;
    }
  } // namespace

  std::string
  upper(const std::string &text)
  {
    return boost::to_upper_copy(text, std::locale::classic());
  }

  std::vector<std::string>
  fields_of(const std::string_view line)
  {
    std::vector<std::string> fields(1);
    bool                     is_quoted = false;
    for (const char c : line)
      if (c == '"')
        is_quoted = !is_quoted;
      else if (c == ',' && !is_quoted)
        fields.emplace_back();
      else
        fields.back() += c;
    for (std::string &field : fields)
      field = std::string(trim(field));
    while (!fields.empty() && fields.back().empty())
      fields.pop_back();
    return fields;
  }

  double
  real_in(std::string field)
  {
    if (field.empty())
      return 0;
    require(field[0] != '<',
            "takes the coordinate ",
            field.substr(0, 40),
            " from *PARAMETER, which is not read. Write the number.");
    const std::size_t exponent = field.find_first_of("dDeE+-", 1);
    if (exponent != std::string::npos)
      field.replace(exponent,
                    field[exponent] == '+' || field[exponent] == '-' ? 0 : 1,
                    "e");
    const auto value = parse_number(field);
    if (!value || !std::isfinite(*value))
      refuse_truncated('"' + field.substr(0, 40) + "\" is no coordinate");
    return *value;
  }

  std::size_t
  number_in(const std::string &field)
  {
    const auto number = parse_number(field);
    if (!number || !(*number >= 0 && *number < 4e9) ||
        *number != std::floor(*number))
      refuse_truncated('"' + field.substr(0, 40) +
                       "\" is no number of a node or an element");
    return std::size_t(*number);
  }

  bool
  Block::says(const std::string &name, const std::string &value) const
  {
    return compact(option(name)) == value;
  }

  Deck::Deck(std::string text, const std::filesystem::path &path)
    : blocks(1)
    , open_files{path}
  {
    read(std::move(text));
  }

  void
  Deck::read(std::string text)
  {
    std::string_view rest = texts.emplace_back(std::move(text));
    for (auto line = next_line(rest); !line.empty(); line = next_line(rest))
      {
        if (line[0] != '*')
          {
            blocks.back().lines.push_back(line);
            continue;
          }

        Block block{compact(fields_of(line)[0].substr(1)), {}, {}};
        read_options(fields_of(line), block);
        for (std::string_view ahead = rest; line.back() == ','; rest = ahead)
          {
            line = next_line(ahead);
            if (!has_options(line) || line[0] == '*')
              break;
            read_options(fields_of(line), block);
          }

        is_in_steps = is_in_steps || block.keyword == "STEP";
        const std::set<std::string> with_files{
          "INCLUDE", "NODE", "ELEMENT", "NSET", "ELSET"};
        if (block.keyword != "INCLUDE")
          blocks.push_back(block);
        if (block.keyword == "INCLUDE" ||
            (block.has("INPUT") && with_files.count(block.keyword) > 0))
          include(block.option("INPUT"));
      }
  }

  void
  Deck::include(const std::string &name)
  {
    // Abaqus itself stops at a depth of five.
    constexpr std::size_t deepest = 16, most_files = 5000,
                          most_megabytes = 4096;

    auto path = find_file(open_files.back().parent_path(), name);
    if (!path)
      path = find_file(open_files.front().parent_path(), name);
    // A step's includes hold loads, and no mesh.
    if (!path && is_in_steps)
      return;
    require(path.has_value(),
            "includes \"",
            name.substr(0, 200),
            "\", which is not there. Put it beside the file that names it.");

    for (const auto &open_file : open_files)
      if (std::error_code error;
          std::filesystem::equivalent(open_file, *path, error))
        throw InputError(concat("has an *INCLUDE that loops: ",
                                *path,
                                " includes itself. Remove it."));
    require(open_files.size() <= deepest,
            "has an *INCLUDE that goes too deep, over ",
            deepest,
            " levels, at ",
            *path,
            ". Join some files.");
    require(texts.size() <= most_files,
            "uses *INCLUDE over ",
            most_files,
            " times. Join some files.");

    std::string bytes = read_bytes(*path, "included file", most_megabytes);
    // A few small files can include each other often enough to fill the memory.
    constexpr std::size_t most_repeated = 256U << 20U;
    if (!checksums.try_emplace(*path, checksum_of(bytes)).second)
      n_repeated_bytes += bytes.size();
    require(n_repeated_bytes <= most_repeated,
            "uses *INCLUDE too often for ",
            *path,
            ". Use instances of a part instead.");

    open_files.push_back(*path);
    read(decode_text(std::move(bytes)));
    open_files.pop_back();
  }
} // namespace dtm::internal::abaqus
