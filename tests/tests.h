// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>
#include <dtm/base/instruction_set.h>

#include "algebra/distributed.h"

#include <iostream>
#include <random>

// Each check prints one line, which the .output file expects to end in "ok".
namespace tests
{
  using namespace dtm;
  using namespace dtm::internal;
  using dealii::Point;

  inline void
  check(const std::string &what,
        const bool         holds,
        const std::string &detail = "")
  {
    std::cout << what << (holds ? ": ok" : ": FAILED " + detail) << std::endl;
  }

  inline void
  check_below(const std::string &what, const double value, const double bound)
  {
    check(concat(what, " <= ", bound), value <= bound, concat(value));
  }

  inline void
  check_between(const std::string &what,
                const double       value,
                const double       low,
                const double       high)
  {
    check(concat(what, " in [", low, ", ", high, "]"),
          value >= low && value <= high,
          concat(value));
  }

  inline void
  check_mentions(const std::string &text, const std::string &fragment)
  {
    check("says \"" + fragment + '"',
          text.find(fragment) != std::string::npos,
          text);
  }

  template <typename Error = InputError, typename Action>
  void
  check_throws(const std::string &fragment, const Action &action)
  {
    std::string message = "nothing was thrown";
    try
      {
        action();
      }
    catch (const Error &error)
      {
        message = error.what();
      }
    check_mentions(message, fragment);
  }

  /** The largest value seen. Unlike std::max, it does not forget a NaN. */
  struct Worst
  {
    void
    operator()(const double x)
    {
      if (std::isnan(x) || x > value)
        value = x;
    }

    double value = 0;
  };

  inline std::mt19937_64 &
  generator()
  {
    static std::mt19937_64 engine(2020);
    return engine;
  }

  /** Uniform in [-1, 1). */
  inline double
  random_number()
  {
    return double(generator()() >> 11U) * 0x1p-52 - 1;
  }

  inline Matrix
  random_matrix(const Index rows, const Index columns)
  {
    Matrix matrix(rows, columns);
    std::generate_n(matrix.data(), matrix.size(), random_number);
    return matrix;
  }

  template <typename Numbers>
  Column
  as_column(const Numbers &numbers)
  {
    Column column(numbers.size());
    std::copy(numbers.begin(), numbers.end(), column.begin());
    return column;
  }

  inline double
  relative_error(const MatrixView &value, const MatrixView &exact)
  {
    return (value - exact).norm() / exact.norm();
  }

  inline std::vector<InstructionSet>
  instruction_sets()
  {
    std::vector<InstructionSet> sets;
    for (const auto set : {InstructionSet::baseline,
                           InstructionSet::avx2,
                           InstructionSet::avx512})
      if (set <= best_instruction_set())
        sets.push_back(set);
    return sets;
  }
} // namespace tests
