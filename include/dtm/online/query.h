// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/instruction_set.h>
#include <dtm/model/history.h>

#include <limits>
#include <string>
#include <vector>

namespace dtm
{
  /** How the sampled cells or points are integrated. Both ways agree to
   * round-off. */
  enum class AssemblyPath
  {
    /** Tuned for pointwise physics, and `FEValues` for any other kernel. */
    automatic,
    /** The cell kernel, on a reduced triangulation. */
    fe_values,
    /** Pointwise physics, with a point or a cell in each lane of a vector
       register. */
    tuned
  };

  /** What a query computes, and how. ReducedModel::Workspace checks them. */
  struct QueryOptions
  {
    /** `tuned` needs a kernel from make_kernel(). */
    AssemblyPath path = AssemblyPath::automatic;

    /** For the tuned path. At most best_instruction_set(). */
    InstructionSet instruction_set = best_instruction_set();

    /**
     * Whether to estimate the error. Without that, there are no error bounds,
     * and no answer is `inaccurate`.
     */
    bool with_estimate = true;

    /** Whether to compute QueryResult::outputs. */
    bool with_outputs = true;

    /** Whether to differentiate the coefficients and the outputs by mu. */
    bool with_gradients = false;

    /**
     * An answer whose estimated relative error passes this is `inaccurate`. It
     * is positive.
     */
    double largest_error = 0.1;

    /** Whether to keep QueryResult::history, which is large in a batch. */
    bool with_history = true;
  };

  /** How a query ended. QueryResult::message says more. */
  enum class Status
  {
    /** Answered, inside the box. */
    ok,
    /** Answered, but outside the box or beyond the end time that the model was
       trained on. */
    outside_box,
    /** The shape inverts a sampled cell, or one that is watched for that. */
    inverted,
    /** The reduced solve did not converge, blew up in time, or met NaN or a
       singular matrix. */
    not_converged,
    /**
     * Not a parameter: a wrong length, or a value that is not finite. In a
     * batch, also one at which your map, data or kernel threw an exception.
     */
    invalid,
    /**
     * Answered, but the estimated error of a field or an output passes
     * QueryOptions::largest_error, or a tolerance that training missed. Also if
     * it is well above a tolerance that training met at its own samples.
     */
    inaccurate
  };

  /** The enumerator's name. */
  std::string
  to_string(Status status);

  /** The answer to one query. Numbers that were not computed are NaN. */
  struct QueryResult
  {
    /** Check it, or has_solution(), before using the numbers. */
    Status status = Status::invalid;

    /** Why the status is not `ok`. */
    std::string message;

    /** Of the modes, then of the lift of the Dirichlet data. */
    std::vector<double> coefficients;

    /** In the order of the model's `output_names()`. */
    std::vector<double> outputs;

    /** The estimated dual norm of the residual. */
    double estimate = std::numeric_limits<double>::quiet_NaN();

    /** Of the reduced solve. */
    unsigned int iterations = 0;

    /** The query's wall time. */
    double seconds = 0;

    /**
     * The ends of an interval for the largest relative error of a field, and a
     * bound on each output's error, in the output's unit. They are statistical:
     * see Confidence. They need the estimate, a calibrated model, and a
     * parameter inside its box.
     */
    double error_lower_bound = std::numeric_limits<double>::quiet_NaN();
    double error_bound       = std::numeric_limits<double>::quiet_NaN();
    std::vector<double> output_bounds;

    /**
     * If asked for: entry [i][d] is the derivative of output i, or of
     * coefficient i, by mu[d]. Otherwise they are empty.
     */
    std::vector<std::vector<double>> gradients;
    std::vector<std::vector<double>> coefficient_gradients;

    /**
     * Of an Eigenproblem: the coefficients of each mode. `coefficients` is the
     * first, and has no gradients. The estimate and the error's bounds are
     * those of the worst eigenvalue or frequency, and relative.
     */
    std::vector<std::vector<double>> modes = {};

    /**
     * Of an Evolution. `coefficients` and `outputs` are those at its end. The
     * estimate, which is then relative, and all bounds are for the worst of its
     * times.
     */
    History history = {};

    /** Whether the query was answered, with or without a warning. */
    bool
    has_solution() const
    {
      return status == Status::ok || status == Status::outside_box ||
             status == Status::inaccurate;
    }
  };
} // namespace dtm
