// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/scales/equation_scales.h"

namespace dtm::internal
{
  template <int dim>
  EquationScales<dim>::EquationScales(const Discretization<dim> &discretization)
    : discretization(discretization)
    , masks(discretization.field_masks())
    , couplings(Matrix::Identity(masks.size(), masks.size()))
    , sizes(Column::Ones(masks.size()))
  {
  }

  template <int dim>
  std::pair<Column, Column>
  EquationScales<dim>::ranges_and_values(const Column &vector) const
  {
    Column       ranges = Column::Zero(sizes.size()), values = ranges;
    unsigned int component = 0;
    for (Index f = 0; f < ranges.size(); ++f)
      for (unsigned int i = 0;
           i < discretization.problem.fields[f].n_components;
           ++i)
        {
          const auto [lower, upper] =
            discretization.space.extremes(vector, component++);
          ranges[f] = std::max(ranges[f], upper - lower);
          values[f] = std::max({values[f], upper, -lower});
        }
    return {ranges, values};
  }

  template <int dim>
  Column
  EquationScales<dim>::field_norms(const Column &vector) const
  {
    Column squares(sizes.size());
    for (Index f = 0; f < squares.size(); ++f)
      squares[f] = masks[f].cwiseProduct(vector).squaredNorm();
    discretization.space.communicator().sum(squares.data(), squares.size());
    return squares.cwiseSqrt();
  }

  template <int dim>
  void
  EquationScales<dim>::update(const Linearization<dim> &jacobian,
                              const Column             &u,
                              const Column             &step)
  {
    // A range below this fraction of the values is taken for round-off.
    constexpr double least_range = 1e-7;

    auto [ranges, values]    = ranges_and_values(u);
    const Column step_ranges = ranges_and_values(step).first;
    for (Index g = 0; g < ranges.size(); ++g)
      {
        couplings.col(g) = field_norms(jacobian.term_sizes(masks[g]));
        if (ranges[g] <= least_range * values[g])
          ranges[g] = std::max(step_ranges[g], least_range * values[g]);
        if (const double given = discretization.problem.fields[g].magnitude;
            given != Field().magnitude)
          ranges[g] = std::max(ranges[g], given);
      }
    sizes = couplings * ranges;
  }

  template <int dim>
  double
  EquationScales<dim>::merit(const Column &residual) const
  {
    // Equations without terms have no size, but NaN in them must show.
    const Column weights = (sizes.array() > 0).select(sizes.cwiseInverse(), 0.);
    return field_norms(residual).cwiseProduct(weights).norm();
  }

  template <int dim>
  double
  EquationScales<dim>::excess(const Column &step,
                              const Column &u,
                              const double  of_range,
                              const double  of_values) const
  {
    const Column change = couplings * ranges_and_values(step).second;
    const Column allowed =
      of_range * sizes + of_values * couplings * ranges_and_values(u).second;
    return (change.array() == 0)
      .select(0., change.cwiseQuotient(allowed))
      .template maxCoeff<Eigen::PropagateNaN>();
  }

  template class EquationScales<1>;
  template class EquationScales<2>;
  template class EquationScales<3>;
} // namespace dtm::internal
