// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>
#include <dtm/model/solver_options.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

#include <filesystem>

namespace dtm
{
  namespace internal
  {
    template <int dim>
    class Discretization;
    template <int dim>
    class Continuation;
  } // namespace internal

  /**
   * A Problem on the user's mesh, which may be serial or distributed.
   *
   * A solution is a `Vector<double>` of the locally owned dofs: on a serial
   * mesh, the usual solution vector. On a distributed one, all members are
   * collective.
   * @code
   * dtm::FullModel<2> full(problem, dof_handler, hanging_node_constraints);
   * const Vector<double> u = full.solve({0.1, 3});
   * @endcode
   */
  template <int dim>
  class FullModel
  {
  public:
    struct AdditionalData
    {
      /** Places the reference nodes. By default, the mesh's manifolds do. */
      const dealii::Mapping<dim> *reference_mapping = nullptr;

      LinearSolver linear_solver = LinearSolver::direct;

      NonlinearOptions nonlinear = {};

      /**
       * Gives the same problem on a coarser, serial mesh, whose solution starts
       * a nonlinear solve that has no better start. It is called when needed.
       */
      std::function<FullModel &()> coarse_model = {};

      /**
       * Your own solver, in place of the library's. It gets the deformed
       * mapping for its `FEValues`, and returns the locally owned dofs.
       */
      std::function<dealii::Vector<double>(const dealii::Mapping<dim> &,
                                           const Parameter &)>
        solver = {};

      /**
       * Builds the same problem and mesh on some of the ranks, so that groups
       * of them can compute snapshots side by side. The pointer must keep the
       * mesh alive too.
       */
      std::function<std::shared_ptr<FullModel>(MPI_Comm)> on_communicator = {};
    };

    /**
     * @p dof_handler must outlive the model. @p constraints are homogeneous and
     * the same for every parameter, as those of hanging nodes are.
     */
    FullModel(const Problem<dim>                      &problem,
              const dealii::DoFHandler<dim>           &dof_handler,
              const dealii::AffineConstraints<double> &constraints =
                dealii::AffineConstraints<double>(),
              const AdditionalData &data = AdditionalData());

    FullModel(const FullModel &) = delete;
    FullModel &
    operator=(const FullModel &) = delete;
    ~FullModel();

    /** The problem, with its defaults filled in. */
    const Problem<dim> &
    problem() const;

    /**
     * Throws a ComputationError if a cell inverts or the solver fails. A
     * nonlinear solve continues from the last ones if they are near.
     */
    dealii::Vector<double>
    solve(const Parameter &mu);

    /** Gives the next nonlinear solve a solution to continue from. */
    void
    start_from(const Parameter &mu, const dealii::Vector<double> &solution);

    const AdditionalData &
    additional_data() const
    {
      return data;
    }

    /** Of the last solve, even if it failed. */
    SolveStatistics
    statistics() const;

    /** How many parameters have been solved at, continuation steps included. */
    unsigned int
    n_solves() const;

    std::vector<std::string>
    output_names() const;

    std::vector<double>
    outputs(const Parameter &mu, const dealii::Vector<double> &solution);

    /** All components at a point of the deformed domain; none outside it. */
    std::vector<double>
    probe(const Parameter              &mu,
          const dealii::Vector<double> &solution,
          const dealii::Point<dim>     &point);

    /** Writes the deformed mesh as curved high-order cells, for ParaView. */
    void
    write_vtu(const Parameter              &mu,
              const dealii::Vector<double> &solution,
              const std::filesystem::path  &path);

    /** The `MappingFEField` of a shape. It holds until the model's next call.
     */
    const dealii::Mapping<dim> &
    mapping(const Parameter &mu);

    /** For the library's own use, like the next two. */
    internal::Discretization<dim> &
    discretization();

    dealii::Vector<double>
    solve_from(const Parameter &mu, const dealii::Vector<double> &guess);

    void
    count_solves(const unsigned int n)
    {
      n_outside_solves += n;
    }

  private:
    internal::Continuation<dim> &
    continuation();

    std::unique_ptr<internal::Discretization<dim>> discrete;

    /** Made on demand, since looking at a field needs no matrix. */
    std::unique_ptr<internal::Continuation<dim>> solver;

    AdditionalData data;
    unsigned int   n_outside_solves = 0;
  };
} // namespace dtm
