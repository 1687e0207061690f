// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include <deal.II/base/point.h>

#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

namespace dtm
{
  /**
   * A user's formulas, in muParser's syntax with the constant `pi`. Any thread
   * may evaluate them, each with a parser of its own.
   * @code
   * const dtm::Expression wind("y * (1 - y), 0", {"x", "y"}, 2, "The wind");
   * const double u_x = wind({0.3, 0.5}, 0);
   * @endcode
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

    /**
     * All formulas, for @p n_first variables followed by the @p others. They
     * hold until this thread evaluates again.
     */
    const double *
    values(const double              *first,
           std::size_t                n_first,
           const std::vector<double> &others) const;

    /**
     * The same for the @p dim coordinates of a point, followed by a parameter.
     * @throws InputError if a value is NaN or infinite. It names the point.
     */
    const double *
    finite_values(const double *x, unsigned int dim, const Parameter &mu) const;

    /**
     * values() at @p n points of up to three dimensions, several times faster
     * than one by one. `x[d * n + i]` is coordinate d of point i, and formula f
     * there goes to `results[f * n + i]`.
     */
    void
    values_at(const double    *x,
              unsigned int     dim,
              unsigned int     n,
              const Parameter &mu,
              double          *results) const;

    /** The first @p dim of values() as a vector, for a point and a parameter.
     */
    template <int dim>
    dealii::Point<dim>
    vector(const dealii::Point<dim> &x, const Parameter &mu) const
    {
      dealii::Point<dim> result;
      std::copy_n(values(&x[0], dim, mu), dim, &result[0]);
      return result;
    }

    /** Whether a formula mentions the variable with this index. */
    bool
    uses(unsigned int variable) const;

    /** The same for formula @p i alone. */
    bool
    uses(unsigned int variable, unsigned int i) const;

    /** Whether the text shows the formulas to be affine in the variables from
     * @p first on. */
    bool
    is_affine_from(unsigned int first) const;

  private:
    struct Definition;
    class Parser;
    std::shared_ptr<const Definition> definition;
  };
} // namespace dtm
