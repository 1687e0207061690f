// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/instruction_set.h>

#include <limits>
#include <string>
#include <vector>

namespace dtm
{
  /** How the sampled cells are integrated. Both ways agree to round-off. */
  enum class AssemblyPath
  {
    /** Tuned for pointwise physics, and `FEValues` for any other kernel. */
    automatic,
    /** The cell kernel, on a reduced triangulation. */
    fe_values,
    /** Pointwise physics, with a cell in each lane of a vector register. */
    tuned
  };

  struct QueryOptions
  {
    AssemblyPath   path            = AssemblyPath::automatic;
    InstructionSet instruction_set = best_instruction_set();
    bool           with_estimate   = true;
    bool           with_outputs    = true;
    bool           with_gradients  = false;

    /** An answer whose estimated relative error passes this is `inaccurate`. */
    double largest_error = 0.1;
  };

  enum class Status
  {
    ok,
    /** Answered, but outside the box that the model was trained on. */
    outside_box,
    inverted,
    not_converged,
    /** Not a parameter: a wrong length, or a value that is not finite. */
    invalid,
    /**
     * Answered, but the estimated error of a field or an output passes
     * QueryOptions::largest_error, or a tolerance that training missed.
     */
    inaccurate
  };

  /** The enumerator's name. */
  std::string
  to_string(Status status);

  /** The answer to one query. Numbers that were not computed are NaN. */
  struct QueryResult
  {
    Status status = Status::invalid;

    /** Why the status is not `ok`. */
    std::string message;

    /** Of the modes, then of the lift of the Dirichlet data. */
    std::vector<double> coefficients;

    /** In the order of the model's `output_names()`. */
    std::vector<double> outputs;

    /** The estimated dual norm of the residual. */
    double estimate = std::numeric_limits<double>::quiet_NaN();

    unsigned int iterations = 0;
    double       seconds    = 0;

    /**
     * The ends of an interval for the largest relative error of a field, and a
     * bound on each output's error. They are statistical: see Confidence. They
     * need the estimate, a calibrated model, and a parameter inside its box.
     */
    double error_lower_bound = std::numeric_limits<double>::quiet_NaN();
    double error_bound       = std::numeric_limits<double>::quiet_NaN();
    std::vector<double> output_bounds;

    /** If asked for: entry [i][d] is the derivative of number i by mu[d]. */
    std::vector<std::vector<double>> gradients;
    std::vector<std::vector<double>> coefficient_gradients;

    bool
    has_solution() const
    {
      return status == Status::ok || status == Status::outside_box ||
             status == Status::inaccurate;
    }
  };
} // namespace dtm
