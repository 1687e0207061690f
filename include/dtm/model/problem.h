// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>
#include <dtm/model/cell_kernel.h>

#include <deal.II/fe/component_mask.h>

#include <map>
#include <memory>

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

    /** A Lagrange element, or a system of them. */
    std::shared_ptr<const dealii::FiniteElement<dim>> element;

    /** The degree of the deformed cells. By default, the element's. */
    unsigned int mapping_degree = 0;

    /** By default, Gauss rules of one point more than the element's degree. */
    dealii::Quadrature<dim>     quadrature;
    dealii::Quadrature<dim - 1> face_quadrature{};

    std::shared_ptr<const CellKernel<dim>> kernel;

    /** Where two boundaries meet, the condition listed first holds. */
    std::vector<DirichletCondition<dim>> dirichlet;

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
