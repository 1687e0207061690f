// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <memory>
#include <string>
#include <vector>

namespace dtm
{
  /**
   * A user's formulas, in muParser's syntax with the constant `pi`. Copies
   * share one parser, and any thread may evaluate it.
   */
  class Expression
  {
  public:
    /**
     * @p text holds @p n_values formulas between commas. If it does not, throws
     * an InputError that begins with @p what.
     */
    Expression(const std::string              &text,
               const std::vector<std::string> &variables,
               unsigned int                    n_values,
               const std::string              &what);

    /** Formula @p i, with the variables in their order. */
    double
    operator()(std::initializer_list<double> arguments,
               unsigned int                  i = 0) const;

  private:
    struct Parser;
    std::shared_ptr<Parser> parser;
  };
} // namespace dtm
