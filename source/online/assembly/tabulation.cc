// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/assembly/tabulation.h"

#include "model/batches/site.h"
#include "online/tuned/sampled_walls.h"

namespace dtm::internal
{
  namespace
  {
    /** A point of a rule, and where it is on the unit cell. */
    template <int dim>
    struct SampledPoint
    {
      typename PointGroup<dim>::Point point;
      const Site<dim>                *site;
      Index                           q;
      bool                            is_fixed;
    };

    template <int dim>
    TabulatedNodes
    tabulated(const std::shared_ptr<const MovingNodes<dim>> &nodes)
    {
      return {
        nodes->node_set().slots,
        nodes->node_set().terms,
        [nodes, positions = nodes->at_rest()](const Shape &shape) mutable {
          nodes->move(shape, positions);
          return coordinates_of(positions);
        }};
    }

    /** The first @p n_slots of the shape functions at point @p q. */
    Matrix
    slots_at(const UnitShapes &shapes, const Index q, const Index n_slots)
    {
      return shapes.table(Eigen::seqN(q, n_slots, shapes.n_points), Eigen::all);
    }

    template <int dim>
    void
    fill_group(const CellSample              &sample,
               std::vector<SampledPoint<dim>> points,
               PointGroup<dim>               &group)
    {
      // Like points share a pack: those that stay, and those of one material.
      std::stable_sort(
        points.begin(), points.end(), [](const auto &a, const auto &b) {
          return std::pair(!a.is_fixed, a.point.material_id) <
                 std::pair(!b.is_fixed, b.point.material_id);
        });

      const Site<dim> &any = *points[0].site;
      const auto  n = Index(points.size()), n_dofs = Index(any.dofs.size());
      const Index n_components = any.traits.n_components, n_nodes = any.n_nodes;
      const Index n_inputs = any.traits.n_state_slots(),
                  n_terms  = any.traits.n_term_slots();
      const Matrix &terms  = sample.nodes.terms;
      group.basis.resize(n * n_components * n_inputs, sample.basis.cols());
      group.test.resize(n * n_components * n_terms, sample.test.cols());
      group.node_shapes.resize(n * n_inputs, n_nodes);
      group.terms.setZero(n * dim * n_inputs, terms.cols());

      for (Index p = 0; p < n; ++p)
        {
          const auto &[point, site, q, is_fixed] = points[p];
          group.points.push_back(point);
          group.n_fixed += is_fixed ? 1 : 0;
          for (Index c = 0; c < n_components; ++c)
            {
              const UnitShapes &shapes = site->components[c].shapes;
              const Matrix      slots  = slots_at(shapes, q, n_inputs);
              const auto        local =
                [&, cell = point.cell](const Matrix &functions) -> Matrix {
                return functions.middleRows(cell * n_dofs, n_dofs)(shapes.dofs,
                                                                   Eigen::all);
              };
              group.basis.middleRows((p * n_components + c) * n_inputs,
                                     n_inputs) =
                slots.lazyProduct(local(sample.basis));
              group.test.middleRows((p * n_components + c) * n_terms, n_terms) =
                slots.topRows(n_terms).lazyProduct(local(sample.test));
            }

          const Matrix slots = slots_at(site->node_shapes, q, n_inputs);
          group.node_shapes.middleRows(p * n_inputs, n_inputs) = slots;
          for (Index i = 0; i < n_nodes && terms.size() > 0; ++i)
            for (Index d = 0; d < dim; ++d)
              group.terms.middleRows((p * dim + d) * n_inputs, n_inputs)
                .noalias() +=
                slots.col(i) *
                terms.row(Index(dim) *
                            sample.nodes.slots[point.cell * n_nodes + i] +
                          d);
        }
    }
  } // namespace

  template <int dim>
  Matrix
  all_points(const Problem<dim> &problem, const CellSample &sample)
  {
    const PointOperator<dim> &physics  = *physics_of(*problem.kernel);
    const Index               n_inside = problem.quadrature.size(),
                n_on_face              = problem.face_quadrature.size();
    const Index n_faces                = physics.on_boundary() != nullptr ?
                                           problem.element->reference_cell().n_faces() :
                                           0;

    Matrix weights =
      Matrix::Ones(n_inside + n_faces * n_on_face, sample.n_cells());
    for (Index k = 0; k < weights.cols(); ++k)
      for (Index f = 0; f < n_faces; ++f)
        if (const unsigned int id = sample.labels[k].boundary_ids[f];
            id == dealii::numbers::internal_face_boundary_id ||
            !physics.acts_on_boundary(id))
          weights.col(k).segment(n_inside + f * n_on_face, n_on_face).setZero();
    return weights;
  }

  template <int dim>
  PointTables<dim>
  tabulate_points(const BoundSample<dim> &bound,
                  const unsigned int      n_unknowns,
                  const Shortcuts        &shortcuts)
  {
    constexpr unsigned int inside = dealii::numbers::internal_face_boundary_id;

    const CellSample         &sample  = bound.sample;
    const PointOperator<dim> &physics = *physics_of(*bound.problem.kernel);
    const auto                sites   = make_sites(bound.problem, physics);

    std::map<unsigned int, std::vector<SampledPoint<dim>>> by_boundary;
    for (unsigned int k = 0, number = 0; k < sample.n_cells(); ++k)
      {
        const CellLabel  &label    = sample.labels[k];
        const std::size_t n_nodes  = sites[0].n_nodes;
        const bool        is_fixed = are_fixed(
          sample.nodes.terms, dim, &sample.nodes.slots[k * n_nodes], n_nodes);
        const double *weight = sample.point_weights.col(k).data();
        for (std::size_t s = 0; s < sites.size(); ++s)
          for (Index q = 0; q < sites[s].n_points; ++q, ++weight)
            if (*weight != 0)
              {
                auto &found =
                  by_boundary[s == 0 ? inside : label.boundary_ids[s - 1]]
                    .emplace_back(
                      SampledPoint<dim>{{k,
                                         label.material_id,
                                         number++,
                                         *weight * sites[s].weights[q],
                                         {}},
                                        &sites[s],
                                        q,
                                        is_fixed});
                std::copy_n(&sites[s].unit_normal[0],
                            dim,
                            found.point.unit_normal.begin());
              }
      }

    const bool is_galerkin = n_unknowns > 0 && sample.is_galerkin(n_unknowns);
    PointTables<dim> tables{equation_sizes(bound.problem, sample, n_unknowns),
                            is_galerkin,
                            is_galerkin && physics.traits().is_symmetric,
                            sites[0].is_simplex,
                            shortcuts,
                            check_points(bound.problem),
                            tabulated(bound.nodes),
                            tabulated(bound.walls)};
    for (const auto &[id, points] : by_boundary)
      fill_group(sample,
                 points,
                 tables.groups.emplace_back(PointGroup<dim>{
                   &points[0].site->physics, id != inside, id}));
    return tables;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Matrix all_points(const Problem<dim> &, const CellSample &);        \
  template PointTables<dim> tabulate_points(                                   \
    const BoundSample<dim> &, unsigned int, const Shortcuts &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
