// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/space/dof_space.h"

#include <dtm/base/compatibility.h>
#include <dtm/base/errors.h>

#include "geometry/cells/element_parts.h"

#include <deal.II/dofs/dof_tools.h>

namespace dtm::internal
{
  using namespace dealii;

  template <int dim>
  DofSpace::DofSpace(const DoFHandler<dim>                &dof_handler,
                     const std::vector<CellIterator<dim>> &cells,
                     const AffineConstraints<double>      &constraints)
    : ranks(communicator_of(dof_handler.get_triangulation()))
    , n_local(dof_handler.get_fe().n_dofs_per_cell())
  {
    require(
      ranks.sum(dof_handler.locally_owned_dofs().is_contiguous() ? 0 : 1) == 0,
      "With MPI, each rank's dofs must be one range of numbers. Leave out the "
      "renumbering that spreads them, such as "
      "DoFRenumbering::component_wise().");
    const IndexSet relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);
    partitioner = std::make_shared<Utilities::MPI::Partitioner>(
      dof_handler.locally_owned_dofs(), relevant, ranks.get());

    std::vector<types::global_dof_index> dofs(n_local);
    for (const auto &cell : cells)
      {
        n_owned_cells += cell->is_locally_owned() ? 1 : 0;
        with_dofs(cell, dof_handler)->get_dof_indices(dofs);
        for (const auto index : dofs)
          cell_dofs.push_back(partitioner->global_to_local(index));
      }

    const auto                         &element = dof_handler.get_fe();
    std::vector<std::pair<int, double>> of_cell;
    std::set<unsigned int>              seen;
    for (unsigned int i = 0; i < n_local; ++i)
      {
        const unsigned int c        = component_of(element, i);
        const bool         is_first = seen.insert(c).second;
        const bool         is_one   = is_nodal(element, i) ||
                            (is_first && kind_of(element, c) == DofKind::modal);
        of_cell.emplace_back(c, is_one ? 1 : 0);
      }
    components.setZero(n_owned());
    constants.setZero(n_owned());
    for (std::size_t i = 0; i < cell_dofs.size(); ++i)
      if (const unsigned int dof = cell_dofs[i]; dof < n_owned())
        std::tie(components[dof], constants[dof]) = of_cell[i % n_local];

    require(
      ranks.sum(constraints.has_inhomogeneities() ? 1 : 0) == 0,
      "The constraints have inhomogeneities. Give boundary values through "
      "Problem::dirichlet, so that they can follow the parameter.");
    AffineConstraints<double> closed;
    closed.copy_from(constraints);
    closed.close();

    // A hanging node that nothing holds would give a wrong answer in silence.
    AffineConstraints<double> hanging;
    reinit_constraints(hanging, dof_handler.locally_owned_dofs(), relevant);
    DoFTools::make_hanging_node_constraints(dof_handler, hanging);
    double n_loose = 0;
    for (const auto &line : hanging.get_lines())
      n_loose += partitioner->in_local_range(line.index) &&
                     !closed.is_constrained(line.index) ?
                   1 :
                   0;
    require(ranks.sum(n_loose) == 0,
            "The mesh has hanging nodes that the constraints leave free. Pass "
            "those of DoFTools::make_hanging_node_constraints().");

    reinit_constraints(homogeneous, dof_handler.locally_owned_dofs(), relevant);
    for (const auto &line : closed.get_lines())
      {
        if (!relevant.is_element(line.index))
          continue;
        homogeneous.add_line(line.index);
        homogeneous.add_entries(line.index, line.entries);
        if (!partitioner->in_local_range(line.index))
          continue;
        lines.push_back({partitioner->global_to_local(line.index), {}});
        for (const auto &[parent, weight] : line.entries)
          lines.back().parents.emplace_back(
            partitioner->global_to_local(parent), weight);
      }
  }

  void
  DofSpace::prescribe(const std::vector<unsigned int> &dofs)
  {
    prescribed   = dofs;
    Column marks = Column::Zero(n_owned());
    for (const unsigned int dof : dofs)
      marks[dof] = 1;
    marks = with_ghosts(marks);
    for (Index dof = 0; dof < marks.size(); ++dof)
      if (marks[dof] != 0)
        homogeneous.add_line(global_index(dof));
    homogeneous.close();

    // A Dirichlet condition overrides a constraint to zero.
    lines.erase(
      std::remove_if(lines.begin(),
                     lines.end(),
                     [&](const Line &line) { return marks[line.dof] != 0; }),
      lines.end());
  }

  Column
  DofSpace::indicator(const unsigned int first, const unsigned int n) const
  {
    return (components >= int(first) && components < int(first + n))
      .cast<double>();
  }

  Column
  DofSpace::constant(const unsigned int component) const
  {
    return indicator(component).cwiseProduct(constants);
  }

  bool
  DofSpace::admits_constant(const unsigned int component) const
  {
    const Column one         = constant(component);
    Column       constrained = one;
    distribute(constrained);
    // The weights of a hanging node sum to 1 only up to round-off.
    return ranks.sum(one.sum()) > 0 &&
           ranks.sum(
             double(((constrained - one).array().abs() > 1e-10).count())) == 0;
  }

  bool
  DofSpace::is_prescribed(const unsigned int component) const
  {
    return ranks.sum(
             double((components(prescribed) == int(component)).count())) > 0;
  }

  std::pair<double, double>
  DofSpace::extremes(const ColumnView  &vector,
                     const unsigned int component) const
  {
    double lower = std::numeric_limits<double>::infinity(), upper = -lower;
    for (Index i = 0; i < vector.size(); ++i)
      if (components[i] == int(component))
        {
          lower = std::min(lower, vector[i]);
          upper = std::max(upper, vector[i]);
        }
    lower = -ranks.largest(-lower).first;
    upper = ranks.largest(upper).first;
    // A vector element's dofs all count for its first component.
    return lower <= upper ? std::pair(lower, upper) : std::pair(0., 0.);
  }

  bool
  DofSpace::is_dependent(const unsigned int dof) const
  {
    const auto line =
      std::partition_point(lines.begin(), lines.end(), [&](const Line &other) {
        return other.dof < dof;
      });
    return line != lines.end() && line->dof == dof && !line->parents.empty();
  }

  Eigen::Map<const Column>
  DofSpace::view(const Vector<double> &solution) const
  {
    require(solution.size() == n_owned(),
            "The solution has ",
            solution.size(),
            " entries, but there are ",
            n_owned(),
            " locally owned dofs. It belongs to another mesh or element.");
    return {solution.begin(), n_owned()};
  }

  GhostedVector
  DofSpace::ghosted_vector(const ColumnView &owned) const
  {
    GhostedVector vector(partitioner);
    std::copy(owned.begin(), owned.end(), vector.begin());
    vector.update_ghost_values();
    return vector;
  }

  Column
  DofSpace::with_ghosts(const ColumnView &owned) const
  {
    if (ranks.size() == 1)
      return owned;
    const GhostedVector vector = ghosted_vector(owned);
    return Eigen::Map<const Column>(vector.begin(),
                                    n_owned() + partitioner->n_ghost_indices());
  }

  Column
  DofSpace::compress(const Column &ghosted) const
  {
    if (ranks.size() == 1)
      return ghosted;
    GhostedVector vector(partitioner);
    std::copy(ghosted.begin(), ghosted.end(), vector.begin());
    vector.compress(VectorOperation::add);
    return Eigen::Map<const Column>(vector.begin(), n_owned());
  }

  Matrix
  DofSpace::to_cells(const MatrixView &vectors,
                     const bool        with_ghost_cells) const
  {
    Matrix cell_wise(with_ghost_cells ? Index(cell_dofs.size()) :
                                        Index(n_owned_cells) * n_local,
                     vectors.cols());
    for (Index k = 0; k < vectors.cols(); ++k)
      {
        const Column ghosted = with_ghosts(vectors.col(k));
        for (Index i = 0; i < cell_wise.rows(); ++i)
          cell_wise(i, k) = ghosted[cell_dofs[i]];
      }
    return cell_wise;
  }

  Column
  DofSpace::from_cells(const ColumnView &cell_wise) const
  {
    Column vector = Column::Zero(n_owned());
    for (Index i = 0; i < cell_wise.size(); ++i)
      if (cell_dofs[i] < n_owned())
        vector[cell_dofs[i]] = cell_wise[i];
    return vector;
  }

  Column
  DofSpace::sum_cells(const ColumnView &cell_wise) const
  {
    Column ghosted = Column::Zero(n_owned() + partitioner->n_ghost_indices());
    for (Index i = 0; i < cell_wise.size(); ++i)
      ghosted[cell_dofs[i]] += cell_wise[i];
    return compress(ghosted);
  }

  void
  DofSpace::distribute(Eigen::Ref<Column> vector) const
  {
    const Column ghosted = with_ghosts(vector);
    for (const auto &line : lines)
      {
        vector[line.dof] = 0;
        for (const auto &[parent, weight] : line.parents)
          vector[line.dof] += weight * ghosted[parent];
      }
  }

  void
  DofSpace::fold(Eigen::Ref<Column> residual) const
  {
    Column moved = Column::Zero(n_owned() + partitioner->n_ghost_indices());
    for (const auto &line : lines)
      {
        for (const auto &[parent, weight] : line.parents)
          moved[parent] += weight * residual[line.dof];
        residual[line.dof] = 0;
      }
    residual += compress(moved);
  }

  void
  DofSpace::condense(Eigen::Ref<Column> residual) const
  {
    fold(residual);
    zero_constrained(residual);
  }

  void
  DofSpace::zero_constrained(Eigen::Ref<Column> vector) const
  {
    for (const auto &line : lines)
      vector[line.dof] = 0;
    for (const unsigned int dof : prescribed)
      vector[dof] = 0;
  }

  template DofSpace::DofSpace(const DoFHandler<1> &,
                              const std::vector<CellIterator<1>> &,
                              const AffineConstraints<double> &);
  template DofSpace::DofSpace(const DoFHandler<2> &,
                              const std::vector<CellIterator<2>> &,
                              const AffineConstraints<double> &);
  template DofSpace::DofSpace(const DoFHandler<3> &,
                              const std::vector<CellIterator<3>> &,
                              const AffineConstraints<double> &);
} // namespace dtm::internal
