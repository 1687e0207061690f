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
   * Of a Raviart-Thomas field they set the normal part, and of a Nedelec field
   * the tangential one.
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

    /**
     * If given, it holds at the nodes whose reference point passes this test,
     * in place of a boundary's. So it can hold an edge or a point.
     */
    std::function<bool(const dealii::Point<dim> &)> at = {};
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
      /** With the gradient, as suits a temperature or a velocity. A
         Raviart-Thomas field has its divergence instead, and a Nedelec field
         its curl. */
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

    /**
     * Whether it is a solid's displacement, of `dim` components. Multigrid then
     * knows the rigid motions, a body that nothing holds is refused, large
     * loads are reached in steps, and the report draws the deformed shape.
     */
    bool is_displacement = false;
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

  /** The solution at a node, as one of the cells around it has it. */
  template <int dim>
  struct NodeState
  {
    /** In the shape of `mu`. */
    dealii::Point<dim>         position;
    dealii::types::material_id material_id;
    const Parameter           &mu;

    /** Of each component. */
    const std::vector<double>                 &values;
    const std::vector<dealii::Tensor<1, dim>> &gradients;
  };

  /**
   * A number that follows from the solution at a point, such as a stress. VTU
   * files hold it, and its largest value at the cells' nodes is the output
   * `max_<name>`.
   * @code
   * problem.quantities = {{"slope", [](const NodeState<2> &node) {
   *                          return node.gradients[0].norm();
   *                        }}};
   * @endcode
   * A query looks at a few nodes, which training chooses.
   */
  template <int dim>
  struct NodalQuantity
  {
    /** What becomes of the largest value. */
    enum class Maximum
    {
      /** It is an output. */
      output,
      /** The same, with a warning if it lies on a clamp or in a sharp corner,
         where the mesh decides it. */
      peak_stress,
      /** The quantity is only written to VTU files. */
      none
    };

    /** Of letters, digits and `_`. */
    std::string name;

    /** Several threads may call it at once. */
    std::function<double(const NodeState<dim> &)> value;

    Maximum maximum = Maximum::output;

    /** If given, the maximum is taken where this holds, for a node's reference
     * point and its cell's material. */
    std::function<bool(const dealii::Point<dim> &, dealii::types::material_id)>
      region = {};
  };

  /**
   * Makes a Problem the search for the lowest eigenvalues of K u = lambda M u.
   * K is the matrix of Problem::kernel. Both must be linear, symmetric and
   * positive semidefinite. Their right-hand sides are ignored, and all
   * Dirichlet values are zero.
   * @code
   * problem.kernel       = make_linear_kernel<2>(integrate_stiffness);
   * problem.eigenproblem = {make_linear_kernel<2>(integrate_mass), 3};
   * @endcode
   * Eigenvalues that are zero do not count: those of a free body's motions, or
   * of the gradients in a Nedelec space. The outputs are the kernel's own, for
   * a solution of zero, followed by `eigenvalue_1` and so on, in rising order.
   * The "solution" is the first mode.
   */
  template <int dim>
  struct Eigenproblem
  {
    /** Gives M. Null for a boundary value problem. */
    std::shared_ptr<const CellKernel<dim>> mass = {};

    /** How many, from 1 to 100. */
    unsigned int n_eigenvalues = 1;

    /** Whether the outputs are `frequency_1` and so on: sqrt(lambda) / (2 pi).
     */
    bool gives_frequencies = false;
  };

  /**
   * Makes a Problem one in time, on a shape that is fixed during a run. The
   * kernel takes the rate from CellView::rate() or PointState::rate(); see also
   * `dtm/physics/transient.h`.
   * @code
   * problem.kernel            = make_transient_kernel<2>(mass, stiffness);
   * problem.evolution.end     = 60;
   * problem.evolution.n_steps = 200;
   * @endcode
   * The Parameter that the kernel, the boundary data and the nodal quantities
   * get then has the time as a further, last entry. The shape map's has not.
   *
   * Each output is followed by `largest_<name>` and `mean_<name>`, which are
   * over time. The "solution" and the outputs are those at the end.
   */
  template <int dim>
  struct Evolution
  {
    static constexpr unsigned int most_steps = 100000;

    /** What changes with the time in a linear kernel. Dirichlet values always
     * may. */
    enum class Varying
    {
      /** A reduced run then integrates nothing after its first step. */
      nothing,
      /** Its terms without the solution, such as sources. */
      loads,
      /** Its coefficients too, so that no one factorisation serves. */
      matrices
    };

    /** A run goes from 0 to this time. It is 0 for a steady problem. */
    double end = 0;

    /** They have one length. From 1 to `most_steps`. */
    unsigned int n_steps = 100;

    /**
     * A component's value at a point of the deformed domain. Empty means zero.
     * It may disagree with the boundary data, and that of a component without a
     * rate has no effect. It takes Lagrange elements.
     */
    std::function<double(const dealii::Point<dim> &,
                         const Parameter &,
                         unsigned int component)>
      initial_value = {};

    /** With 2, the rate is the second derivative, as of a body with inertia. It
     * starts at rest. */
    unsigned int order = 1;

    Varying varying = Varying::loads;

    /** The largest values and the means leave out the time before this, such as
     * a flow's sudden start. */
    double statistics_from = 0;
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
     * A Lagrange element, `FE_DGP`, `FE_RaviartThomas`,
     * `FE_RaviartThomasNodal`, `FE_Nedelec`, or a system of them. By default,
     * that of the DoFHandler or of the model file.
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

    /** The boundaries from which the kernel's wall distance is measured. */
    std::set<dealii::types::boundary_id> walls;

    /** Further outputs. They follow the kernel's own. */
    std::vector<Reaction<dim>> reactions;

    /** Where a nonlinear solve starts, by reference point. By default, zero. */
    std::function<double(const dealii::Point<dim> &, unsigned int component)>
      initial_guess;

    /**
     * At most 64, in the order of the components. By default one field, `u`, of
     * all components; but a system with elements other than Lagrange's has one
     * for each base element.
     */
    std::vector<Field> fields;

    /**
     * The constants inside the kernel, the map and the boundary data, by name.
     * A model file records them, and is refused if they have changed.
     */
    std::map<std::string, std::string> settings;

    /** Their maxima are outputs, after the reactions. */
    std::vector<NodalQuantity<dim>> quantities = {};

    /** If it has a mass, the problem is one for eigenvalues. */
    Eigenproblem<dim> eigenproblem = {};

    /** If it has an end, the problem is one in time. */
    Evolution<dim> evolution = {};

    /**
     * If given, the parameters through which a nonlinear solve goes on its way
     * from the initial guess to a parameter, such as a wing's lower angles. It
     * so stays on one branch of solutions.
     */
    std::function<std::vector<Parameter>(const Parameter &)> approach = {};
  };

  namespace internal
  {
    template <int dim>
    bool
    has_interior_faces(const CellKernel<dim> &kernel)
    {
      return kernel.interior_face_update_flags() != dealii::update_default;
    }

    template <int dim>
    bool
    is_eigenproblem(const Problem<dim> &problem)
    {
      return problem.eigenproblem.mass != nullptr;
    }

    template <int dim>
    bool
    is_in_time(const Problem<dim> &problem)
    {
      return problem.evolution.end > 0;
    }

    /** An eigenproblem's mass as a problem's own kernel. Any other problem
     * stays as it is. */
    template <int dim>
    Problem<dim>
    mass_problem(Problem<dim> problem)
    {
      if (is_eigenproblem(problem))
        problem.kernel = std::exchange(problem.eigenproblem, {}).mass;
      return problem;
    }

    /** The quantities whose maxima are outputs. */
    template <int dim>
    std::vector<NodalQuantity<dim>>
    maxima_of(const Problem<dim> &problem)
    {
      std::vector<NodalQuantity<dim>> found;
      for (const auto &quantity : problem.quantities)
        if (quantity.maximum != NodalQuantity<dim>::Maximum::none)
          found.push_back(quantity);
      return found;
    }

    /** The first outputs are sums over cells: the kernel's, and the reactions.
     */
    template <int dim>
    unsigned int
    n_summed_outputs(const Problem<dim> &problem)
    {
      return problem.kernel->output_names().size() + problem.reactions.size();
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
