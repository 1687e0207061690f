// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/controlled_map.h>

#include <deal.II/grid/tria.h>

#include <map>
#include <mutex>
#include <set>

namespace dtm
{
  namespace internal
  {
    template <int dim>
    struct BoundaryTerms;
  }

  /**
   * Moves boundaries as given, and extends that into the volume by Laplace's
   * equation, with small cells stiffer than large ones. Other boundaries stay
   * or slide, except where they meet one that moves.
   *
   * The map writes the boundaries' displacement as a few terms by
   * empirical interpolation over the box, and extends each term once with
   * quadratic elements. So a query solves nothing, and a model file keeps what
   * its nodes need of the extensions.
   */
  template <int dim>
  class BoundaryExtensionMap : public ShapeMap<dim>
  {
  public:
    using Displacements =
      std::map<dealii::types::boundary_id, typename FunctionMap<dim>::Function>;

    /** Straight or plane boundaries, whose nodes move along them. */
    struct Sliding
    {
      std::set<dealii::types::boundary_id> boundaries;

      /** How messages name a boundary. */
      std::function<std::string(dealii::types::boundary_id)> name_of =
        [](const dealii::types::boundary_id id) { return std::to_string(id); };
    };

    /** @p triangulation is serial. It may be coarser than the problem's. */
    BoundaryExtensionMap(const dealii::Triangulation<dim> &triangulation,
                         const Displacements              &displacements,
                         const ParameterBox               &box,
                         const Sliding                    &sliding = {});

    /** The same, with a mesh that is made only if a model file does not do. */
    BoundaryExtensionMap(
      std::function<void(dealii::Triangulation<dim> &)> make_mesh,
      Displacements                                     displacements,
      ParameterBox                                      box,
      Sliding                                           sliding = {});

    typename ShapeMap<dim>::Displacement
    bind(const std::vector<dealii::Point<dim>> &nodes) const override;

    /** For each term: its boundary, its point, and its weight at each node. */
    std::vector<double>
    tabulate(const std::vector<dealii::Point<dim>> &nodes) const override;

    typename ShapeMap<dim>::Displacement
    bind_table(const std::vector<dealii::Point<dim>> &nodes,
               const std::vector<double>             &table) const override;

    std::string
    advice() const override;

  private:
    std::function<void(dealii::Triangulation<dim> &)> make_mesh;
    Displacements                                     displacements;
    ParameterBox                                      box;
    Sliding                                           sliding;

    mutable std::mutex                                          mutex;
    mutable std::shared_ptr<const internal::BoundaryTerms<dim>> terms;
  };
} // namespace dtm
