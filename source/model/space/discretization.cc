// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/space/discretization.h"

#include <dtm/base/errors.h>
#include <dtm/base/sampling.h>

#include "geometry/cells/element_parts.h"
#include "geometry/cells/interior_face.h"
#include "model/assembly/mesh_assembler.h"
#include "model/boundaries/reactions.h"
#include "model/kernel_checks/kernel_trial.h"
#include "model/quantities/mesh_maxima.h"
#include "model/solids/rigid_motions.h"
#include "model/space/vector_elements.h"

#include <numeric>

namespace dtm::internal
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    Problem<dim>
    completed_for(Problem<dim> problem, const DoFHandler<dim> &dof_handler)
    {
      require(dof_handler.has_active_dofs(),
              "The DoFHandler has no dofs. Call distribute_dofs() first.");
      require(dof_handler.get_fe_collection().size() == 1,
              "The DoFHandler has several elements. Use one element, on one "
              "kind of cell.");
      if (!problem.element)
        problem.element = dof_handler.get_fe().clone();
      require(problem.element->get_name() == dof_handler.get_fe().get_name(),
              "The problem's element is ",
              problem.element->get_name(),
              ", but the DoFHandler's is ",
              dof_handler.get_fe().get_name(),
              ". Use the same.");
      return completed(std::move(problem));
    }

    template <int dim>
    DeformedMesh<dim>
    deformed_mesh(const Problem<dim>       &problem,
                  const Triangulation<dim> &triangulation,
                  const Mapping<dim>       *reference_mapping)
    {
      const auto element = lagrange_element<dim>(
        problem.element->reference_cell(), problem.mapping_degree);
      return {triangulation,
              *element,
              std::make_shared<MovingNodes<dim>>(
                mesh_nodes(triangulation, *element, reference_mapping),
                problem.shape_map),
              problem.quadrature};
    }

    template <int dim, typename Function>
    Column
    project_on_cell(const FEValues<dim> &values, const Function &function)
    {
      const unsigned int n_components = values.get_fe().n_components();
      Matrix             shapes(values.n_quadrature_points * n_components,
                    values.dofs_per_cell);
      Column             data(shapes.rows());
      for (Index row = 0; row < data.size(); ++row)
        {
          const unsigned int q = row / n_components, c = row % n_components;
          const double       root = std::sqrt(values.JxW(q));
          data[row] = root * function(values.quadrature_point(q), c);
          for (const unsigned int i : values.dof_indices())
            shapes(row, i) = root * values.shape_value_component(i, q, c);
        }
      // Each base element scales with another power of the cell's size.
      const Column scales = shapes.colwise().norm().cwiseInverse();
      return scales.cwiseProduct(pseudo_inverse(shapes * scales.asDiagonal()) *
                                 data);
    }

    /** SplitMix64's finaliser. Boost's hash changes between its versions. */
    std::uint64_t
    mix(std::uint64_t hash, const std::uint64_t value)
    {
      hash += value + 0x9e3779b97f4a7c15U;
      hash = (hash ^ (hash >> 30U)) * 0xbf58476d1ce4e5b9U;
      hash = (hash ^ (hash >> 27U)) * 0x94d049bb133111ebU;
      return hash ^ (hash >> 31U);
    }
  } // namespace

  template <int dim>
  Discretization<dim>::Discretization(
    const Problem<dim>              &problem_,
    const DoFHandler<dim>           &dof_handler,
    const AffineConstraints<double> &constraints,
    const Mapping<dim>              *reference_mapping,
    const dtm::LinearSolver          solver)
    : own_problem(completed_for(problem_, dof_handler))
    , dof_handler(dof_handler)
    , mesh(deformed_mesh(problem,
                         dof_handler.get_triangulation(),
                         reference_mapping))
    , space(dof_handler, mesh.cells(), constraints)
    , signs(shape_signs(mesh, *problem.element))
    , dirichlet(find_dirichlet_dofs(problem, mesh, space, signs))
    , walls(std::make_shared<MovingNodes<dim>>(
        wall_pieces(mesh,
                    problem.walls,
                    problem.shape_map,
                    sample(problem.parameters, Sampling::latin_hypercube, 16),
                    space.communicator()),
        problem.shape_map))
    , dirichlet_data(problem, dirichlet.points)
    , wall_distance(walls,
                    mesh.node_element(),
                    problem.quadrature,
                    mesh.n_owned_cells())
    , solver(solver)
    , own_assembler(
        std::make_unique<MeshAssembler<dim>>(*this, *problem.kernel))
  {
    require(solver == dtm::LinearSolver::direct ||
              problem.element->is_primitive(),
            "Multigrid cannot take the element ",
            problem.element->get_name(),
            ". Use the direct solver.");
    space.prescribe(dirichlet.dofs);
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      labels.push_back(CellLabel::of<dim>(mesh.cells()[k]));
    if (has_interior_faces(*problem.kernel))
      faces = interior_faces<dim>(mesh.cells());
    hash_of_mesh = compute_mesh_hash();
    move_to_reference();
    scales    = {problem, mesh, space};
    reactions = reaction_tests(*this);
    maxima    = std::make_unique<MeshMaxima<dim>>(*this);
    require_conformity(mesh, *problem.element, space);
    if (const TimeGrid grid = grid_of(problem); is_in_time(problem))
      set_step(grid.end, grid.factor());
    if (is_in_time(problem) && problem.evolution.initial_value)
      {
        const Problem<dim> at_start = initial_problem(problem);
        initial = find_dirichlet_dofs(at_start, mesh, space, signs);
        initial_data.emplace(at_start, initial.points);
      }
    if (is_eigenproblem(problem))
      mass = std::make_unique<Discretization>(mass_problem(problem),
                                              dof_handler,
                                              constraints,
                                              reference_mapping,
                                              solver);
    if (problem.shape_map)
      {
        slip_walls     = {problem, mesh, space, scales.round_off};
        periodic_sides = {problem, mesh, space, scales.round_off};
      }
  }

  template <int dim>
  Discretization<dim>::~Discretization() = default;

  template <int dim>
  void
  Discretization<dim>::check(const std::optional<Inversion> &inversion,
                             const std::string              &where,
                             const std::string              &advice) const
  {
    const auto message = space.communicator().first_message(
      inversion ?
        inversion->describe(dim, labels[inversion->cell].index, where) :
        "");
    if (!message.empty())
      throw InvertedCellError(message + ' ' + advice);
  }

  template <int dim>
  void
  Discretization<dim>::set_parameter(const Parameter &mu)
  {
    parameter    = mu;
    step.instant = is_in_time(problem) ? with_time(mu, time) : mu;
  }

  template <int dim>
  void
  Discretization<dim>::set_step(const double new_time,
                                const double factor,
                                Column       past)
  {
    step.instant.back() = time = new_time;
    step.factor                = factor;
    step.past                  = std::move(past);
  }

  template <int dim>
  void
  Discretization<dim>::move(const Parameter &mu)
  {
    problem.parameters.validate(mu);
    if (has_shape && mu == parameter)
      return;
    has_shape = false;
    set_parameter(mu);
    std::optional<Inversion> inversion;
    space.communicator().agree([&] { inversion = mesh.move(mu); });
    check(inversion,
          problem.parameters.describe(mu),
          mu.empty() ?
            "Soften the shape map, or refine the mesh there." :
            "The parameter box is " + problem.parameters.describe() + "." +
              (problem.shape_map ? problem.shape_map->advice() : ""));
    const std::string shape = problem.parameters.describe(mu);
    for (const std::string &found :
         {slip_walls.find_turned(mesh, shape),
          periodic_sides.find_misfit(mesh, space, shape)})
      {
        const std::string fault = space.communicator().first_message(found);
        require(fault.empty(), fault);
      }
    wall_distance.update(mu, mesh.node_positions(), mesh.node_set().slots);
    has_shape = true;
  }

  template <int dim>
  void
  Discretization<dim>::move_to_reference()
  {
    has_shape = false;
    set_parameter(problem.parameters.center());
    check(mesh.move_to_reference(), "the reference shape", "Mend the mesh.");
  }

  template <int dim>
  Column
  Discretization<dim>::dirichlet_values(const Parameter &mu) const
  {
    Column                  values(dirichlet.dofs.size());
    std::vector<Point<dim>> positions;
    const Parameter shape(mu.begin(), mu.begin() + problem.parameters.size());
    const Parameter instant =
      is_in_time(problem) && mu == shape ? with_time(mu, time) : mu;
    space.communicator().agree([&] {
      dirichlet_data.move(shape, positions);
      dirichlet_data.evaluate_at(positions, instant, values);
    });
    if (!std::isfinite(space.communicator().sum(values.sum())))
      throw ComputationError("The Dirichlet data is NaN or infinite at " +
                             problem.parameters.describe(mu) +
                             (is_in_time(problem) ?
                                concat(", at the time ", instant.back(), ".") :
                                "."));
    return values;
  }

  template <int dim>
  Column
  Discretization<dim>::initial_value(const Parameter &mu) const
  {
    Column u = Column::Zero(space.n_owned());
    if (!initial_data)
      return u;
    Column                  values(initial.dofs.size());
    std::vector<Point<dim>> positions;
    space.communicator().agree([&] {
      initial_data->move(mu, positions);
      initial_data->evaluate_at(positions, with_time(mu, 0), values);
    });
    if (!std::isfinite(space.communicator().sum(values.sum())))
      throw ComputationError("The initial value is NaN or infinite at " +
                             problem.parameters.describe(mu) + ".");
    u(initial.dofs) = values;
    space.distribute(u);
    return u;
  }

  template <int dim>
  void
  Discretization<dim>::impose(const ColumnView  &dirichlet_values,
                              Eigen::Ref<Column> u) const
  {
    u(dirichlet.dofs) = dirichlet_values;
    space.distribute(u);
  }

  template <int dim>
  Column
  Discretization<dim>::boundary_levels(const ColumnView &dirichlet_values) const
  {
    Column levels = Column::Zero(space.n_owned());
    for (unsigned int c = 0; c < problem.element->n_components(); ++c)
      if (space.is_prescribed(c) && space.admits_constant(c))
        {
          const Column constant    = space.constant(c);
          const Column on_boundary = constant(dirichlet.dofs);
          levels +=
            space.communicator().sum(on_boundary.dot(dirichlet_values)) /
            space.communicator().sum(on_boundary.sum()) * constant;
        }
    return levels;
  }

  template <int dim>
  Column
  Discretization<dim>::interpolate(
    const std::function<double(const Point<dim> &, unsigned int)> &function)
  {
    move_to_reference();
    const auto       &element = *problem.element;
    FEValues<dim>     at_dofs(mesh.mapping(),
                          element,
                          Quadrature<dim>(dof_points(element)),
                          update_quadrature_points);
    Column            values(space.n_owned());
    std::vector<bool> is_done(values.size(), false);
    for (unsigned int k = 0; k < labels.size(); ++k)
      {
        at_dofs.reinit(mesh.cells()[k]);
        for (const unsigned int i : at_dofs.dof_indices())
          if (const unsigned int dof = space.dof(k, i);
              dof < values.size() && !is_done[dof] && is_nodal(element, i))
            {
              values[dof] =
                function(at_dofs.quadrature_point(i),
                         element.system_to_component_index(i).first);
              is_done[dof] = true;
            }
      }
    if (element.has_support_points())
      return values;

    FEValues<dim> inside(mesh.mapping(),
                         element,
                         problem.quadrature,
                         update_values | update_quadrature_points |
                           update_JxW_values);
    for (unsigned int k = 0; k < labels.size(); ++k)
      {
        reinit_on(inside, mesh.cells()[k], &dof_handler);
        const Column projected = project_on_cell<dim>(inside, function);
        for (const unsigned int i : inside.dof_indices())
          if (const unsigned int dof = space.dof(k, i);
              dof < values.size() && !is_done[dof])
            values[dof] = projected[i];
      }
    return values;
  }

  template <int dim>
  std::unique_ptr<SparseSystem>
  Discretization<dim>::make_system(const bool constrained,
                                   const bool symmetric,
                                   const bool decoupled) const
  {
    KrylovHints hints{problem.element->n_components(), symmetric};
    if (solver == dtm::LinearSolver::multigrid && !decoupled)
      {
        if (problem.fields.size() == 1)
          hints.rigid_motions = rigid_motions(*this);
        else if (!symmetric)
          hints.element = NodalElement::of(*problem.element);
      }
    return std::make_unique<SparseSystem>(
      dof_handler,
      space,
      faces,
      SystemMatrix::Pattern{constrained, decoupled},
      solver,
      std::move(hints));
  }

  template <int dim>
  void
  Discretization<dim>::take(CellCursor<dim> &cursor, const Place &place) const
  {
    const unsigned int k     = place.k;
    const auto         index = [&](const unsigned int side) -> unsigned int {
      return mesh.cells()[faces[k].cells[side]]->global_active_cell_index();
    };
    if (place.n_sides == 1)
      {
        cursor.go_to(k, labels[k], step.instant, wall_distance.of_cell(k));
        cursor.set_rate(step.factor,
                        step.past.size() > 0 ?
                          &step.past[Index(k) * space.dofs_per_cell()] :
                          nullptr);
      }
    else
      cursor.go_to(faces[k], {index(0), index(1)}, step.instant);
  }

  template <int dim>
  void
  Discretization<dim>::require_map_on_mesh() const
  {
    if (problem.shape_map)
      for (const std::string &miss :
           problem.shape_map->misses(mesh.moving_nodes().at_rest()))
        require(space.communicator().sum(miss.empty() ? 1 : 0) > 0, miss);
  }

  template <int dim>
  void
  Discretization<dim>::require_usable_kernel() const
  {
    if (!is_kernel_usable)
      space.communicator().agree([&] { try_kernel(*this); });
    is_kernel_usable = true;
  }

  template <int dim>
  std::vector<Column>
  Discretization<dim>::field_masks() const
  {
    std::vector<Column> masks;
    unsigned int        first = 0;
    for (const Field &field : problem.fields)
      {
        masks.push_back(space.indicator(first, field.n_components));
        first += field.n_components;
      }
    return masks;
  }

  template <int dim>
  std::uint64_t
  Discretization<dim>::compute_mesh_hash() const
  {
    const NodeSet &nodes   = mesh.node_set();
    const auto     extents = space.communicator().concatenate(std::vector{
      nodes.points.size() > 0 ? nodes.points.cwiseAbs().maxCoeff() : 0.});
    // Rounding hides the last digits, which differ from machine to machine.
    const int exponent =
      22 - std::ilogb(1.1 * *std::max_element(extents.begin(), extents.end()));
    const unsigned int n_nodes = mesh.node_element().n_dofs_per_cell();

    std::uint64_t sum = 0;
    for (unsigned int k = 0; k < labels.size(); ++k)
      {
        std::uint64_t hash = labels[k].material_id;
        for (const unsigned int part : labels[k].id)
          hash = mix(hash, part);
        for (const unsigned int id : labels[k].boundary_ids)
          hash = mix(hash, id);
        for (unsigned int i = 0; i < n_nodes; ++i)
          for (const double x : nodes.points.col(nodes.slots[k * n_nodes + i]))
            hash = mix(hash, std::llround(std::ldexp(x, exponent) + 0.1));
        sum += hash;
      }
    const auto sums = space.communicator().concatenate(std::vector{sum});
    return std::accumulate(sums.begin(), sums.end(), std::uint64_t(0));
  }

  template class Discretization<1>;
  template class Discretization<2>;
  template class Discretization<3>;
} // namespace dtm::internal
