// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/parameter_handler.h>

#include <filesystem>
#include <map>

namespace dtm
{
  /**
   * The entries of a `.prm` file, addressed as `Section/Key`. A fault in a
   * value or a file is an InputError that names the entry.
   */
  class Settings
  {
  public:
    void
    declare(const std::string                   &path,
            const std::string                   &value,
            const dealii::Patterns::PatternBase &pattern,
            const std::string                   &documentation);

    bool
    contains(const std::string &path) const;

    void
    set(const std::string &path, const std::string &value);

    /** Reads a file in any usual text encoding. */
    void
    read(const std::filesystem::path &file);

    void
    print(std::ostream &out, bool documented) const;

    std::string
    text(const std::string &path) const;

    double
    number(const std::string &path) const;

    unsigned int
    count(const std::string &path) const;

    bool
    flag(const std::string &path) const;

    /** A list between commas. */
    std::vector<double>
    numbers(const std::string &path) const;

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

  private:
    dealii::ParameterHandler handler;
    std::vector<std::string> paths;
  };
} // namespace dtm
