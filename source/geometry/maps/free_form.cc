// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/free_form.h>

namespace dtm
{
  namespace
  {
    double
    bernstein(const unsigned int degree, const unsigned int i, const double t)
    {
      double value = std::pow(1 - t, degree - i);
      for (unsigned int k = 0; k < i; ++k)
        value *= t * (degree - k) / (k + 1);
      return value;
    }
  } // namespace

  template <int dim>
  FreeFormMap<dim>::FreeFormMap(const dealii::Point<dim>   &lower,
                                const dealii::Point<dim>   &upper,
                                const Indices              &n_points,
                                const std::vector<Control> &controls)
    : lower(lower)
    , upper(upper)
    , n_points(n_points)
  {
    using internal::require;
    for (unsigned int d = 0; d < dim; ++d)
      {
        require(lower[d] < upper[d],
                "The free-form box goes from ",
                lower[d],
                " to ",
                upper[d],
                " in ",
                "xyz"[d],
                ". Give the lower corner first.");
        require(n_points[d] >= 2 && n_points[d] <= 100,
                "The free-form lattice has ",
                n_points[d],
                " points in ",
                "xyz"[d],
                ". Give 2 to 100.");
        for (const Control &control : controls)
          require(control.index[d] < n_points[d],
                  "A free-form control point has the index ",
                  control.index[d],
                  " in ",
                  "xyz"[d],
                  ". The lattice has 0 to ",
                  n_points[d] - 1,
                  ".");
      }
    for (const Control &control : controls)
      if (control.motion)
        {
          indices.push_back(control.index);
          this->motions.push_back(control.motion);
        }
  }

  template <int dim>
  std::optional<dealii::Point<dim>>
  FreeFormMap<dim>::in_box(const dealii::Point<dim> &x) const
  {
    dealii::Point<dim> t;
    for (unsigned int d = 0; d < dim; ++d)
      {
        t[d] = (x[d] - lower[d]) / (upper[d] - lower[d]);
        // A mesh file rounds its nodes, so those on a face may lie just
        // outside.
        if (t[d] < -1e-6 || t[d] > 1 + 1e-6)
          return std::nullopt;
        t[d] = std::clamp(t[d], 0., 1.);
      }
    return t;
  }

  template <int dim>
  std::vector<std::string>
  FreeFormMap<dim>::misses(const std::vector<dealii::Point<dim>> &nodes) const
  {
    if (std::any_of(nodes.begin(), nodes.end(), [&](const auto &x) {
          return in_box(x).has_value();
        }))
      return {""};
    return {
      internal::concat("The free-form box from (",
                       lower,
                       ") to (",
                       upper,
                       ") holds no node of the mesh, so it moves nothing. Give "
                       "it in the mesh's coordinates and units.")};
  }

  template <int dim>
  void
  FreeFormMap<dim>::weights(const dealii::Point<dim> &x,
                            std::vector<double>      &values) const
  {
    const auto t = in_box(x);
    if (!t)
      return;
    for (std::size_t k = 0; k < values.size(); ++k)
      {
        values[k] = 1;
        for (unsigned int d = 0; d < dim; ++d)
          values[k] *= bernstein(n_points[d] - 1, indices[k][d], (*t)[d]);
      }
  }

  template class FreeFormMap<1>;
  template class FreeFormMap<2>;
  template class FreeFormMap<3>;
} // namespace dtm
