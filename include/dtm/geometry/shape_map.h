// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>
#include <dtm/base/parameters.h>

#include <deal.II/base/point.h>

#include <functional>
#include <memory>

namespace dtm
{
  /**
   * The displacement Phi(x; mu) - x that takes the reference domain to a shape.
   *
   * A map is bound once to the nodes that matter: all of them for a full solve,
   * a few thousand for a reduced one. Whatever does not depend on the parameter
   * is worked out then. Derive from this class if there is such work. Otherwise
   * a FunctionMap is enough.
   * @code
   * struct Wave : ShapeMap<2>
   * {
   *   Displacement bind(const std::vector<Point<2>> &nodes) const override
   *   {
   *     std::vector<double> profile;
   *     for (const Point<2> &x : nodes)
   *       profile.push_back(std::sin(x[0]) * x[1]);
   *     return [profile](const Parameter &mu, auto &positions) {
   *       for (std::size_t i = 0; i < profile.size(); ++i)
   *         positions[i][1] += mu[0] * profile[i];
   *     };
   *   }
   * };
   * @endcode
   */
  template <int dim>
  class ShapeMap
  {
  public:
    /**
     * Adds to each of the @p positions the displacement at @p mu of the node
     * with that index. They may hold other maps' displacements already, so do
     * not read the nodes from them. It is called from several threads at once,
     * and should not allocate.
     */
    using Displacement =
      std::function<void(const Parameter                 &mu,
                         std::vector<dealii::Point<dim>> &positions)>;

    virtual ~ShapeMap() = default;

    /**
     * The displacement of the @p nodes, which are points of the reference
     * domain. The result may refer to this map, but not to @p nodes.
     */
    virtual Displacement
    bind(const std::vector<dealii::Point<dim>> &nodes) const = 0;

    /**
     * A map that looks its nodes up in a mesh may let a model file keep that.
     */
    using Table = std::vector<double>;

    /** What bind_table() needs for these nodes. By default, nothing. */
    virtual Table
    tabulate(const std::vector<dealii::Point<dim>> & /*nodes*/) const
    {
      return {};
    }

    /** As bind(), from the table that tabulate() gave for these @p nodes. */
    virtual Displacement
    bind_table(const std::vector<dealii::Point<dim>> &nodes,
               const Table & /*table*/) const
    {
      return bind(nodes);
    }

    /**
     * For each part of the map that acts in a region only: a message if none of
     * these nodes is in it, and else an empty text. Training refuses a part
     * that no rank's nodes are in.
     */
    virtual std::vector<std::string>
    misses(const std::vector<dealii::Point<dim>> & /*nodes*/) const
    {
      return {};
    }

    /**
     * Sentences, each after a space, for the message about a cell that this
     * map inverts.
     */
    virtual std::string
    advice() const
    {
      return "";
    }
  };

  /**
   * A shape map given by a function of the reference point and the parameter.
   * @code
   * // Stretches x by the factor mu[0].
   * problem.shape_map = std::make_shared<FunctionMap<2>>(
   *   [](const Point<2> &x, const Parameter &mu) {
   *     return Point<2>((mu[0] - 1) * x[0], 0);
   *   });
   * @endcode
   */
  template <int dim>
  class FunctionMap : public ShapeMap<dim>
  {
  public:
    /** Gives the point's displacement, not its new position. */
    using Function =
      std::function<dealii::Tensor<1, dim>(const dealii::Point<dim> &,
                                           const Parameter &)>;

    /**
     * Each query calls @p displacement for each of its nodes. Several threads
     * may do so at once.
     */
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

  /**
   * Several maps at once: the sum of their displacements. Each sees the
   * reference points, so their order does not matter.
   */
  template <int dim>
  class CombinedMap : public ShapeMap<dim>
  {
  public:
    /** None of the @p maps may be null. */
    explicit CombinedMap(std::vector<std::shared_ptr<const ShapeMap<dim>>> maps)
      : maps(std::move(maps))
    {
      for (const auto &map : this->maps)
        InputError::unless(map != nullptr,
                           "A part of the CombinedMap is null. Leave it out.");
    }

    typename ShapeMap<dim>::Displacement
    bind(const std::vector<dealii::Point<dim>> &nodes) const override
    {
      return bind_table(nodes, {});
    }

    /** Each map's table, after its length. */
    std::vector<double>
    tabulate(const std::vector<dealii::Point<dim>> &nodes) const override
    {
      std::vector<double> all;
      for (const auto &map : maps)
        {
          const auto table = map->tabulate(nodes);
          all.push_back(double(table.size()));
          all.insert(all.end(), table.begin(), table.end());
        }
      return all;
    }

    typename ShapeMap<dim>::Displacement
    bind_table(const std::vector<dealii::Point<dim>> &nodes,
               const std::vector<double>             &all) const override
    {
      std::vector<typename ShapeMap<dim>::Displacement> parts;
      auto                                              next = all.begin();
      for (const auto &map : maps)
        {
          const double length = next == all.end() ? 0 : *next++;
          const auto   first  = next;
          next += std::ptrdiff_t(
            length > 0 ? std::min(length, double(all.end() - next)) : 0);
          parts.push_back(first == next ?
                            map->bind(nodes) :
                            map->bind_table(nodes, {first, next}));
        }
      return [parts = std::move(parts)](const Parameter &mu, auto &positions) {
        for (const auto &part : parts)
          part(mu, positions);
      };
    }

    std::vector<std::string>
    misses(const std::vector<dealii::Point<dim>> &nodes) const override
    {
      std::vector<std::string> all;
      for (const auto &map : maps)
        for (std::string &message : map->misses(nodes))
          all.push_back(std::move(message));
      return all;
    }

    std::string
    advice() const override
    {
      std::string all;
      for (const auto &map : maps)
        all += map->advice();
      return all;
    }

  private:
    std::vector<std::shared_ptr<const ShapeMap<dim>>> maps;
  };
} // namespace dtm
