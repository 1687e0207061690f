// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/batches/site.h"

#include <dtm/geometry/lagrange_element.h>

#include "geometry/cells/unit_face.h"

#include <numeric>

namespace dtm::internal
{
  template <int dim>
  Site<dim>::Site(const Problem<dim>            &problem,
                  const PointOperator<dim>      &physics,
                  const dealii::Quadrature<dim> &quadrature,
                  const dealii::Tensor<1, dim>  &unit_normal)
    : physics(physics)
    , traits(physics.traits())
    , weights(quadrature.get_weights())
    , n_points(quadrature.size())
    , stride(traits.n_state_slots() * n_points + rows_per_block)
    , unit_normal(unit_normal)
    , is_face(unit_normal.norm() > 0)
    , is_simplex(!problem.element->reference_cell().is_hyper_cube())
    , node_shapes(*lagrange_element<dim>(problem.element->reference_cell(),
                                         problem.mapping_degree),
                  0,
                  quadrature,
                  traits.uses_hessians)
    , first_coordinate_slot(traits.uses_position ? 0 : 1)
  {
    const unsigned int first = traits.first_coupled_slot();
    for (unsigned int c = 0; c < traits.n_components; ++c)
      {
        const UnitShapes shapes(
          *problem.element, c, quadrature, traits.uses_hessians);
        std::vector<unsigned int> own(shapes.dofs.size());
        std::iota(own.begin(), own.end(), dofs.size());

        // A table's rows are [slot][point], and tangent()'s are
        // [point][component][slot].
        const auto places = [&](const unsigned int n_coupled) {
          std::vector<unsigned int> found;
          for (unsigned int s = 0; s < n_coupled; ++s)
            for (unsigned int q = 0; q < n_points; ++q)
              found.push_back((q * traits.n_components + c) * n_coupled + s);
          return found;
        };
        components.push_back(
          {static_cast<unsigned int>(dofs.size()),
           shapes,
           SharedMatrix(shapes.slots(0, 1)),
           SharedMatrix(shapes.slots(1, traits.n_state_slots())),
           SharedMatrix(shapes.slots(0, traits.n_term_slots()).transpose()),
           PanelMatrix(shapes.slots(first, traits.n_state_slots()),
                       own,
                       places(traits.n_coupled_inputs())),
           PanelMatrix(shapes.slots(first, traits.n_term_slots()).transpose(),
                       places(traits.n_coupled_terms()),
                       own)});
        dofs.insert(dofs.end(), shapes.dofs.begin(), shapes.dofs.end());
      }

    from_nodes = SharedMatrix(
      node_shapes.slots(first_coordinate_slot, traits.n_state_slots()));
    n_nodes = node_shapes.dofs.size();
  }

  template <int dim>
  std::vector<Site<dim>>
  make_sites(const Problem<dim> &problem, const PointOperator<dim> &physics)
  {
    std::vector<Site<dim>> sites;
    sites.emplace_back(
      problem, physics, problem.quadrature, dealii::Tensor<1, dim>());
    if (physics.on_boundary() != nullptr)
      for (const unsigned int f :
           problem.element->reference_cell().face_indices())
        {
          const auto face =
            UnitFace<dim>::of(problem.element->reference_cell(), f);
          sites.emplace_back(problem,
                             *physics.on_boundary(),
                             face.points(problem.face_quadrature),
                             face.normal());
        }
    return sites;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template struct Site<dim>;                                                   \
  template std::vector<Site<dim>> make_sites(const Problem<dim> &,             \
                                             const PointOperator<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
