// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/maps/harmonic_extension.h"

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

namespace dtm::internal
{
  namespace
  {
    using Components = dealii::BlockVector<double>;

    template <int dim>
    void
    keep_along(const SlidingNodes<dim> &sliding, Components &field)
    {
      for (const auto &[node, found] : sliding)
        {
          dealii::Tensor<1, dim> shift;
          for (unsigned int d = 0; d < dim; ++d)
            shift[d] = field.block(d)[node];
          for (unsigned int d = 0; d < dim; ++d)
            field.block(d)[node] = found.projection[d] * shift;
        }
    }

    /** A scalar operator on each component, for fields that slide. */
    template <int dim, typename Scalar>
    struct AlongBoundaries
    {
      void
      vmult(Components &result, const Components &field) const
      {
        for (unsigned int d = 0; d < field.n_blocks(); ++d)
          scalar.vmult(result.block(d), field.block(d));
        keep_along(sliding, result);
      }

      const Scalar            &scalar;
      const SlidingNodes<dim> &sliding;
    };
  } // namespace

  template <int dim>
  HarmonicExtension<dim>::HarmonicExtension(
    const DeformedMesh<dim>       &mesh,
    const dealii::Quadrature<dim> &quadrature,
    std::vector<bool>              is_given_,
    const double                   stiffening)
    : is_given(std::move(is_given_))
  {
    using namespace dealii;
    const auto    &element = mesh.node_element();
    const NodeSet &nodes   = mesh.node_set();
    for (const auto &[node, parent, weight] : nodes.dependences)
      {
        hanging.add_line(node);
        hanging.add_entry(node, parent, weight);
      }
    hanging.close();

    const unsigned int n        = element.n_dofs_per_cell();
    const auto         nodes_of = [&](const std::size_t k) {
      return std::vector<types::global_dof_index>(&nodes.slots[k * n],
                                                  &nodes.slots[k * n] + n);
    };
    DynamicSparsityPattern dynamic(is_given.size());
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      hanging.add_entries_local_to_global(nodes_of(k), dynamic);
    pattern.copy_from(dynamic);

    matrix.reinit(pattern);
    FEValues<dim> shapes(mesh.mapping(),
                         element,
                         quadrature,
                         update_gradients | update_JxW_values);
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      {
        shapes.reinit(mesh.cells()[k]);
        FullMatrix<double> cell_matrix(n);
        double             volume = 0;
        for (const unsigned int q : shapes.quadrature_point_indices())
          {
            volume += shapes.JxW(q);
            for (unsigned int i = 0; i < n; ++i)
              for (unsigned int j = 0; j < n; ++j)
                cell_matrix(i, j) += shapes.shape_grad(i, q) *
                                     shapes.shape_grad(j, q) * shapes.JxW(q);
          }
        cell_matrix /= std::pow(volume, stiffening / dim);
        hanging.distribute_local_to_global(cell_matrix, nodes_of(k), matrix);
      }

    free_matrix.reinit(pattern);
    free_matrix.copy_from(matrix);
    for (auto &entry : free_matrix)
      if ((is_given[entry.row()] || is_given[entry.column()]) &&
          entry.row() != entry.column())
        entry.value() = 0;
  }

  template <int dim>
  Matrix
  HarmonicExtension<dim>::operator()(const Matrix            &given,
                                     const SlidingNodes<dim> &sliding) const
  {
    using namespace dealii;
    Components load(given.cols(), given.rows());
    for (Index d = 0; d < given.cols(); ++d)
      {
        matrix.vmult(load.block(d),
                     Vector<double>(given.col(d).begin(), given.col(d).end()));
        for (Index i = 0; i < given.rows(); ++i)
          load.block(d)[i] *= is_given[i] ? 0 : -1;
      }
    keep_along(sliding, load);

    using Ssor = PreconditionSSOR<SparseMatrix<double>>;
    Ssor preconditioner;
    preconditioner.initialize(free_matrix, 1.5);
    Components    solution(given.cols(), given.rows());
    SolverControl control(100000, 1e-13 * load.l2_norm(), false, false);
    SolverCG<Components>(control).solve(
      AlongBoundaries<dim, SparseMatrix<double>>{free_matrix, sliding},
      solution,
      load,
      AlongBoundaries<dim, Ssor>{preconditioner, sliding});

    Matrix field(given.rows(), given.cols());
    for (Index d = 0; d < given.cols(); ++d)
      {
        Vector<double> &values = solution.block(d);
        for (Index i = 0; i < given.rows(); ++i)
          values[i] = is_given[i] ? given(i, d) : values[i];
        hanging.distribute(values);
        std::copy(values.begin(), values.end(), field.col(d).begin());
      }
    return field;
  }

  template class HarmonicExtension<1>;
  template class HarmonicExtension<2>;
  template class HarmonicExtension<3>;
} // namespace dtm::internal
