// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>
#include <dtm/driver/application.h>
#include <dtm/driver/labelled_entries.h>
#include <dtm/geometry/mesh_file.h>

namespace dtm
{
  namespace internal
  {
    class MeshFile;
  }

  /**
   * A program whose mesh, parameters and shape map come from the user, as those
   * of `dtm-diffusion` do. It has the entry `Mesh/File` and the sections
   * `Parameters` and `Shape`, and leaves only the physics to add. @p dim is 2
   * or 3.
   * @code
   * dtm::Problem<2> make_problem(const dtm::Settings &settings) const override
   * {
   *   const Outline   mesh = outline(settings);
   *   dtm::Problem<2> problem;
   *   add_shape(settings, problem);
   *   problem.element = dtm::lagrange_element<2>(mesh.cell_type, 2);
   *   problem.kernel  = dtm::make_kernel(dtm::diffusion<2>());
   *   for (const unsigned int id : mesh.boundaries.all())
   *     problem.dirichlet.push_back({id});
   *   return problem;
   * }
   * @endcode
   * For a problem in time, also call declare_time() and add_time(), and give
   * the physics' expressions the variables_box().
   *
   * An Abaqus node set becomes a boundary if an entry with "boundar" in its
   * path names it. The members throw an InputError for a fault in the mesh file
   * or in an entry.
   */
  template <int dim>
  class MeshApplication : public Application<dim>
  {
  public:
    /** Call it first from your own, and also declare `Mesh/Shape`. */
    void
    declare(Settings &settings) const override;

    /** That of the mesh file, and without one @p dim. */
    unsigned int
    dimension(const Settings &settings) const override;

    /** Reads `Mesh/File` or, if that is empty, calls make_shape(). */
    void
    make_mesh(const Settings             &settings,
              dealii::Triangulation<dim> &triangulation) const override;

  protected:
    /** What a problem must know of its mesh. */
    struct Outline
    {
      ReferenceCellOf<dim> cell_type;
      Labels               boundaries;
      Labels               materials;

      /**
       * The `boundaries` that are edges or points, each with its
       * DirichletCondition::at. They count as interior.
       */
      std::map<unsigned int, std::function<bool(const dealii::Point<dim> &)>>
        lone_nodes = {};
    };

    /** Makes the mesh that `Mesh/Shape` names, when there is no file. */
    virtual void
    make_shape(const Settings             &settings,
               dealii::Triangulation<dim> &triangulation) const = 0;

    /** Whether an entry may name an edge or a point in place of a boundary. */
    virtual bool
    takes_lone_nodes() const
    {
      return false;
    }

    /** A model file remembers it, so a query does not read the mesh. */
    Outline
    outline(const Settings &settings) const;

    /** The box of `Parameters/Ranges`. */
    static ParameterBox
    parameter_box(const Settings &settings);

    /** Gives the @p problem that box, and the map of the section `Shape`. */
    void
    add_shape(const Settings &settings, Problem<dim> &problem) const;

    /** Declares the section `Time`. */
    static void
    declare_time(Settings &settings);

    /** The box, followed by the time `t` if `Time/End` is set. */
    static ParameterBox
    variables_box(const Settings &settings);

    /** Whether an expression in one of these entries mentions that time. */
    static bool
    mention_time(const Settings                 &settings,
                 const std::vector<std::string> &paths);

    /**
     * Gives the @p problem, which has its element and its fields, the evolution
     * of the section `Time`. Components without an initial value start from its
     * `initial_guess`.
     */
    static void
    add_time(const Settings &settings, Problem<dim> &problem);

  private:
    MeshLabels
    build(const Settings             &settings,
          dealii::Triangulation<dim> &triangulation) const;

    const internal::MeshFile &
    file(const Settings &settings) const;

    mutable std::map<std::string, std::shared_ptr<const internal::MeshFile>>
                 files;
    mutable bool has_compared_files = false;
  };
} // namespace dtm
