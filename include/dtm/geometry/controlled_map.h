// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>

namespace dtm
{
  /**
   * The displacement of one control point at a parameter, in the mesh's units.
   * Empty if the point is fixed. Several threads may call it at once.
   */
  template <int dim>
  using Motion = std::function<dealii::Tensor<1, dim>(const Parameter &)>;

  namespace internal
  {
    /**
     * The displacement sum_k w_k(x) d_k(mu), where `weights(i, values)` sets
     * w_k at node i. A query costs one product for each weight that is
     * not zero.
     */
    template <int dim, typename Weights>
    typename ShapeMap<dim>::Displacement
    bind_controls(std::vector<Motion<dim>> motions,
                  const std::size_t        n_nodes,
                  const Weights           &weights)
    {
      std::vector<std::vector<std::pair<unsigned int, double>>> moved(
        motions.size());
      std::vector<double> values(motions.size());
      for (unsigned int i = 0; i < n_nodes; ++i)
        {
          std::fill(values.begin(), values.end(), 0.);
          weights(i, values);
          for (std::size_t k = 0; k < values.size(); ++k)
            if (values[k] != 0)
              moved[k].emplace_back(i, values[k]);
        }

      return [motions = std::move(motions),
              moved = std::move(moved)](const Parameter &mu, auto &positions) {
        for (std::size_t k = 0; k < moved.size(); ++k)
          if (!moved[k].empty())
            {
              const dealii::Tensor<1, dim> shift = motions[k](mu);
              for (const auto &[node, weight] : moved[k])
                positions[node] += weight * shift;
            }
      };
    }

    /** A map of that form, whose weights are functions of the point. */
    template <int dim>
    class ControlledMap : public ShapeMap<dim>
    {
    public:
      typename ShapeMap<dim>::Displacement
      bind(const std::vector<dealii::Point<dim>> &nodes) const final
      {
        return bind_controls<dim>(
          motions, nodes.size(), [&](const unsigned int i, auto &values) {
            weights(nodes[i], values);
          });
      }

    protected:
      /** Sets w_k(x) for each motion. They arrive as zero. */
      virtual void
      weights(const dealii::Point<dim> &x,
              std::vector<double>      &values) const = 0;

      std::vector<Motion<dim>> motions;
    };
  } // namespace internal
} // namespace dtm
