// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/wall_distance.h>
#include <dtm/model/cell_cursor.h>
#include <dtm/model/dirichlet.h>
#include <dtm/model/domain_scales.h>
#include <dtm/model/periodic_sides.h>
#include <dtm/model/slip_walls.h>
#include <dtm/model/sparse_system.h>

namespace dtm::internal
{
  /**
   * A problem on a full mesh: its shape, boundary values and assembly. The
   * members that compute are collective.
   */
  template <int dim>
  class Discretization
  {
  public:
    Discretization(const Problem<dim>                      &problem,
                   const dealii::DoFHandler<dim>           &dof_handler,
                   const dealii::AffineConstraints<double> &constraints,
                   const dealii::Mapping<dim>              *reference_mapping,
                   LinearSolver                             solver);

    /**
     * Takes the shape @p mu. Throws on all ranks: an InvertedCellError, or an
     * InputError if the constraints do not hold for that shape.
     */
    void
    move(const Parameter &mu);

    void
    move_to_reference();

    /** The data at the owned Dirichlet dofs. */
    Column
    dirichlet_values(const Parameter &mu) const;

    /** Gives @p u those values, and makes it meet the constraints. */
    void
    impose(const ColumnView &dirichlet_values, Eigen::Ref<Column> u) const;

    /**
     * The vector that is constant in each component, at the mean of its
     * Dirichlet values. It is 0 where there are none, or the constraints allow
     * no constant.
     */
    Column
    boundary_levels(const ColumnView &dirichlet_values) const;

    /** A function of the reference point and the component, at the dofs. */
    Column
    interpolate(const std::function<double(const dealii::Point<dim> &,
                                           unsigned int)> &function);

    std::unique_ptr<SparseSystem>
    make_system(bool constrained, bool symmetric, bool decoupled = false) const;

    /**
     * The residual of @p kernel on the current shape, before constraints. Its
     * Jacobian goes to @p jacobian unless that is null.
     */
    Column
    assemble(const CellKernel<dim> &kernel,
             const ColumnView      &u,
             SparseSystem          *jacobian) const;

    /**
     * The problem's outputs on the current shape. Unless it is null, @p terms
     * gets the sum of the sizes of each one's terms.
     */
    std::vector<double>
    outputs(const ColumnView &u, Column *terms = nullptr) const;

    /** Takes a cursor on this mesh to the owned cell @p k or, with two sides,
     * to that face. */
    void
    take(CellCursor<dim> &cursor, unsigned int n_sides, unsigned int k) const;

    /** Throws an InputError if a part of the shape map misses the mesh. */
    void
    require_map_on_mesh() const;

    /** Before the kernel's first use: throws an InputError if it fails
     * try_kernel(). */
    void
    require_usable_kernel() const;

    /** For each field, the vector that is 1 at its dofs and 0 elsewhere. */
    std::vector<Column>
    field_masks() const;

    /** Of cells, ids and reference nodes. It does not depend on the partition.
     */
    std::uint64_t
    mesh_hash() const
    {
      return hash_of_mesh;
    }

    const Problem<dim>             problem;
    const dealii::DoFHandler<dim> &dof_handler;
    DeformedMesh<dim>              mesh;

    /** Of the owned cells. */
    std::vector<CellLabel> labels;

    /** Empty unless the problem's kernel has terms on them. */
    std::vector<InteriorFace> faces;

    DofSpace            space;
    const DirichletDofs dirichlet;

    /** As wall_segments() gives them. */
    const std::shared_ptr<const MovingNodes<dim>> walls;

    /** As reaction_tests() gives them. */
    Matrix reactions;

    DomainScales scales;

  private:
    using CellData = typename CellCursor<dim>::Data;

    std::uint64_t
    compute_mesh_hash() const;

    void
    check(const std::optional<Inversion> &inversion,
          const std::string              &where,
          const std::string              &advice) const;

    /**
     * Visits the owned cells or, with two sides, the faces whose first cell is
     * owned. `collect` gets the results in order, whatever the threads do.
     */
    void
    for_each(
      const CellKernel<dim>                                          &kernel,
      const ColumnView                                               &u,
      unsigned int                                                    n_sides,
      const std::function<void(const CellCursor<dim> &, CellData &)> &compute,
      const std::function<void(dealii::ArrayView<const unsigned int>,
                               const CellData &)> &collect) const;

    DirichletData<dim> dirichlet_data;
    WallDistance<dim>  wall_distance;
    SlipWalls<dim>     slip_walls;
    PeriodicSides<dim> periodic_sides;
    LinearSolver       solver;
    Parameter          parameter;
    bool               has_shape        = false;
    std::uint64_t      hash_of_mesh     = 0;
    mutable bool       is_kernel_usable = false;
  };
} // namespace dtm::internal
