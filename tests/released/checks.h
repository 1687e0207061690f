// SPDX-License-Identifier: LGPL-2.1-or-later
// A part of interface.cc. Never edit it to make it pass.
#pragma once

#include <cmath>
#include <iostream>
#include <string>

namespace
{
  namespace released
  {
    inline void
    check(const std::string &what, const bool holds)
    {
      std::cout << what << (holds ? ": ok" : ": FAILED") << std::endl;
    }

    inline bool
    near(const double value, const double exact, const double tolerance = 1e-9)
    {
      return std::abs(value - exact) <= tolerance;
    }

    template <typename Error, typename Action>
    bool
    throws(const Action &action)
    {
      try
        {
          action();
        }
      catch (const Error &)
        {
          return true;
        }
      return false;
    }

    /** Whether the enumerators have the values 0, 1 and so on. */
    template <typename... Enumerators>
    constexpr bool
    count_up(const Enumerators... enumerators)
    {
      int next = 0;
      return ((static_cast<int>(enumerators) == next++) && ...);
    }
  } // namespace released
} // namespace
