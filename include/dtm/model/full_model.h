// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/history.h>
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

    template <int dim>
    class FullDerivatives;
    template <int dim>
    class EigenSolver;
    struct Spectrum;
    template <int dim>
    class FullEvolution;
  } // namespace internal

  /**
   * A Problem on the user's mesh, which may be serial or distributed.
   *
   * A solution is a `Vector<double>` of the locally owned dofs: on a serial
   * mesh, the usual solution vector. On a distributed one, all members are
   * collective, and the ranks throw together. The model holds one shape at a
   * time, so only one thread at a time may use it.
   * @code
   * dtm::FullModel<2> full(problem, dof_handler, hanging_node_constraints);
   * const Vector<double> u = full.solve({0.1, 3});
   * full.write_vtu({0.1, 3}, u, "solution.vtu");
   * @endcode
   */
  template <int dim>
  class FullModel
  {
  public:
    /** How the model is built and solved. All of it is optional. */
    struct AdditionalData
    {
      /**
       * Places the reference nodes, during the constructor. By default, the
       * mesh's manifolds do.
       */
      const dealii::Mapping<dim> *reference_mapping = nullptr;

      /** For the library's own linear systems. */
      LinearSolver linear_solver = LinearSolver::direct;

      /** For a kernel that is not linear. */
      NonlinearOptions nonlinear = {};

      /**
       * Gives the same problem on a coarser, serial mesh, whose solution starts
       * a nonlinear solve that has no better start. It is called when needed,
       * and the caller keeps that model alive.
       */
      std::function<FullModel &()> coarse_model = {};

      /**
       * Your own solver, in place of the library's. It gets the deformed
       * mapping for its `FEValues`, and returns the locally owned dofs, with
       * the boundary values and the constraints applied. If it throws a
       * ComputationError, training leaves that snapshot out.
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

      /**
       * For an Evolution, your own stepper in place of the library's. It is
       * called as `solver` is, and passes its solution after each step to the
       * third argument. Reduced runs take the library's steps, so the two
       * schemes' difference counts as their error.
       */
      std::function<void(
        const dealii::Mapping<dim> &,
        const Parameter &,
        const std::function<void(const dealii::Vector<double> &)> &)>
        stepper = {};
    };

    /**
     * Copies the @p problem and the @p data. @p dof_handler and its mesh must
     * outlive the model, unchanged. @p constraints are homogeneous and the same
     * for every parameter, as those of hanging nodes are.
     * @throws InputError if the problem is unusable (see Problem), or names a
     * boundary that the mesh lacks; if the DoFHandler has no dofs, or another
     * element; if the constraints are inhomogeneous, or leave hanging nodes
     * free; or if a nonlinear tolerance, CFL number or step is not positive.
     * @throws InvertedCellError if the mesh itself has an inverted cell.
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
     * The solution at @p mu, which may lie outside the box. A nonlinear solve
     * continues from the last ones if they are near.
     * @throws InputError or InvertedCellError as mapping() does.
     * @throws InputError if the kernel fails its trial on first use, as when it
     * needs values that it does not ask for; or if your own solver's solution
     * has the wrong length, holds NaN, or breaks the boundary conditions or
     * the constraints.
     * @throws ComputationError if the solver fails: the matrix is singular, the
     * data or the kernel gives NaN, or the iteration does not converge.
     */
    dealii::Vector<double>
    solve(const Parameter &mu);

    /**
     * Runs an Evolution at @p mu. The @p observer gets the solution at each
     * time, by its place in History::time, and may probe or write it. The last
     * run's outputs are kept, so outputs() after this or solve() costs nothing.
     * @throws InputError if the problem is steady, or its kernel changes more
     * with the time than Evolution::varying says; or as solve() does.
     */
    History
    solve_in_time(
      const Parameter &mu,
      const std::function<void(unsigned int, const dealii::Vector<double> &)>
        &observer = {});

    /**
     * An Eigenproblem's modes at @p mu, in the order of their eigenvalues and
     * with u^T M u = 1. The last parameter's are kept, so this, solve(),
     * outputs() and gradients() share one solve.
     * @throws InputError if the problem is no eigenproblem, or its matrices are
     * not symmetric and semidefinite; or as solve() does.
     */
    std::vector<dealii::Vector<double>>
    modes(const Parameter &mu);

    /**
     * Gives the next nonlinear solve the @p solution at @p mu to continue from.
     * Your own solver does not get it.
     * @throws InputError if either has the wrong length, or @p mu is
     * not finite.
     */
    void
    start_from(const Parameter &mu, const dealii::Vector<double> &solution);

    /** What the constructor was given. */
    const AdditionalData &
    additional_data() const
    {
      return data;
    }

    /** Of the library's last solve, even if it failed. */
    SolveStatistics
    statistics() const;

    /** How many parameters have been solved at, continuation steps included. */
    unsigned int
    n_solves() const;

    /** The names of the kernel's outputs, then of the problem's reactions,
     * maxima or eigenvalues. */
    std::vector<std::string>
    output_names() const;

    /**
     * The outputs of the @p solution at @p mu, in the order of their names.
     * @throws InputError or InvertedCellError as mapping() does.
     * @throws InputError if the solution has the wrong length, or the kernel
     * fails its trial.
     */
    std::vector<double>
    outputs(const Parameter &mu, const dealii::Vector<double> &solution);

    /**
     * Entry [i][d] is the derivative of output i by mu[d], for the @p solution
     * at @p mu. Each output takes one transposed solve, by the library's linear
     * solver even if you have your own. Each parameter takes two passes over
     * the mesh, without a matrix. In an Evolution, each takes two whole runs
     * instead.
     * @throws InputError or InvertedCellError as outputs() does.
     * @throws ComputationError if the Jacobian is singular, or the equations
     * are NaN right beside @p mu.
     */
    std::vector<std::vector<double>>
    gradients(const Parameter &mu, const dealii::Vector<double> &solution);

    /**
     * All components of the @p solution at a @p point of the domain as @p mu
     * deforms it; none outside it. Every rank gets them.
     * @throws InputError or InvertedCellError as mapping() does.
     * @throws InputError if the solution has the wrong length.
     */
    std::vector<double>
    probe(const Parameter              &mu,
          const dealii::Vector<double> &solution,
          const dealii::Point<dim>     &point);

    /**
     * Writes the @p solution on the shape @p mu as curved high-order cells, for
     * ParaView. All ranks share the one file at @p path, which is replaced only
     * once the new one is complete.
     * @throws InputError or InvertedCellError as mapping() does.
     * @throws InputError if the solution has the wrong length.
     * @throws ComputationError if the file cannot be written.
     */
    void
    write_vtu(const Parameter              &mu,
              const dealii::Vector<double> &solution,
              const std::filesystem::path  &path);

    /** As write_vtu(), with the arrays `mode_1` and so on. */
    void
    write_modes(const Parameter                           &mu,
                const std::vector<dealii::Vector<double>> &modes,
                const std::filesystem::path               &path);

    /**
     * The `MappingFEField` of the shape @p mu. It holds until the model's
     * next call.
     * @throws InputError if @p mu has the wrong length or is not finite, or if
     * the shape turns a slip wall or moves periodic sides differently.
     * @throws InvertedCellError if the shape inverts a cell.
     */
    const dealii::Mapping<dim> &
    mapping(const Parameter &mu);

    /** For the library's own use, like the next five. */
    internal::Discretization<dim> &
    discretization();

    /** As solve(), but it first tries Newton's method from the @p guess. */
    dealii::Vector<double>
    solve_from(const Parameter &mu, const dealii::Vector<double> &guess);

    /** Of the @p solution at @p mu. They hold the factors until the next solve.
     */
    internal::FullDerivatives<dim>
    derivatives(const Parameter &mu, const dealii::Vector<double> &solution);

    /** Of an eigenproblem. It holds until the next solve. */
    const internal::Spectrum &
    spectrum(const Parameter &mu);

    /** Of a problem in time. */
    internal::FullEvolution<dim> &
    evolution();

    /** Adds @p n solves that were made elsewhere to n_solves(). */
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
    std::unique_ptr<internal::Continuation<dim>>  solver;
    std::unique_ptr<internal::EigenSolver<dim>>   eigen_solver;
    std::unique_ptr<internal::FullEvolution<dim>> stepper;

    AdditionalData data;
    unsigned int   n_outside_solves = 0;
  };
} // namespace dtm
