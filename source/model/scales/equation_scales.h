// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/linearization.h"

namespace dtm::internal
{
  /**
   * Measures a nonlinear solve's residuals and steps without units. A field's
   * equations count against the size that their terms have when every field
   * changes by its own range. The members are collective.
   */
  template <int dim>
  class EquationScales
  {
  public:
    explicit EquationScales(const Discretization<dim> &discretization);

    /** Newton's @p step stands in for the fields that are still zero in @p u.
     */
    void
    update(const Linearization<dim> &jacobian,
           const Column             &u,
           const Column             &step);

    /** The norm of a residual. Before any update, all fields count alike. */
    double
    merit(const Column &residual) const;

    /**
     * Whether @p step is within the fraction @p of_range of the fields' ranges
     * plus @p of_values of their values in @p u.
     */
    bool
    is_small(const Column &step,
             const Column &u,
             double        of_range,
             double        of_values) const
    {
      return excess(step, u, of_range, of_values) <= 1;
    }

    /** The step's length over the longest that is_small(). */
    double
    excess(const Column &step,
           const Column &u,
           double        of_range,
           double        of_values) const;

  private:
    /** For each field: its largest range in a component, and largest value. */
    std::pair<Column, Column>
    ranges_and_values(const Column &vector) const;

    Column
    field_norms(const Column &vector) const;

    const Discretization<dim> &discretization;
    std::vector<Column>        masks;

    /** Entry (f, g): the terms in f's equations for a change of 1 in g. */
    Matrix couplings;

    /** Those terms for the fields' ranges. */
    Column sizes;
  };
} // namespace dtm::internal
