// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace dtm
{
  /** The input is at fault. The message names the cause and the fix. */
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** Valid input led to a failure, such as a solve that did not converge. */
  class ComputationError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** The shape map turned a cell inside out. */
  class InvertedCellError : public ComputationError
  {
  public:
    using ComputationError::ComputationError;
  };

  namespace internal
  {
    /** The arguments as a stream prints them, whatever the global locale. */
    template <typename... Parts>
    std::string
    concat(const Parts &...parts)
    {
      std::ostringstream text;
      text.imbue(std::locale::classic());
      (text << ... << parts);
      return text.str();
    }

    /** Throws an InputError unless the condition holds, in Release too. */
    template <typename... Parts>
    void
    require(const bool condition, const Parts &...message)
    {
      if (!condition)
        throw InputError(concat(message...));
    }
  } // namespace internal
} // namespace dtm
