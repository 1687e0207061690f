// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>
#include <dtm/driver/labelled_entries.h>
#include <dtm/model/pointwise.h>

namespace dtm
{
  /** The values that a coefficient may take: those strictly between two ends.
   */
  struct AllowedValues
  {
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();

    /** It completes "It must be ". */
    std::string text = "finite";

    static AllowedValues
    positive()
    {
      return {0, std::numeric_limits<double>::infinity(), "positive"};
    }
  };

  /**
   * An entry's expression for each material, as a coefficient of pointwise
   * physics. It is 0 in a material that has none. Wherever its value is not
   * allowed, it throws an InputError that names the entry.
   * @code
   * Claims materials(settings, outline(settings).materials);
   * const MaterialFormulas<2> k(materials, "Heat/Conductivity", box,
   * AllowedValues::positive());
   * @endcode
   */
  template <int dim>
  class MaterialFormulas
  {
  public:
    /** Claims the materials of the entry @p path. Of its @p n_values formulas,
     * at most 3, this is number @p component. */
    MaterialFormulas(Claims             &materials,
                     std::string         path_,
                     const ParameterBox &box,
                     AllowedValues       allowed   = {},
                     const unsigned int  component = 0,
                     const unsigned int  n_values  = 1)
      : path(std::move(path_))
      , by_material(materials.formulas(path, dim, box, n_values))
      , allowed(std::move(allowed))
      , component(component)
    {
      // Beyond a few, to try each material is slower than to look one up.
      constexpr std::size_t most_constants = 8;

      is_constant = by_material.size() <= most_constants;
      for (const auto &[material, formula] : by_material)
        {
          bool varies = false;
          for (unsigned int i = 0; i < dim + box.size(); ++i)
            varies = varies || formula.uses(i);
          const double value = formula({}, component);
          is_constant        = is_constant && !varies && is_allowed(value);
          constants.emplace_back(material, value);
        }
    }

    /** At a PointData. */
    template <typename Point>
    typename Point::Real
    operator()(const Point &point) const
    {
      if (!is_constant)
        return point.evaluate_together(
          [&](const double      *x,
              const double      *materials,
              const unsigned int n,
              double *values) { evaluate(x, materials, n, point.mu, values); });
      typename Point::Real value = 0.;
      for (const auto &[material, constant] : constants)
        value = select(point.material_id == material, constant, value);
      return value;
    }

    /** At one point. */
    double
    at(const dealii::Point<dim> &x,
       const double              material,
       const Parameter          &mu) const
    {
      double value = 0;
      for (const auto &[id, constant] : constants)
        value = id == material ? constant : value;
      if (!is_constant)
        evaluate(&x[0], &material, 1, mu, &value);
      return value;
    }

  private:
    bool
    is_allowed(const double value) const
    {
      return value > allowed.lower && value < allowed.upper;
    }

    [[gnu::noinline]] void
    evaluate(const double      *x,
             const double      *materials,
             const unsigned int n,
             const Parameter   &mu,
             double            *values) const
    {
      std::array<double, 24> found{};
      auto                   formula = by_material.end();
      for (unsigned int i = 0; i < n; ++i)
        {
          if (i == 0 || materials[i] != materials[i - 1])
            {
              formula = by_material.find(unsigned(materials[i]));
              if (formula != by_material.end())
                formula->second.values_at(x, dim, n, mu, found.data());
            }
          values[i] =
            formula != by_material.end() ? found[component * n + i] : 0;
          if (formula != by_material.end() && !is_allowed(values[i]))
            refuse(*formula, x + i, n, mu, values[i]);
        }
    }

    /** The point's coordinates lie @p stride apart. */
    [[gnu::cold]] void
    refuse(const std::pair<const unsigned int, Expression> &formula,
           const double                                    *x,
           const std::size_t                                stride,
           const Parameter                                 &mu,
           const double                                     value) const
    {
      std::array<double, dim> point{};
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = x[d * stride];
      formula.second.finite_values(point.data(), dim, mu);
      InputError::unless(false,
                         path,
                         " is ",
                         value,
                         " in material ",
                         formula.first,
                         ". It must be ",
                         allowed.text,
                         ".");
    }

    std::string                        path;
    std::map<unsigned int, Expression> by_material;
    AllowedValues                      allowed;
    unsigned int                       component;

    /** Each material's value, if all are constant. */
    bool                                   is_constant;
    std::vector<std::pair<double, double>> constants;
  };
} // namespace dtm
