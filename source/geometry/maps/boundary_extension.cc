// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/boundary_extension.h>

#include "geometry/maps/boundary_terms.h"

namespace dtm
{
  template <int dim>
  BoundaryExtensionMap<dim>::BoundaryExtensionMap(
    const dealii::Triangulation<dim> &triangulation,
    const Displacements              &displacements,
    const ParameterBox               &box,
    const Sliding                    &sliding)
    : displacements(displacements)
    , box(box)
    , sliding(sliding)
    , terms(std::make_shared<internal::BoundaryTerms<dim>>(triangulation,
                                                           displacements,
                                                           sliding,
                                                           box))
  {
  }

  template <int dim>
  BoundaryExtensionMap<dim>::BoundaryExtensionMap(
    std::function<void(dealii::Triangulation<dim> &)> make_mesh,
    Displacements                                     displacements,
    ParameterBox                                      box,
    Sliding                                           sliding)
    : make_mesh(std::move(make_mesh))
    , displacements(std::move(displacements))
    , box(std::move(box))
    , sliding(std::move(sliding))
  {
  }

  template <int dim>
  std::vector<double>
  BoundaryExtensionMap<dim>::tabulate(
    const std::vector<dealii::Point<dim>> &nodes) const
  {
    if (const std::lock_guard lock(mutex); !terms)
      {
        dealii::Triangulation<dim> triangulation;
        make_mesh(triangulation);
        terms = std::make_shared<internal::BoundaryTerms<dim>>(
          triangulation, displacements, sliding, box);
      }

    const auto &[element, locator, slots, weights, sources] = *terms;
    const unsigned int width = internal::BoundaryTerms<dim>::width_for(sliding);
    internal::Matrix   table =
      internal::Matrix::Zero(1 + dim + width * nodes.size(), sources.size());
    for (std::size_t m = 0; m < sources.size(); ++m)
      {
        table(0, m) = sources[m].first;
        std::copy_n(&sources[m].second[0], dim, &table(1, m));
      }
    for (std::size_t k = 0; k < nodes.size(); ++k)
      {
        const auto [cell, xi] = locator->nearest(nodes[k]);
        for (unsigned int i = 0, n = element->n_dofs_per_cell(); i < n; ++i)
          table.middleRows(1 + dim + width * k, width) +=
            element->shape_value(i, xi) *
            weights.row(slots[cell * n + i]).reshaped(width, table.cols());
      }
    return {table.data(), table.data() + table.size()};
  }

  template <int dim>
  typename ShapeMap<dim>::Displacement
  BoundaryExtensionMap<dim>::bind(
    const std::vector<dealii::Point<dim>> &nodes) const
  {
    return bind_table(nodes, tabulate(nodes));
  }

  template <int dim>
  typename ShapeMap<dim>::Displacement
  BoundaryExtensionMap<dim>::bind_table(
    const std::vector<dealii::Point<dim>> &nodes,
    const std::vector<double>             &table) const
  {
    const unsigned int width = internal::BoundaryTerms<dim>::width_for(sliding);
    const std::size_t  length = 1 + dim + width * nodes.size();
    std::vector<Motion<dim>> motions;
    for (std::size_t first = 0; first < table.size(); first += length)
      {
        const auto mover = std::find_if(
          displacements.begin(), displacements.end(), [&](const auto &entry) {
            return entry.first == table[first];
          });
        internal::require(
          table.size() % length == 0 && mover != displacements.end(),
          "The model was trained with another shape map. Use that one.");
        dealii::Point<dim> x;
        std::copy_n(&table[first + 1], dim, &x[0]);
        motions.emplace_back(
          [mover, x](const Parameter &mu) { return mover->second(x, mu); });
      }
    if (width == 1)
      return internal::bind_controls<dim>(
        std::move(motions),
        nodes.size(),
        [&](const unsigned int i, auto &weights) {
          for (std::size_t m = 0; m < weights.size(); ++m)
            weights[m] = table[m * length + 1 + dim + i];
        });

    return [motions = std::move(motions), table, length](const Parameter &mu,
                                                         auto &positions) {
      for (std::size_t m = 0; m < motions.size(); ++m)
        {
          const dealii::Tensor<1, dim> shift = motions[m](mu);
          const double *weight = table.data() + m * length + 1 + dim;
          for (dealii::Point<dim> &x : positions)
            for (unsigned int j = 0; j < dim; ++j)
              for (unsigned int i = 0; i < dim; ++i)
                x[i] += *weight++ * shift[j];
        }
    };
  }

  template <int dim>
  std::string
  BoundaryExtensionMap<dim>::advice() const
  {
    return sliding.boundaries.empty() ?
             " If a moving boundary ends on a straight one, let that slide: "
             "see Shape/Sliding boundaries (in a program, "
             "BoundaryExtensionMap::Sliding)." :
             "";
  }

  template class BoundaryExtensionMap<1>;
  template class BoundaryExtensionMap<2>;
  template class BoundaryExtensionMap<3>;
} // namespace dtm
