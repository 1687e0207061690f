// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/driver/settings.h>

#include "base/text/text.h"

#include <boost/algorithm/string/replace.hpp>

#include <regex>

namespace dtm
{
  using namespace internal;

  namespace
  {
    constexpr const char *list_of_entries =
      " --print-parameters lists the entries and their values.";

    struct Origin
    {
      std::shared_ptr<const std::string> file;
      unsigned int                       line;
    };

    std::string
    with_decimal_point(std::string number)
    {
      std::replace(number.begin(), number.end(), ',', '.');
      return number;
    }

    /** Also takes a decimal comma, unless it might group thousands. */
    class Decimal : public dealii::Patterns::Double
    {
    public:
      explicit Decimal(const Double &range)
        : Double(range)
      {
      }

      bool
      match(const std::string &text) const override
      {
        static const std::regex grouped("[-+]?[1-9][0-9]{0,2},[0-9]{3}");
        return !std::regex_match(text, grouped) &&
               Double::match(with_decimal_point(text));
      }

      std::unique_ptr<PatternBase>
      clone() const override
      {
        return std::make_unique<Decimal>(*this);
      }
    };

    /** deal.II's message, with a hint where a comma may be the cause. */
    std::string
    explain(const dealii::ExceptionBase &error)
    {
      const std::string message = message_of(error);
      return std::regex_search(message, std::regex("[0-9],[0-9]")) ?
               message + " Write decimals with a point, and thousands without "
                         "a mark." :
               message;
    }

    /**
     * deal.II would follow `include` lines without decoding, and without end.
     * @p origins gains the place that each line comes from.
     */
    std::string
    with_includes(const std::filesystem::path &file,
                  unsigned int                &n_files,
                  std::vector<Origin>         &origins)
    {
      require(++n_files <= 100,
              "The parameter file ",
              file,
              " is past the limit of 100 included files. Check that none "
              "includes itself.");
      std::istringstream lines(read_text_file(file, "parameter file", 16));
      std::string        text;
      Origin origin{std::make_shared<const std::string>(file.string()), 1};
      for (std::string line; std::getline(lines, line); ++origin.line)
        if (const auto words = trim(line);
            words.rfind("include ", 0) == 0 || words.rfind("INCLUDE ", 0) == 0)
          {
            const std::filesystem::path name =
              trim(words.substr(8, words.find('#') - 8));
            std::error_code ignored;
            text += with_includes(std::filesystem::exists(name, ignored) ?
                                    name :
                                    file.parent_path() / name,
                                  n_files,
                                  origins);
          }
        else
          {
            text += line + '\n';
            origins.push_back(origin);
          }
      return text;
    }

    /** Calls `action(key)` inside the sections of @p path. */
    template <typename Action>
    void
    within_sections(dealii::ParameterHandler &handler,
                    const std::string        &path,
                    const Action             &action)
    {
      const auto parts = split(path, '/');
      for (std::size_t i = 0; i + 1 < parts.size(); ++i)
        handler.enter_subsection(parts[i]);
      std::string fault;
      try
        {
          action(parts.back());
        }
      catch (const dealii::ExceptionBase &error)
        {
          fault = explain(error);
        }
      for (std::size_t i = 0; i + 1 < parts.size(); ++i)
        handler.leave_subsection();
      require(fault.empty(), "Bad value for \"", path, "\". ", fault);
    }
  } // namespace

  void
  Settings::declare(const std::string                   &path,
                    const std::string                   &value,
                    const dealii::Patterns::PatternBase &pattern,
                    const std::string                   &documentation)
  {
    if (!contains(path))
      paths.push_back(path);
    const auto *range =
      dynamic_cast<const dealii::Patterns::Double *>(&pattern);
    if (range != nullptr)
      decimals.insert(path);
    if (dynamic_cast<const dealii::Patterns::FileName *>(&pattern) != nullptr)
      files.insert(path);
    within_sections(handler, path, [&](const std::string &key) {
      if (range != nullptr)
        handler.declare_entry(key, value, Decimal(*range), documentation);
      else
        handler.declare_entry(key, value, pattern, documentation);
    });
  }

  bool
  Settings::contains(const std::string &path) const
  {
    return std::find(paths.begin(), paths.end(), join(split(path, '/'), "/")) !=
           paths.end();
  }

  void
  Settings::set(const std::string &path, const std::string &value)
  {
    require(
      contains(path), "There is no entry \"", path, "\".", list_of_entries);
    within_sections(handler, path, [&](const std::string &key) {
      handler.set(key, std::string(trim(value)));
    });
  }

  void
  Settings::read(const std::filesystem::path &file)
  {
    unsigned int        n_files = 0;
    std::vector<Origin> origins;
    std::istringstream  text(with_includes(file, n_files, origins));
    const std::string   placeholder = "\a";
    try
      {
        handler.parse_input(text, placeholder);
      }
    catch (const dealii::ExceptionBase &error)
      {
        std::string message = explain(error), name = file.string();
        if (std::smatch found;
            std::regex_search(message, found, std::regex("^Line <([0-9]+)")))
          if (const std::size_t line = std::stoul(found[1]);
              line >= 1 && line <= origins.size())
            {
              name = *origins[line - 1].file;
              message.replace(
                0, found.length(), concat("Line <", origins[line - 1].line));
            }
        boost::replace_first(message, placeholder, name);
        throw InputError(message + list_of_entries);
      }
  }

  void
  Settings::print(std::ostream &out, const bool documented) const
  {
    using Handler = dealii::ParameterHandler;
    handler.print_parameters(out,
                             (documented ? Handler::PRM : Handler::ShortPRM) |
                               Handler::KeepDeclarationOrder);
  }

  std::string
  Settings::text(const std::string &path) const
  {
    require(contains(path), "The entry \"", path, "\" was never declared.");
    auto              sections = split(path, '/');
    const std::string key      = sections.back();
    sections.pop_back();
    const std::string value = handler.get(sections, key);
    return decimals.count(path) > 0 ? with_decimal_point(value) : value;
  }

  double
  Settings::number(const std::string &path) const
  {
    const auto values = numbers(path);
    require(values.size() == 1, "The entry \"", path, "\" must be one number.");
    return values[0];
  }

  bool
  Settings::is_number(const std::string &path) const
  {
    return internal::parse_number(text(path)).has_value();
  }

  unsigned int
  Settings::count(const std::string &path) const
  {
    return static_cast<unsigned int>(number(path));
  }

  bool
  Settings::flag(const std::string &path) const
  {
    return text(path) == "true" || text(path) == "yes";
  }

  std::vector<double>
  Settings::numbers(const std::string &path) const
  {
    return parse_numbers(text(path), path);
  }

  std::string
  Settings::file_text(const std::string &path, const std::string &what) const
  {
    const std::filesystem::path file = text(path);
    const auto read = [&] { return read_text_file(file, what + " file", 1); };
    const std::string question    = "text of " + file.filename().string();
    const bool        is_recalled = facts.count(question) > 0;
    std::string       contents    = recall(question, read);
    // A model needs no file, so one that is gone is no fault.
    if (std::error_code error; is_recalled &&
                               std::filesystem::is_regular_file(file, error) &&
                               read() != contents)
      {
        const std::string warning =
          concat("The ",
                 what,
                 " file ",
                 file,
                 " has changed since the model was trained. The model still "
                 "answers for the old one. Train again for the new one.");
        if (std::count(warnings.begin(), warnings.end(), warning) == 0)
          warn(warning);
      }
    return contents;
  }

  std::map<std::string, std::string>
  Settings::entries() const
  {
    std::map<std::string, std::string> values;
    for (const auto &path : paths)
      values[path] = text(path);
    return values;
  }
} // namespace dtm
