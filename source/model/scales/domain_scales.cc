// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/scales/domain_scales.h"

namespace dtm::internal
{
  template <int dim>
  DomainScales::DomainScales(const Problem<dim>      &problem,
                             const DeformedMesh<dim> &mesh,
                             const DofSpace          &space)
    : cell_volumes(mesh.n_owned_cells())
  {
    dealii::FEValues<dim> values(mesh.mapping(),
                                 mesh.node_element(),
                                 problem.quadrature,
                                 dealii::update_JxW_values);
    Matrix shapes(space.dofs_per_cell(), problem.quadrature.size());
    for (Index q = 0; q < shapes.cols(); ++q)
      for (Index i = 0; i < shapes.rows(); ++i)
        shapes(i, q) =
          problem.element->is_primitive(i) ?
            problem.element->shape_value(i, problem.quadrature.point(q)) :
            0;

    Matrix integrals(shapes.rows(), cell_volumes.size());
    for (Index k = 0; k < cell_volumes.size(); ++k)
      {
        values.reinit(mesh.cells()[k]);
        const Eigen::Map<const Column> weights(values.get_JxW_values().data(),
                                               shapes.cols());
        cell_volumes[k]            = weights.sum();
        integrals.col(k).noalias() = shapes * weights;
      }
    dof_volumes = space.sum_cells(integrals.reshaped());

    const Communicator &ranks = space.communicator();
    volume                    = ranks.sum(cell_volumes.sum());
    length                    = std::pow(volume, 1. / dim);

    const Matrix &points = mesh.node_set().points;
    const double  farthest =
      ranks.largest(points.size() > 0 ? points.cwiseAbs().maxCoeff() : 0).first;
    round_off = std::numeric_limits<double>::epsilon() * farthest / length *
                std::pow(ranks.sum(double(cell_volumes.size())), 1. / dim);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template DomainScales::DomainScales(                                         \
    const Problem<dim> &, const DeformedMesh<dim> &, const DofSpace &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
