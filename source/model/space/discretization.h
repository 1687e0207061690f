// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/walls/wall_distance.h"
#include "model/boundaries/dirichlet.h"
#include "model/boundaries/periodic_sides.h"
#include "model/boundaries/slip_walls.h"
#include "model/kernels/cell_cursor.h"
#include "model/linear_solvers/sparse_system.h"
#include "model/scales/domain_scales.h"
#include "model/time/time_plan.h"

namespace dtm::internal
{
  template <int dim>
  class MeshAssembler;
  template <int dim>
  class MeshMaxima;

  /**
   * A problem on a full mesh: its shape and its boundary values. The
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
                   dtm::LinearSolver                        solver);

    ~Discretization();

    /**
     * Takes the shape @p mu. Throws on all ranks: an InvertedCellError, or an
     * InputError if the constraints do not hold for that shape.
     */
    void
    move(const Parameter &mu);

    void
    move_to_reference();

    /** Of a problem in time, until the next call. The @p past is cell-wise, or
     * empty for zero. */
    void
    set_step(double time, double factor, Column past = {});

    /** The data at the owned Dirichlet dofs. The time may follow @p mu, and is
     * else the step's. */
    Column
    dirichlet_values(const Parameter &mu) const;

    /** Of a problem in time, at the owned dofs. */
    Column
    initial_value(const Parameter &mu) const;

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

    /** A function of the reference point and the component, at the dofs. Those
     * that are no values come from one cell's projection. */
    Column
    interpolate(const std::function<double(const dealii::Point<dim> &,
                                           unsigned int)> &function);

    std::unique_ptr<SparseSystem>
    make_system(bool constrained, bool symmetric, bool decoupled = false) const;

    /** Of the problem's kernel. */
    const MeshAssembler<dim> &
    assembler() const
    {
      return *own_assembler;
    }

    /** Takes a cursor on this mesh to an owned cell, or to one of `faces`. */
    void
    take(CellCursor<dim> &cursor, const Place &place) const;

    unsigned int
    cell_of(const Place &place, const unsigned int side) const
    {
      return place.n_sides == 1 ? place.k : faces[place.k].cells[side];
    }

    /** As a kernel gets it. */
    const Parameter &
    current_parameter() const
    {
      return step.instant;
    }

    double
    current_time() const
    {
      return time;
    }

    const TimeStep &
    current_step() const
    {
      return step;
    }

    const WallDistance<dim> &
    wall_distances() const
    {
      return wall_distance;
    }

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

    /** While it lives, the problem has another box, and so training looks
     * there. */
    class OtherBox
    {
    public:
      OtherBox(Discretization &discretization, ParameterBox box)
        : current(discretization.own_problem.parameters)
        , usual(std::exchange(current, std::move(box)))
      {
      }

      OtherBox(const OtherBox &) = delete;
      OtherBox &
      operator=(const OtherBox &) = delete;

      ~OtherBox()
      {
        current = std::move(usual);
      }

    private:
      ParameterBox &current;
      ParameterBox  usual;
    };

  private:
    Problem<dim> own_problem;

  public:
    const Problem<dim>            &problem = own_problem;
    const dealii::DoFHandler<dim> &dof_handler;
    DeformedMesh<dim>              mesh;

    /** Of the owned cells. */
    std::vector<CellLabel> labels;

    /** Empty unless the problem's kernel has terms on them. */
    std::vector<InteriorFace> faces;

    DofSpace space;

    /** As shape_signs() gives them. */
    const Column signs;

    const DirichletDofs dirichlet;

    /** Empty without an initial value. */
    DirichletDofs initial;

    /** As wall_pieces() gives them. */
    const std::shared_ptr<const MovingNodes<dim>> walls;

    /** As reaction_tests() gives them. */
    Matrix reactions;

    DomainScales scales;

    std::unique_ptr<const MeshMaxima<dim>> maxima;

    /** Of an eigenproblem, and else null. It has a shape of its own. */
    std::unique_ptr<Discretization> mass;

  private:
    void
    set_parameter(const Parameter &mu);

    std::uint64_t
    compute_mesh_hash() const;

    void
    check(const std::optional<Inversion> &inversion,
          const std::string              &where,
          const std::string              &advice) const;

    DirichletData<dim>                dirichlet_data;
    std::optional<DirichletData<dim>> initial_data;
    WallDistance<dim>                 wall_distance;
    SlipWalls<dim>                    slip_walls;
    PeriodicSides<dim>                periodic_sides;
    dtm::LinearSolver                 solver;
    Parameter                         parameter;
    double                            time = 0;
    TimeStep                          step;
    bool                              has_shape        = false;
    std::uint64_t                     hash_of_mesh     = 0;
    mutable bool                      is_kernel_usable = false;

    std::unique_ptr<const MeshAssembler<dim>> own_assembler;
  };
} // namespace dtm::internal
