// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/solids/linear_strains.h"

#include "model/quantities/mesh_maxima.h"
#include "model/solids/rigid_motions.h"

namespace dtm::internal
{
  template <int dim>
  std::string
  doubt_about_strains(const Discretization<dim> &discretization,
                      const ColumnView          &u)
  {
    const Problem<dim> &problem = discretization.problem;
    if (!has_displacement(problem) || is_eigenproblem(problem) ||
        !problem.kernel->is_linear())
      return "";

    const unsigned int first      = first_displacement_component(problem);
    const Matrix       on_cells   = discretization.space.to_cells(u);
    auto               at_center  = NodeEvaluator<dim>::at_center(problem);
    unsigned int       n_inverted = 0;
    for (Index k = 0; k < Index(discretization.labels.size()); ++k)
      {
        const NodeState<dim> state =
          at_center(cell_values(discretization, k, on_cells.data()),
                    0,
                    discretization.current_parameter());
        dealii::Tensor<2, dim> deformation =
          dealii::unit_symmetric_tensor<dim>();
        for (unsigned int d = 0; d < dim; ++d)
          deformation[d] += state.gradients[first + d];
        // The determinant alone would miss two stretches that are both
        // negative.
        const auto stretch     = symmetrize(deformation);
        const bool is_definite = determinant(stretch) > 0 &&
                                 (dim < 3 || second_invariant(stretch) > 0) &&
                                 trace(stretch) > 0;
        n_inverted += is_definite ? 0 : 1;
      }
    if (discretization.space.communicator().sum(n_inverted) == 0)
      return "";
    return "The load inverts the material, so the answer of a linear law means "
           "nothing at this size. Check the load's units against the modulus, "
           "or use the neo-Hookean law.";
  }

  template std::string
  doubt_about_strains(const Discretization<1> &, const ColumnView &);
  template std::string
  doubt_about_strains(const Discretization<2> &, const ColumnView &);
  template std::string
  doubt_about_strains(const Discretization<3> &, const ColumnView &);
} // namespace dtm::internal
