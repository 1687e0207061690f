// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/solids/rigid_motions.h"

#include <dtm/base/errors.h>

#include "base/text/text.h"
#include "geometry/cells/element_parts.h"

#include <iomanip>

namespace dtm::internal
{

  std::string
  direction_text(Column direction)
  {
    Index largest = 0;
    direction.cwiseAbs().maxCoeff(&largest);
    direction /= std::copysign(direction.norm(), direction[largest]);
    if (direction[largest] > 1 - 1e-6)
      return std::string(1, "xyz"[largest]);
    std::vector<std::string> entries;
    for (const double entry : direction)
      entries.push_back(
        concat(std::setprecision(3), std::abs(entry) < 1e-6 ? 0 : entry));
    return '(' + join(entries) + ')';
  }

  namespace
  {
    /** An orthonormal basis of the vectors that @p gram takes to less than @p
     * negligible. */
    Matrix
    null_space(const Matrix &gram, const double negligible)
    {
      const auto [left, values, right] = svd(gram);
      return right.rightCols((values.array() <= negligible).count());
    }

    /** The simplest among the combinations of rigid_motions() that @p free
     * spans. */
    std::string
    describe_motion(const Matrix &free, const Index dim)
    {
      const Matrix turns = free.bottomRows(free.rows() - dim);
      const Matrix shifts =
        free.topRows(dim) * null_space(turns.transpose() * turns, 1e-10);
      const Matrix &span = shifts.cols() > 0 ? shifts : turns;
      Index         axis = 0;
      span.rowwise().squaredNorm().maxCoeff(&axis);
      const Column direction = span * span.row(axis).transpose();
      if (shifts.cols() > 0)
        return "move along " + direction_text(direction);
      return dim == 2 ?
               "rotate in its plane" :
               "rotate about an axis along " + direction_text(direction);
    }
  } // namespace

  template <int dim>
  Matrix
  rigid_motions(const Discretization<dim> &discretization)
  {
    const auto     &problem = discretization.problem;
    const DofSpace &space   = discretization.space;
    if (!has_displacement(problem))
      return Matrix(space.n_owned(), 0);
    const unsigned int first = first_displacement_component(problem);

    const auto &mesh      = discretization.mesh;
    const auto  points    = dof_points(*problem.element);
    const Index n         = space.dofs_per_cell();
    Matrix      positions = Matrix::Zero(n * mesh.n_owned_cells(), dim);
    for (Index i = 0; i < n; ++i)
      for (unsigned int node = 0; node < mesh.node_element().n_dofs_per_cell();
           ++node)
        if (const double weight =
              mesh.node_element().shape_value(node, points[i]);
            weight != 0)
          for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
            for (unsigned int d = 0; d < dim; ++d)
              positions(k * n + i, d) += weight * mesh.node(k, node)[d];
    Matrix arms(space.n_owned(), dim);
    for (unsigned int d = 0; d < dim; ++d)
      {
        const Column x = space.from_cells(positions.col(d));
        arms.col(d) =
          (x.array() - mean_of(space, discretization.scales, x, first)) /
          discretization.scales.length;
      }

    Matrix motions(space.n_owned(), dim * (dim + 1) / 2);
    for (unsigned int d = 0; d < dim; ++d)
      motions.col(d) = space.indicator(first + d);
    for (Index r = dim; r < motions.cols(); ++r)
      {
        const Index a = dim == 2 ? 0 : (r + 1) % dim, b = (a + 1) % dim;
        motions.col(r) = motions.col(b).cwiseProduct(arms.col(a)) -
                         motions.col(a).cwiseProduct(arms.col(b));
      }
    return motions;
  }

  template <int dim>
  void
  require_held(Discretization<dim> &discretization,
               Linearization<dim>  &jacobian,
               const Parameter     &mu)
  {
    // Mesh files round their nodes, so a plane is not quite one.
    constexpr double negligible_miss = 1e-5, negligible_force = 1e-10;

    const DofSpace    &space = discretization.space;
    const InnerProduct dot{[](const MatrixView &v) { return Matrix(v); },
                           space.communicator()};
    const Matrix       motions = rigid_motions(discretization);
    if (motions.cols() == 0)
      return;
    Matrix allowed = motions;
    for (auto motion : allowed.colwise())
      discretization.impose(
        Column::Zero(Index(discretization.dirichlet.dofs.size())), motion);
    const Matrix misses = motions - allowed;
    Matrix       free =
      null_space(dot(misses, misses), negligible_miss * negligible_miss);
    if (free.cols() == 0)
      return;

    // The kernel may have springs.
    jacobian.reinit(mu, Column::Zero(space.n_owned()));
    const Matrix forces = jacobian.multiply(allowed * free);
    const double terms =
      dot.norms(jacobian.term_sizes(Column::Ones(space.n_owned())))[0];
    const double miss =
      dot.norms(misses * free).maxCoeff() /
      std::sqrt(space.communicator().sum(double(space.n_owned())));
    free = free * null_space(
                    dot(forces, forces),
                    std::pow((negligible_force +
                              100 * (miss + discretization.scales.round_off)) *
                               terms,
                             2));
    if (free.cols() > 0)
      throw InputError(
        concat("The body is free to ",
               describe_motion(free, dim),
               free.cols() > 1 ?
                 concat(", and has ", free.cols(), " free motions in all") :
                 "",
               ". Under a static load it has no one place. Hold it with a "
               "displacement or a plane of symmetry."));
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Matrix rigid_motions(const Discretization<dim> &);                  \
  template void   require_held(                                                \
      Discretization<dim> &, Linearization<dim> &, const Parameter &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
