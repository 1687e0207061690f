// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>
#include <dtm/model/cell_kernel.h>

#include <deal.II/fe/component_mask.h>

#include <map>
#include <memory>
#include <set>

namespace dtm
{
  /**
   * Prescribed values on one boundary. The element must have dofs on its faces.
   * @code
   * const auto inflow = [](const Point<2> &x, const Parameter &mu,
   *                        unsigned int) { return mu[0] * x[1]; };
   * problem.dirichlet = {{0}, {1, inflow}}; // zero on boundary 0
   * @endcode
   */
  template <int dim>
  struct DirichletCondition
  {
    /** A face of the mesh must have it, as its id or its interior_tag(). */
    dealii::types::boundary_id boundary_id = 0;

    /**
     * A component's value at a point of the deformed boundary. Empty means
     * zero. Several threads may call it at once.
     */
    std::function<double(const dealii::Point<dim> &,
                         const Parameter &,
                         unsigned int component)>
      value = {};

    /**
     * The components that it holds for, with an entry for each of the
     * element's. By default, all of them.
     */
    dealii::ComponentMask components = {};
  };

  /**
   * Consecutive components that form one physical quantity, in one unit. Each
   * field is scaled by itself, and has its own error.
   * @code
   * problem.fields = {{"u", 2}, {"p", 1, Field::Norm::l2}};
   * @endcode
   */
  struct Field
  {
    /** The norm of a field's modes and errors. */
    enum class Norm
    {
      /** With the gradient, as suits a temperature or a velocity. */
      h1,
      /** Of the values alone, as suits a pressure. */
      l2
    };

    /** As messages and VTU files give it. */
    std::string name;

    /** Those of all fields add up to the element's. */
    unsigned int n_components = 1;

    /** Choose `l2` if the equations do not control its gradient. */
    Norm norm = Norm::h1;

    /**
     * If set, the least range that a nonlinear solver assumes for it, in its
     * own unit. The default, 1, counts as not set.
     */
    double magnitude = 1;
  };

  /**
   * An output that is the force of the solution on a Dirichlet boundary: minus
   * the residual, tested with the sum of that boundary's shape functions. That
   * is more accurate than an integral of the stress.
   * @code
   * problem.reactions = {{"drag", {4}, {1, 0}}, {"lift", {4}, {0, 1}}};
   * @endcode
   */
  template <int dim>
  struct Reaction
  {
    /** The output's name. */
    std::string name;

    /** The ids whose forces are summed. The mesh must have one of them. */
    std::set<dealii::types::boundary_id> boundaries;

    /**
     * The factor of each component's force, from the first component on. There
     * may be fewer factors than components, but not more.
     */
    std::vector<double> direction;

    /**
     * If given, the output is instead the mean force per unit of reference
     * area, weighted by this function of the reference point.
     */
    std::function<double(const dealii::Point<dim> &)> window = {};
  };

  /**
   * A parametrised boundary value problem, without its mesh. A FullModel adds
   * the mesh; a ReducedModel needs none. Both keep a copy, so what its
   * functions refer to must outlive them.
   * @code
   * Problem<2> problem;
   * problem.parameters = ParameterBox({{"width", 1, 2}});
   * problem.shape_map  = std::make_shared<FunctionMap<2>>(
   *   [](const Point<2> &x, const Parameter &mu) {
   *     return Point<2>((mu[0] - 1) * x[0], 0);
   *   });
   * problem.kernel    = make_linear_kernel<2>(integrate_cell);
   * problem.dirichlet = {{0}}; // u = 0 on boundary 0
   * @endcode
   * Only the kernel must be set. A model that is given the problem throws an
   * InputError if a member breaks the rules below.
   */
  template <int dim>
  struct Problem
  {
    /** A model file records it, and is refused under another name. */
    std::string name = "problem";

    /** The box to train on. A model file is refused if their names differ. */
    ParameterBox parameters;

    /** Empty if the domain is fixed. */
    std::shared_ptr<const ShapeMap<dim>> shape_map;

    /**
     * A Lagrange element, or a system of them. By default, that of the
     * DoFHandler or of the model file.
     */
    std::shared_ptr<const dealii::FiniteElement<dim>> element;

    /**
     * The degree of the deformed cells: at most the element's, which the
     * default gives. It is 1 for piecewise constants.
     */
    unsigned int mapping_degree = 0;

    /** By default, Gauss rules of one point more than the element's degree. */
    dealii::Quadrature<dim>     quadrature;
    dealii::Quadrature<dim - 1> face_quadrature{};

    /** The equations and their outputs. */
    std::shared_ptr<const CellKernel<dim>> kernel;

    /**
     * At most one for each boundary and component. Where two boundaries meet,
     * the condition listed first holds.
     */
    std::vector<DirichletCondition<dim>> dirichlet;

    /**
     * Optional functions theta_q, if the Dirichlet values at the nodes are the
     * sum of theta_q(mu) times fixed vectors. Training finds the vectors.
     */
    std::vector<std::function<double(const Parameter &)>>
      affine_dirichlet_terms;

    /**
     * The boundaries from which the kernel's wall distance is measured. In two
     * dimensions only.
     */
    std::set<dealii::types::boundary_id> walls;

    /** Further outputs. They follow the kernel's own. */
    std::vector<Reaction<dim>> reactions;

    /** Where a nonlinear solve starts, by reference point. By default, zero. */
    std::function<double(const dealii::Point<dim> &, unsigned int component)>
      initial_guess;

    /**
     * At most 64, in the order of the components. By default one field, `u`, of
     * all components.
     */
    std::vector<Field> fields;

    /**
     * The constants inside the kernel, the map and the boundary data, by name.
     * A model file records them, and is refused if they have changed.
     */
    std::map<std::string, std::string> settings;
  };

  namespace internal
  {
    template <int dim>
    bool
    has_interior_faces(const CellKernel<dim> &kernel)
    {
      return kernel.interior_face_update_flags() != dealii::update_default;
    }

    /**
     * Fills in the defaults. Throws an InputError if @p problem is unusable.
     */
    template <int dim>
    Problem<dim>
    completed(Problem<dim> problem);

    /** All that a stored model and a completed problem must agree on. */
    template <int dim>
    std::map<std::string, std::string>
    signature(const Problem<dim> &problem);

    template <int dim>
    std::vector<std::string>
    output_names(const Problem<dim> &problem);
  } // namespace internal
} // namespace dtm
