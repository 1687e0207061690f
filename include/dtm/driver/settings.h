// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/parameter_handler.h>

#include <filesystem>
#include <map>
#include <set>

namespace dtm
{
  namespace internal
  {
    template <int dim>
    class Case;
  }

  /**
   * The entries of a `.prm` file, addressed as `Section/Key`. A fault in a
   * value or a file is an InputError that names the entry, and so is a path
   * that nobody has declared.
   * @code
   * settings.declare("Beam/Length", "2", dealii::Patterns::Double(0), "In m.");
   * settings.read("beam.prm");
   * const double length = settings.number("Beam/Length");
   * @endcode
   */
  class Settings
  {
  public:
    /**
     * Adds an entry with its default @p value. Every value must match the
     * @p pattern. `--print-parameters` shows the @p documentation. With
     * `Patterns::FileName`, the file may lie beside the `.prm` file.
     */
    void
    declare(const std::string                   &path,
            const std::string                   &value,
            const dealii::Patterns::PatternBase &pattern,
            const std::string                   &documentation);

    /** Whether the entry has been declared. */
    bool
    contains(const std::string &path) const;

    /** @throws InputError if the @p value does not match the entry's pattern.
     */
    void
    set(const std::string &path, const std::string &value);

    /**
     * Reads a file in any usual text encoding.
     * @throws InputError if it is missing, or has an unknown or faulty entry.
     */
    void
    read(const std::filesystem::path &file);

    /** Writes a `.prm` file, with each entry's text if it is @p documented. */
    void
    print(std::ostream &out, bool documented) const;

    /** The value as it was written. */
    std::string
    text(const std::string &path) const;

    /** @throws InputError unless the value is one finite number. */
    double
    number(const std::string &path) const;

    /** Whether the value is one number, rather than a formula or a list. */
    bool
    is_number(const std::string &path) const;

    /** The value of an entry whose pattern takes whole numbers from 0 up. */
    unsigned int
    count(const std::string &path) const;

    /** The value of an entry with the pattern `Bool`. */
    bool
    flag(const std::string &path) const;

    /** A list between commas. @throws InputError unless all are finite numbers.
     */
    std::vector<double>
    numbers(const std::string &path) const;

    /**
     * The text of the file that the entry names, in any usual encoding, as
     * UTF-8 with `\n` line ends. @p what, such as "profile", names it in
     * errors. A model file brings it back, with a warning if the file has
     * changed.
     * @throws InputError if it cannot be read, or has more than a megabyte.
     */
    std::string
    file_text(const std::string &path, const std::string &what) const;

    /** The value that an entry's word stands for. */
    template <typename T>
    T
    choice(const std::string              &path,
           const std::map<std::string, T> &meanings) const
    {
      return meanings.at(text(path));
    }

    /** All entries, by path. */
    std::map<std::string, std::string>
    entries() const;

    /** The paths of those whose pattern is `FileName`. */
    const std::set<std::string> &
    file_entries() const
    {
      return files;
    }

    /**
     * A fact that is costly to find, such as what a mesh file holds. It is
     * found once, and a model file brings it back.
     */
    std::string
    recall(const std::string                  &question,
           const std::function<std::string()> &find) const
    {
      if (facts.count(question) == 0)
        facts[question] = find();
      return facts[question];
    }

    /** Of input that is usable, but may not be what was meant. */
    void
    warn(const std::string &message) const
    {
      warnings.push_back(message);
    }

  private:
    mutable std::vector<std::string> warnings;

    template <int dim>
    friend class internal::Case;

    mutable std::map<std::string, std::string> facts;
    dealii::ParameterHandler                   handler;
    std::vector<std::string>                   paths;

    /** The entries that hold one real number. */
    std::set<std::string> decimals;
    std::set<std::string> files;
  };
} // namespace dtm
