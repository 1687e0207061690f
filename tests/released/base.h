// SPDX-License-Identifier: LGPL-2.1-or-later
// A part of interface.cc. Never edit it to make it pass.
#pragma once

#include <dtm/base/errors.h>
#include <dtm/base/expression.h>
#include <dtm/base/instruction_set.h>
#include <dtm/base/parameters.h>
#include <dtm/base/sampling.h>
#include <dtm/base/simd.h>
#include <dtm/base/version.h>

#include <algorithm>
#include <type_traits>

#include "checks.h"

namespace
{
  namespace released
  {
    using namespace dealii;
    using dtm::Parameter;
    using Names = std::vector<std::string>;

    static_assert(std::is_same_v<Parameter, std::vector<double>>);
    static_assert(std::is_base_of_v<std::runtime_error, dtm::InputError>);
    static_assert(std::is_base_of_v<std::runtime_error, dtm::ComputationError>);
    static_assert(
      std::is_base_of_v<dtm::ComputationError, dtm::InvertedCellError>);
    static_assert(count_up(dtm::Sampling::random,
                           dtm::Sampling::grid,
                           dtm::Sampling::latin_hypercube,
                           dtm::Sampling::sobol));
    static_assert(unsigned(dtm::InstructionSet::baseline) == 2 &&
                  unsigned(dtm::InstructionSet::avx2) == 4 &&
                  unsigned(dtm::InstructionSet::avx512) == 8);

    inline void
    use_parameters()
    {
      const dtm::ParameterRange first{"a", 1, 3};
      const dtm::ParameterBox   box({first, {"b", 0, 4}});
      check("a box holds its ranges",
            dtm::ParameterBox().size() == 0 && box.size() == 2 &&
              box[0].name == "a" && box[0].lower == 1 && box[0].upper == 3 &&
              box.names() == Names{"a", "b"});
      check("a box measures points",
            box.center() == Parameter{2, 2} && box.contains({1, 4}) &&
              !box.contains({0, 0}) && near(box.scaled({1, 1}, 1), 0.25) &&
              near(box.distance({1, 1}, {2, 2}), 0.5) &&
              near(box.nudged({1, 1}, 0)[0], 1 + 2e-6));
      check("a box describes itself and a point",
            box.describe() == "a 1 to 3, b 0 to 4" &&
              box.describe({2, 1}) == "a = 2, b = 1");
      box.validate({9, 9});
      check("a box refuses a short parameter",
            throws<dtm::InputError>([&] { box.validate({1}); }));

      bool fit = true;
      for (const auto sampling : {dtm::Sampling::random,
                                  dtm::Sampling::grid,
                                  dtm::Sampling::latin_hypercube,
                                  dtm::Sampling::sobol})
        {
          const std::vector<Parameter> points = dtm::sample(box, sampling, 4);
          fit                                 = fit && points.size() == 4 &&
                points == dtm::sample(box, sampling, 4, 1);
          for (const Parameter &mu : points)
            fit = fit && box.contains(mu);
        }
      check("samples lie in the box, and the default seed is 1", fit);
    }

    inline void
    use_base()
    {
      check("errors carry their message",
            std::string(dtm::InputError("a").what()) +
                dtm::ComputationError("b").what() +
                dtm::InvertedCellError("c").what() ==
              "abc");
      const std::string version = dtm::version();
      check("the version has three parts",
            std::count(version.begin(), version.end(), '.') == 2);
      check("instruction sets have names",
            dtm::best_instruction_set() >= dtm::InstructionSet::baseline &&
              dtm::to_string(dtm::InstructionSet::avx2) == "avx2");
      check("select, min and max take doubles",
            dtm::select(false, 1., 2.) == 2 && dtm::min(1., 2.) == 1 &&
              dtm::max(1., 2.) == 2);

      const dtm::Expression formulas(
        "x + a, pi * x", {"x", "y", "a"}, 2, "Ours");
      const Point<2> x(1, 2);
      check("an expression evaluates its formulas",
            near(formulas({1, 2, 3}), 4) &&
              near(formulas({1, 2, 3}, 1), numbers::PI) &&
              near(formulas.values(&x[0], 2, {5})[0], 6) &&
              near(formulas.vector(x, {7})[0], 8) && formulas.uses(0) &&
              !formulas.uses(1));
      check("an expression refuses an unknown variable",
            throws<dtm::InputError>(
              [] { return dtm::Expression("z", {"x"}, 1, "Ours"); }));
      use_parameters();
    }
  } // namespace released
} // namespace
