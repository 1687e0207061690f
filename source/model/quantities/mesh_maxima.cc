// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/quantities/mesh_maxima.h"

#include <dtm/base/errors.h>

namespace dtm::internal
{
  template <int dim>
  MeshMaxima<dim>::MeshMaxima(const Discretization<dim> &discretization)
    : quantities(maxima_of(discretization.problem))
    , discretization(discretization)
    , ranks(discretization.space.communicator())
  {
    if (quantities.empty())
      return;
    evaluator.emplace(discretization.problem);
    is_in_region.setConstant(
      Index(discretization.labels.size()) * n_nodes(), size(), true);
    for (Index m = 0; m < size(); ++m)
      {
        ranks.agree([&] {
          for (Index place = 0;
               quantities[m].region && place < is_in_region.rows();
               ++place)
            is_in_region(place, m) = quantities[m].region(
              position(place),
              discretization.labels[place / n_nodes()].material_id);
        });
        require(ranks.sum(double(is_in_region.col(m).count())) > 0,
                "The region of max_",
                quantities[m].name,
                " holds no node of the mesh. Widen it.");
      }
  }

  template <int dim>
  double
  MeshMaxima<dim>::value_at(const Index   maximum,
                            const Index   place,
                            const double *u) const
  {
    return quantities[maximum].value(
      (*evaluator)(cell_at(place, u),
                   place % n_nodes(),
                   discretization.current_parameter()));
  }

  template <int dim>
  dealii::Point<dim>
  MeshMaxima<dim>::position(const Index place) const
  {
    return evaluator->position(cell_at(place, nullptr), place % n_nodes());
  }

  template <int dim>
  dealii::Point<dim>
  MeshMaxima<dim>::position(const Peak &peak) const
  {
    dealii::Point<dim> x =
      peak.rank == ranks.rank() ? position(peak.place) : dealii::Point<dim>();
    ranks.broadcast(&x[0], dim, peak.rank);
    return x;
  }

  template <int dim>
  Matrix
  MeshMaxima<dim>::at_nodes(const ColumnView &u) const
  {
    Matrix values(is_in_region.rows(), size());
    ranks.agree([&] {
      for (Index place = 0; place < values.rows(); ++place)
        {
          const NodeState<dim> state =
            (*evaluator)(cell_at(place, u.data()),
                         place % n_nodes(),
                         discretization.current_parameter());
          for (Index m = 0; m < size(); ++m)
            values(place, m) = is_in_region(place, m) ?
                                 quantities[m].value(state) :
                                 -std::numeric_limits<double>::infinity();
        }
    });
    return values;
  }

  template <int dim>
  Peak
  MeshMaxima<dim>::peak_of(const ColumnView &values) const
  {
    Index place = 0;
    const auto [value, rank] =
      ranks.largest(values.size() > 0 ?
                      values.template maxCoeff<Eigen::PropagateNaN>(&place) :
                      -std::numeric_limits<double>::infinity());
    return {value, rank, place};
  }

  template <int dim>
  std::vector<Peak>
  MeshMaxima<dim>::peaks(const ColumnView &u) const
  {
    std::vector<Peak> found;
    if (size() == 0)
      return found;
    const Matrix values = at_nodes(u);
    for (const auto column : values.colwise())
      found.push_back(peak_of(column));
    return found;
  }

  template <int dim>
  Column
  MeshMaxima<dim>::at(const std::vector<Peak> &peaks, const ColumnView &u) const
  {
    Column values = Column::Zero(size());
    if (size() == 0)
      return values;
    ranks.agree([&] {
      for (Index m = 0; m < size(); ++m)
        if (peaks[m].rank == ranks.rank())
          values[m] = value_at(m, peaks[m].place, u.data());
    });
    ranks.sum(values.data(), values.size());
    return values;
  }

  template <int dim>
  Matrix
  MeshMaxima<dim>::derivatives(const ColumnView &u,
                               const ColumnView &steps) const
  {
    const Index n      = discretization.space.dofs_per_cell();
    const auto  found  = peaks(u);
    Matrix      result = Matrix::Zero(u.size(), size());
    Column      moved  = u;
    for (Index m = 0; m < size(); ++m)
      for (Index i = 0; i < n && found[m].rank == ranks.rank(); ++i)
        {
          const Index dof = found[m].place / n_nodes() * n + i;
          // A gradient feels a step more than a value does, the finer the mesh.
          const double step = 0.1 * steps[dof];
          const double up = moved[dof] = u[dof] + step;
          const double above = value_at(m, found[m].place, moved.data());
          moved[dof]         = u[dof] - step;
          result(dof, m) = (above - value_at(m, found[m].place, moved.data())) /
                           (up - moved[dof]);
          moved[dof] = u[dof];
        }
    return result;
  }

  template class MeshMaxima<1>;
  template class MeshMaxima<2>;
  template class MeshMaxima<3>;
} // namespace dtm::internal
