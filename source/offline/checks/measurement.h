// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/basis.h"
#include "offline/checks/output_sizes.h"
#include "online/online_model.h"

namespace dtm::internal
{
  /** A reduced answer against the full solve. Without an answer, it is
   * infinite. */
  struct Measurement
  {
    Parameter mu;

    /** The relative error of the worst field, or of the worst eigenvalue. */
    double field = std::numeric_limits<double>::infinity();

    /** The largest relative error of a field or an output. */
    double worst = std::numeric_limits<double>::infinity();

    /** The reduced outputs, and the true ones less those. In time, both are the
     * largest sizes. */
    std::vector<double> outputs       = {};
    Column              output_errors = {};

    /** If the answer is a query's. */
    ErrorSigns signs   = {};
    double     seconds = 0;
  };

  /** The one with the largest error. There must be one. */
  inline const Measurement &
  worst_of(const std::vector<Measurement> &measurements)
  {
    return *std::max_element(
      measurements.begin(),
      measurements.end(),
      [](const auto &a, const auto &b) { return a.worst < b.worst; });
  }

  /** Measures reduced answers where a full solution is known. It is collective.
   */
  template <int dim>
  class Truth
  {
  public:
    explicit Truth(const Basis<dim> &basis);

    /** The full model's. Each call teaches output_sizes(). */
    const Column &
    outputs(const Parameter &mu);

    const OutputSizes &
    output_sizes() const
    {
      return sizes;
    }

    Measurement
    measure(const Parameter  &mu,
            const ColumnView &coefficients,
            const ColumnView &outputs);

    /** In time, for the coefficients and the OutputSeries of a whole run. */
    Measurement
    measure_run(const Parameter  &mu,
                const MatrixView &states,
                const MatrixView &series);

    /** Of a query, which in time must have its history. */
    Measurement
    measure(const Parameter &mu, const QueryResult &result);

    /** What the errors of the outputs are relative to. */
    Column
    sizes_at(const Parameter &mu);

    /** The answers of a model in the current basis. */
    std::vector<Measurement>
    measure(const ReducedData &data, const std::vector<Parameter> &parameters);

  private:
    const Basis<dim>           &basis;
    std::map<Parameter, Column> known_outputs;
    OutputSizes                 sizes;
  };
} // namespace dtm::internal
