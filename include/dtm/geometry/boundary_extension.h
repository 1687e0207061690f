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
   * or slide, except where they meet one that moves. If some slide, small
   * cells are stiffer only if the worst cell then keeps more of its volume.
   *
   * The map writes the boundaries' displacement as a few terms by empirical
   * interpolation over the box, and extends each term once with quadratic
   * elements. So a query solves nothing, and a model file keeps what its nodes
   * need of the extensions.
   * @code
   * // Boundary 3 rises, and the sides 0 and 1 stretch with it.
   * BoundaryExtensionMap<2>::Displacements moves;
   * moves[3] = [](const Point<2> &x, const Parameter &mu) {
   *   return Point<2>(0, mu[0] * (1 + x[0]));
   * };
   * BoundaryExtensionMap<2>::Sliding sliding;
   * sliding.boundaries = {0, 1};
   * problem.shape_map  = std::make_shared<BoundaryExtensionMap<2>>(
   *   triangulation, moves, problem.parameters, sliding);
   * @endcode
   */
  template <int dim>
  class BoundaryExtensionMap : public ShapeMap<dim>
  {
  public:
    /**
     * For each boundary that moves, the displacement of its reference points.
     * Where two of them meet, that of the lower id holds. Several threads may
     * call a function at once.
     */
    using Displacements =
      std::map<dealii::types::boundary_id, typename FunctionMap<dim>::Function>;

    /** Straight or plane boundaries, whose nodes move along them. */
    struct Sliding
    {
      /** Their ids. None of them may have a displacement. */
      std::set<dealii::types::boundary_id> boundaries;

      /** How messages name a boundary. */
      std::function<std::string(dealii::types::boundary_id)> name_of =
        [](const dealii::types::boundary_id id) { return std::to_string(id); };
    };

    /**
     * Computes the extensions on @p triangulation, which is serial and may be
     * coarser than the problem's. The map keeps no reference to it. The terms
     * fit the @p displacements within the @p box.
     * @throws InputError if the mesh is parallel, or lacks a boundary that is
     * named; if a displacement is not finite in the box, or needs over 500
     * terms; or if a @p sliding boundary is curved, has a displacement, or has
     * a neighbour that moves off it.
     * @throws InvertedCellError if the mesh itself has an inverted cell.
     */
    BoundaryExtensionMap(const dealii::Triangulation<dim> &triangulation,
                         const Displacements              &displacements,
                         const ParameterBox               &box,
                         const Sliding                    &sliding = {});

    /**
     * The same, with a mesh that is made only if a model file does not do. The
     * first bind() or tabulate() calls @p make_mesh on an empty triangulation,
     * and throws what the other constructor would.
     */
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

    /**
     * Needs no mesh.
     * @throws InputError if @p table does not fit this map and these @p nodes.
     */
    typename ShapeMap<dim>::Displacement
    bind_table(const std::vector<dealii::Point<dim>> &nodes,
               const std::vector<double>             &table) const override;

    /** Suggests a sliding boundary, if there is none. */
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
