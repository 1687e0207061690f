// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>
#include <dtm/model/problem.h>

#include <deal.II/lac/affine_constraints.h>

namespace dtm
{
  template <int dim>
  class Findings;

  /**
   * A geometry and a choice of physics. run() makes a program of it, with the
   * tasks, options and result files that all programs share. For one
   * that takes its mesh and shape from the user, see MeshApplication.
   * @code
   * struct Beam : dtm::Application<2>
   * {
   *   // name(), title(), declare(), make_problem() and make_mesh()
   * };
   *
   * int main(int argc, char **argv)
   * {
   *   return dtm::run(Beam(), argc, argv);
   * }
   * @endcode
   * A member that finds a fault in the settings throws an InputError.
   */
  template <int dim>
  class Application
  {
  public:
    virtual ~Application() = default;

    /** The program's name, which also marks its model files. */
    virtual std::string
    name() const = 0;

    /** One line, for `--help` and the report. */
    virtual std::string
    title() const = 0;

    /**
     * Declares the application's entries, and may set new defaults for the
     * shared ones. A model file brings back the entries declared here.
     */
    virtual void
    declare(Settings &settings) const = 0;

    /**
     * May set defaults that depend on the user's entries. It sees those, and
     * they still prevail.
     */
    virtual void
    adapt_defaults(Settings & /*settings*/) const
    {
    }

    /** The dimension that the settings ask for, if the program has two. */
    virtual unsigned int
    dimension(const Settings & /*settings*/) const
    {
      return dim;
    }

    /**
     * The problem, with its element set. Queries call it too, and they have no
     * mesh, so keep it cheap.
     */
    virtual Problem<dim>
    make_problem(const Settings &settings) const = 0;

    /** The reference mesh, before `Mesh/Refinements` is applied. */
    virtual void
    make_mesh(const Settings             &settings,
              dealii::Triangulation<dim> &triangulation) const = 0;

    /**
     * May give a yet coarser mesh. A nonlinear solve with no better start goes
     * from there through each refinement.
     */
    virtual bool
    make_coarse_mesh(const Settings & /*settings*/,
                     dealii::Triangulation<dim> & /*triangulation*/) const
    {
      return false;
    }

    /** May add homogeneous constraints to those of the hanging nodes. */
    virtual void
    add_constraints(const Settings & /*settings*/,
                    const dealii::DoFHandler<dim> & /*dof_handler*/,
                    dealii::AffineConstraints<double> & /*constraints*/) const
    {
    }

    /**
     * The files that conclude() writes for the task in the settings. Those of
     * an earlier run are removed first. If there are any, the run keeps the
     * outputs of all of its answers in memory, and ends with conclude().
     */
    virtual std::vector<std::string>
    result_files(const Settings & /*settings*/) const
    {
      return {};
    }

    /**
     * Writes those files, and may add charts to the report: see
     * `dtm/driver/findings.h`. All ranks call it.
     */
    virtual void
    conclude(const Settings & /*settings*/, Findings<dim> & /*findings*/) const
    {
    }
  };

  /**
   * Runs the command line of `main`, and starts MPI if it was launched that
   * way. It prints errors instead of throwing them.
   * @return 0, or 1 if a computation failed, or 2 on bad input.
   */
  template <int dim>
  int
  run(const Application<dim> &application, int argc, const char *const *argv);

  /** The same, with the application whose dimension the settings ask for. */
  int
  run(const Application<2> &in_2d,
      const Application<3> &in_3d,
      int                   argc,
      const char *const    *argv);
} // namespace dtm
