// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace dtm
{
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

  } // namespace internal

  /** The input is at fault. The message names the cause and the fix. */
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;

    /**
     * Throws one unless the @p condition holds, in Release too. The @p message
     * is its parts as a stream prints them.
     * @code
     * dtm::InputError::unless(k > 0, "k is ", k, ". It must be positive.");
     * @endcode
     */
    template <typename... Parts>
    static void
    unless(const bool condition, const Parts &...message)
    {
      if (!condition)
        throw InputError(internal::concat(message...));
    }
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
    /** The library's short name for InputError::unless(). */
    template <typename... Parts>
    void
    require(const bool condition, const Parts &...message)
    {
      InputError::unless(condition, message...);
    }
  } // namespace internal
} // namespace dtm
