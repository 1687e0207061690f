// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>

#include "algebra/compression/row_compressor.h"

namespace dtm::internal
{
  /**
   * Finds few cells whose weighted sum reproduces the sum over all cells:
   * G rho = G 1, where a row of G holds the cells' shares of one integral.
   *
   * Rows and weights cover the locally owned cells. All members are collective.
   */
  class EmpiricalQuadrature
  {
  public:
    /**
     * For some weights, gives their error at each state, in the units of
     * StoppingRule::accuracy. The ranks share the states.
     */
    using StateError   = std::function<double(std::size_t state)>;
    using ErrorMeasure = std::function<StateError(const Column &weights)>;

    struct Rule
    {
      Column weights;

      /** The error, if it misses the accuracy: by far, under the paper's rule.
       */
      std::optional<double> shortfall;
    };

    /** The relative accuracy to which each row is kept. */
    static constexpr double compression_tolerance = 1e-9;

    EmpiricalQuadrature(const Communicator &communicator, Index n_owned_cells);

    void
    add_rows(const Matrix &rows);

    /** Under an accuracy, a rule that needs most of the cells gets them all. */
    Rule
    fit(const StoppingRule &stopping_rule,
        std::size_t         n_states,
        const ErrorMeasure &measure,
        bool                signed_weights = false);

  private:
    Communicator communicator;

    RowCompressor compressor;
  };

  /** What to do about a shortfall. */
  inline std::string
  advice(const StoppingRule &rule, const std::string &otherwise)
  {
    return rule.tolerance > 0 ? "Lower its tolerance, or set that to 0." :
                                otherwise;
  }
} // namespace dtm::internal
