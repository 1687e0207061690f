// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/embedded/embedded.h"

#include <pybind11/numpy.h>

namespace dtm::python
{
  /** An array that grows by rows without the GIL, and then goes to NumPy. */
  class GrowingArray
  {
  public:
    /** With the shape of one row. */
    explicit GrowingArray(std::size_t                        n_rows,
                          std::initializer_list<std::size_t> shape = {});

    void
    add(const double value)
    {
      numbers.push_back(value);
    }

    /** The first @p n of the @p values. NaN stands for those that are missing.
     */
    void
    add(const std::vector<double> &values, std::size_t n);

    /** The same for entry @p i of the @p lists, which may be missing too. */
    void
    add(const std::vector<std::vector<double>> &lists,
        std::size_t                             i,
        std::size_t                             n);

    /** With @p is_single, it has no axis for the rows, and may be a float. */
    pybind11::object
    release(bool is_single);

  private:
    std::array<std::size_t, 4> extents{};
    std::size_t                rank = 1;
    std::vector<double>        numbers;
  };

  /** Lays out answers as the members of `dtm.Answer`. Only release() needs the
   * GIL. */
  class AnswerTable
  {
  public:
    /** Pictures have @p n_points. The references must outlive it. */
    AnswerTable(const internal::Description &about,
                const internal::Request     &request,
                std::size_t                  n_rows,
                std::size_t                  n_points);

    void
    add(const internal::Answer &answer);

    void
    add(const internal::Picture &picture);

    /** Of the rows that are not `ok`, and of probes outside the shape. */
    std::vector<std::string>
    warnings() const;

    /** In the order of that class, since names would take a microsecond more.
     */
    pybind11::tuple
    release(bool is_single);

  private:
    /** How often something was amiss, and the first time. */
    struct Tally
    {
      std::size_t count = 0;
      std::size_t row   = 0;
      std::string message;
    };

    void
    add_history(const internal::Answer &answer);

    void
    add_probes(const std::vector<std::vector<double>> &found,
               GrowingArray                           &array) const;

    pybind11::dict
    by_output(std::vector<GrowingArray> &arrays, bool is_single) const;

    const internal::Description &about;
    const internal::Request     &request;
    const std::size_t n_rows, n_points, n_parameters, n_modes, n_times;

    std::vector<std::uint8_t>                        statuses;
    std::vector<unsigned int>                        iterations;
    std::vector<std::pair<std::size_t, std::string>> messages;
    Tally                                            lost_probes;

    GrowingArray mu, error_bound, error_lower_bound, estimate, seconds,
      coefficients;
    std::optional<GrowingArray> coefficient_gradients, probes, probe_history,
      coefficient_history, points;

    /** For each output, or each field. They are empty unless asked for. */
    std::vector<GrowingArray> outputs, output_bounds, gradients,
      output_histories, fields;
  };
} // namespace dtm::python
