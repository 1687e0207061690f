// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/solids/stability.h"

#include "base/text/text.h"
#include "model/quantities/mesh_maxima.h"
#include "model/solids/rigid_motions.h"

namespace dtm::internal
{
  namespace
  {
    /** Its Jacobian is then the curvature of an energy. */
    template <int dim>
    bool
    is_plain_solid(const Problem<dim> &problem)
    {
      return has_displacement(problem) && problem.fields.size() == 1 &&
             problem.kernel->is_symmetric();
    }

    /** The displacement that the stiffness resists least, if one is far below
     * all others. It is a translation where one will do. */
    template <int dim>
    Column
    softest_motion(Discretization<dim> &discretization)
    {
      constexpr double       share_of_diagonal = 1e-13;
      constexpr unsigned int n_passes          = 4;
      const DofSpace        &space             = discretization.space;
      const InnerProduct     dot{[](const MatrixView &v) { return Matrix(v); },
                             space.communicator()};
      const auto             stiffness = discretization.make_system(true, true);
      discretization.assembler().assemble(Column::Zero(space.n_owned()),
                                          stiffness.get());
      const Column shifts = share_of_diagonal * stiffness->diagonal();
      stiffness->add_to_diagonal(shifts);

      Matrix motions = rigid_motions(discretization);
      for (unsigned int pass = 0; pass < n_passes; ++pass)
        motions = stiffness->solve(shifts.asDiagonal() * motions);
      Column lengths = dot.norms(motions);
      lengths.head(dim) *= 100;
      Index softest = 0;
      lengths.maxCoeff(&softest);
      return motions.col(softest);
    }
  } // namespace

  template <int dim>
  bool
  is_stable(Discretization<dim>      &discretization,
            const Linearization<dim> &jacobian,
            const ColumnView         &u)
  {
    if (!is_plain_solid(discretization.problem) || jacobian.method() != "LU")
      return true;
    // Any indefinite matrix on the way has turned that solver to LU for good.
    const auto fresh = discretization.make_system(true, true);
    discretization.assembler().assemble(u, fresh.get());
    fresh->factorize();
    return !fresh->is_symmetric() || fresh->method() != "LU";
  }

  template <int dim>
  void
  require_in_one_piece(Discretization<dim> &discretization,
                       Linearization<dim>  &jacobian)
  {
    constexpr double soft = 1e-12, negligible_strain = 1e-7,
                     negligible_turn = 1e-3;
    const Communicator &ranks        = discretization.space.communicator();
    if (!is_plain_solid(discretization.problem) || jacobian.method() == "CG")
      return;
    try
      {
        const Column diagonal = jacobian.diagonal();
        const Column load =
          diagonal.cwiseProduct(rigid_motions(discretization).rowwise().sum());
        const Column u = jacobian.solve(load);
        if (ranks.sum(load.dot(u)) >=
            soft * ranks.sum(u.dot(diagonal.cwiseProduct(u))))
          return;
      }
    catch (const ComputationError &)
      {
        // The matrix is singular, and a look at the motion tells why.
      }

    // A slender part is soft too, but it cannot move without a strain.
    const Matrix motion =
      discretization.space.to_cells(softest_motion(discretization));
    auto   at_center = NodeEvaluator<dim>::at_center(discretization.problem);
    double size = 0, strain = 0, turn = 0;
    Column place = Column::Zero(dim), shift = place;
    for (Index k = 0; k < Index(discretization.labels.size()); ++k)
      {
        const NodeState<dim> state =
          at_center(cell_values(discretization, k, motion.data()),
                    0,
                    discretization.current_parameter());
        const Eigen::Map<const Column> u(state.values.data(), dim);
        const Matrix                   gradient =
          discretization.scales.length *
          Eigen::Map<const Matrix>(&state.gradients[0][0], dim, dim);
        size += u.squaredNorm();
        strain += (gradient + gradient.transpose()).squaredNorm();
        turn += gradient.squaredNorm();
        place +=
          u.squaredNorm() * Eigen::Map<const Column>(&state.position[0], dim);
        shift += u;
      }
    size = ranks.sum(size);
    if (!(std::sqrt(ranks.sum(strain) / size) < negligible_strain))
      return;
    ranks.sum(place.data(), dim);
    ranks.sum(shift.data(), dim);
    std::vector<std::string> coordinates;
    for (const double x : place)
      coordinates.push_back(concat(x / size));
    throw InputError(
      concat("The piece of the mesh around (",
             join(coordinates),
             ") is free to ",
             std::sqrt(ranks.sum(turn) / size) < negligible_turn ?
               "move along " + direction_text(shift) :
               "rotate",
             ". It shares no face with the rest. Merge their nodes, or hold it "
             "with a displacement."));
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template bool is_stable(                                                     \
    Discretization<dim> &, const Linearization<dim> &, const ColumnView &);    \
  template void require_in_one_piece(Discretization<dim> &,                    \
                                     Linearization<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
