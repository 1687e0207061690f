// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include <deal.II/base/point.h>

#include <functional>

namespace dtm
{
  /**
   * The displacement Phi(x; mu) - x that takes the reference domain to a shape.
   *
   * A map is bound once to the nodes that matter: all of them for a full solve,
   * a few thousand for a reduced one. Whatever does not depend on the parameter
   * is worked out then.
   */
  template <int dim>
  class ShapeMap
  {
  public:
    /**
     * Adds to each position the displacement of the node with that index. It is
     * called from several threads at once, and should not allocate.
     */
    using Displacement =
      std::function<void(const Parameter                 &mu,
                         std::vector<dealii::Point<dim>> &positions)>;

    virtual ~ShapeMap() = default;

    /** The result may refer to this map, but not to @p nodes. */
    virtual Displacement
    bind(const std::vector<dealii::Point<dim>> &nodes) const = 0;
  };

  /** A shape map given by a function of the reference point and the parameter.
   */
  template <int dim>
  class FunctionMap : public ShapeMap<dim>
  {
  public:
    using Function =
      std::function<dealii::Tensor<1, dim>(const dealii::Point<dim> &,
                                           const Parameter &)>;

    explicit FunctionMap(Function displacement)
      : displacement(std::move(displacement))
    {
    }

    typename ShapeMap<dim>::Displacement
    bind(const std::vector<dealii::Point<dim>> &nodes) const override
    {
      return [this, nodes](const Parameter &mu, auto &positions) {
        for (std::size_t i = 0; i < nodes.size(); ++i)
          positions[i] += displacement(nodes[i], mu);
      };
    }

  private:
    Function displacement;
  };
} // namespace dtm
