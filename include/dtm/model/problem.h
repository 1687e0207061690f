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
  /** Prescribed values on one boundary. */
  template <int dim>
  struct DirichletCondition
  {
    dealii::types::boundary_id boundary_id = 0;

    /** The value at a point of the deformed boundary. Empty means zero. */
    std::function<double(const dealii::Point<dim> &,
                         const Parameter &,
                         unsigned int component)>
      value = {};

    /** By default, all of them. */
    dealii::ComponentMask components = {};
  };

  /** Consecutive components that form one physical quantity. */
  struct Field
  {
    enum class Norm
    {
      h1,
      l2
    };

    std::string  name;
    unsigned int n_components = 1;
    Norm         norm         = Norm::h1;

    /** If set, the least range that a nonlinear solver assumes for it. */
    double magnitude = 1;
  };

  /**
   * An output that is the force of the solution on a Dirichlet boundary: minus
   * the residual, tested with the sum of that boundary's shape functions. That
   * is more accurate than an integral of the stress.
   */
  template <int dim>
  struct Reaction
  {
    std::string                          name;
    std::set<dealii::types::boundary_id> boundaries;

    /** The factor of each component's force, from the first component on. */
    std::vector<double> direction;

    /**
     * If given, the output is instead the mean force per unit of reference
     * area, weighted by this function of the reference point.
     */
    std::function<double(const dealii::Point<dim> &)> window = {};
  };

  /**
   * A parametrised boundary value problem, without its mesh. A FullModel adds
   * the mesh; a ReducedModel needs none.
   */
  template <int dim>
  struct Problem
  {
    std::string name = "problem";

    ParameterBox parameters;

    /** Empty if the domain is fixed. */
    std::shared_ptr<const ShapeMap<dim>> shape_map;

    /** A Lagrange element, or a system of them. By default, that of the
     * DoFHandler or of the model file. */
    std::shared_ptr<const dealii::FiniteElement<dim>> element;

    /** The degree of the deformed cells. By default, the element's. */
    unsigned int mapping_degree = 0;

    /** By default, Gauss rules of one point more than the element's degree. */
    dealii::Quadrature<dim>     quadrature;
    dealii::Quadrature<dim - 1> face_quadrature{};

    std::shared_ptr<const CellKernel<dim>> kernel;

    /** Where two boundaries meet, the condition listed first holds. */
    std::vector<DirichletCondition<dim>> dirichlet;

    /**
     * Optional functions theta_q, if the Dirichlet values at the nodes are the
     * sum of theta_q(mu) times fixed vectors. Training finds the vectors.
     */
    std::vector<std::function<double(const Parameter &)>>
      affine_dirichlet_terms;

    /** The boundaries from which the kernel's wall distance is measured. */
    std::set<dealii::types::boundary_id> walls;

    /** They follow the kernel's own outputs. */
    std::vector<Reaction<dim>> reactions;

    /** Where a nonlinear solve starts, by reference point. By default, zero. */
    std::function<double(const dealii::Point<dim> &, unsigned int component)>
      initial_guess;

    /** By default one field, `u`, of all components. */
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

    /** Fills in the defaults. Throws an InputError if @p problem is unusable.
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
