// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/scales/solution_norm.h"

#include "geometry/cells/element_parts.h"
#include "model/assembly/mesh_assembler.h"

namespace dtm::internal
{
  using namespace dealii;

  namespace
  {
    /** The value of shape function @p i, then its gradient, its divergence or
     * its curl. */
    template <int dim>
    void
    write_shape(const FEValues<dim> &values,
                const unsigned int   i,
                const unsigned int   q,
                const double         of_value,
                const double         of_derivative,
                double              *entries)
    {
      const auto &element = values.get_fe();
      if (element.is_primitive(i))
        {
          *entries++ = of_value * values.shape_value(i, q);
          for (unsigned int d = 0; d < dim; ++d)
            *entries++ = of_derivative * values.shape_grad(i, q)[d];
          return;
        }
      const unsigned int first = component_of(element, i);
      const auto        &field = values[FEValuesExtractors::Vector(first)];
      for (unsigned int d = 0; d < dim; ++d)
        *entries++ = of_value * field.value(i, q)[d];
      const Tensor<2, dim> gradient = of_derivative * field.gradient(i, q);
      if (kind_of(element, first) == DofKind::flux)
        *entries = trace(gradient);
      else
        for (unsigned int d = 0; d < dim; ++d)
          for (unsigned int e = 0; e < d; ++e)
            *entries++ = gradient[d][e] - gradient[e][d];
    }

    template <int dim>
    class GramKernel : public LinearKernel<dim>
    {
    public:
      GramKernel(const std::vector<Field> &fields,
                 const double              length,
                 const bool                with_jumps)
        : with_jumps(with_jumps)
      {
        for (const Field &field : fields)
          {
            const bool is_h1 = field.norm == Field::Norm::h1;
            mass.insert(mass.end(),
                        field.n_components,
                        is_h1 ? 1 / (length * length) : 1);
            stiffness.insert(
              stiffness.end(), field.n_components, is_h1 ? 1 : 0);
          }
      }

      bool
      is_thread_safe() const override
      {
        return true;
      }

      void
      assemble(const CellView<dim> &cell,
               FullMatrix<double>  &matrix,
               Vector<double> & /*rhs*/) const override
      {
        const auto &values  = cell.fe_values();
        const auto &element = values.get_fe();
        // Each product of two columns is then an entry.
        const unsigned int per_point =
          element.is_primitive() ? 1 + dim : 2 * dim;
        Matrix shapes = Matrix::Zero(per_point * values.n_quadrature_points,
                                     values.dofs_per_cell);
        std::vector<unsigned int> components;
        for (const unsigned int i : values.dof_indices())
          {
            const unsigned int c =
              components.emplace_back(component_of(element, i));
            const double of_value    = std::sqrt(mass[c]),
                         of_gradient = std::sqrt(stiffness[c]);
            for (const unsigned int q : values.quadrature_point_indices())
              {
                const double root = std::sqrt(values.JxW(q));
                write_shape(values,
                            i,
                            q,
                            root * of_value,
                            root * of_gradient,
                            &shapes(per_point * q, i));
              }
            for (unsigned int j = 0; j <= i; ++j)
              if (components[j] == c)
                matrix(i, j) = matrix(j, i) = shapes.col(i).dot(shapes.col(j));
          }
      }

      UpdateFlags
      interior_face_update_flags() const override
      {
        return with_jumps ? update_values : update_default;
      }

      /** A discontinuous field's H1 norm counts its jumps, over the width. */
      void
      assemble_interior_face(const FaceView<dim> &face,
                             FullMatrix<double>  &matrix,
                             Vector<double> & /*rhs*/) const override
      {
        const auto        &element = face.fe_values(0).get_fe();
        const unsigned int n       = element.n_dofs_per_cell();
        const double penalty = (element.degree + 1) * (element.degree + 1) /
                               std::min(face.cell_width(0), face.cell_width(1));
        const auto jump = [&](const unsigned int i, const unsigned int q) {
          return (i < n ? 1 : -1) * face.fe_values(i / n).shape_value(i % n, q);
        };
        for (unsigned int i = 0; i < 2 * n; ++i)
          for (unsigned int j = 0; j < 2 * n; ++j)
            if (const unsigned int c = component_of(element, i % n);
                element.is_primitive(i % n) &&
                c == component_of(element, j % n))
              for (unsigned int q = 0; q < face.n_quadrature_points(); ++q)
                matrix(i, j) += stiffness[c] * penalty * jump(i, q) *
                                jump(j, q) * face.JxW(q);
      }

    private:
      bool                with_jumps;
      std::vector<double> mass;
      std::vector<double> stiffness;
    };

    template <int dim>
    class BoundaryMassKernel : public LinearKernel<dim>
    {
    public:
      explicit BoundaryMassKernel(
        const std::vector<DirichletCondition<dim>> &conditions)
        : conditions(conditions)
      {
      }

      bool
      is_thread_safe() const override
      {
        return true;
      }

      UpdateFlags
      face_update_flags() const override
      {
        return update_values | update_JxW_values;
      }

      void
      assemble(const CellView<dim> &cell,
               FullMatrix<double>  &matrix,
               Vector<double> & /*rhs*/) const override
      {
        for (unsigned int f = 0; f < cell.n_faces(); ++f)
          for (const auto &condition : conditions)
            if (cell.boundary_id(f) == condition.boundary_id && !condition.at)
              add_face(cell.face_values(f), condition.components, matrix);
      }

    private:
      static void
      add_face(const FEFaceValues<dim> &values,
               const ComponentMask     &components,
               FullMatrix<double>      &matrix)
      {
        for (const unsigned int i : values.dof_indices())
          {
            const auto        &element = values.get_fe();
            const unsigned int first   = component_of(element, i);
            for (const unsigned int j : values.dof_indices())
              if (components[first] && component_of(element, j) == first)
                for (unsigned int c = first;
                     c < first + element.n_nonzero_components(i);
                     ++c)
                  for (const unsigned int q : values.quadrature_point_indices())
                    matrix(i, j) += values.shape_value_component(i, q, c) *
                                    values.shape_value_component(j, q, c) *
                                    values.JxW(q);
          }
      }

      const std::vector<DirichletCondition<dim>> &conditions;
    };

    template <int dim>
    std::unique_ptr<SparseSystem>
    reference_matrix(Discretization<dim>   &discretization,
                     const CellKernel<dim> &kernel,
                     const bool             constrained)
    {
      discretization.move_to_reference();
      auto matrix = discretization.make_system(constrained, true, true);
      MeshAssembler<dim>(discretization, kernel)
        .assemble(Column::Zero(discretization.space.n_owned()), matrix.get());
      return matrix;
    }

    /** The vectors that are zero but for the Dirichlet values and their ties.
     */
    template <int dim>
    Matrix
    padded(const Discretization<dim> &discretization,
           const MatrixView          &dirichlet_values)
    {
      Matrix vectors =
        Matrix::Zero(discretization.space.n_owned(), dirichlet_values.cols());
      for (Index k = 0; k < vectors.cols(); ++k)
        discretization.impose(dirichlet_values.col(k), vectors.col(k));
      return vectors;
    }

    /** The transpose of padded(). */
    template <int dim>
    Matrix
    dirichlet_rows(const Discretization<dim> &discretization, Matrix vectors)
    {
      for (Index k = 0; k < vectors.cols(); ++k)
        discretization.space.fold(vectors.col(k));
      return vectors(discretization.dirichlet.dofs, Eigen::all);
    }
  } // namespace

  template <int dim>
  SolutionNorm<dim>::SolutionNorm(Discretization<dim> &discretization)
    : discretization(discretization)
    , masks(discretization.field_masks())
    , weights(Column::Ones(discretization.space.n_owned()))
    , equation_weights(weights)
  {
    const GramKernel<dim> kernel(
      discretization.problem.fields,
      discretization.scales.length,
      has_interior_faces(*discretization.problem.kernel));
    gram             = reference_matrix(discretization, kernel, false);
    constrained_gram = reference_matrix(discretization, kernel, true);
  }

  template <int dim>
  void
  SolutionNorm<dim>::set_weights(const FieldValues &of_fields,
                                 const FieldValues &of_equations)
  {
    // The fields do not couple in the product, so its factors stay as they are.
    weights.setZero();
    equation_weights.setZero();
    for (std::size_t f = 0; f < masks.size(); ++f)
      {
        weights += of_fields[f] * masks[f];
        equation_weights += of_equations[f] * masks[f];
      }
  }

  template <int dim>
  Matrix
  SolutionNorm<dim>::balanced(Matrix residuals) const
  {
    residuals.array().colwise() *= equation_weights.array();
    return residuals;
  }

  template <int dim>
  Matrix
  SolutionNorm<dim>::without_means(Matrix vectors) const
  {
    const DofSpace &space = discretization.space;
    for (unsigned int c = 0; c < discretization.problem.element->n_components();
         ++c)
      for (auto vector : vectors.colwise())
        vector -=
          mean_of(space, discretization.scales, vector, c) * space.constant(c);
    return vectors;
  }

  template <int dim>
  FieldNorms
  SolutionNorm<dim>::field_norms(const ColumnView &vector) const
  {
    // Apart, an offset cannot drown the variation in round-off.
    Matrix parts(vector.size(), 2);
    parts.col(0)          = without_means(vector);
    parts.col(1)          = vector - parts.col(0);
    const Matrix products = parts.cwiseProduct(inner_product().apply(parts));

    Matrix squares(masks.size(), 2);
    for (std::size_t f = 0; f < masks.size(); ++f)
      squares.row(f) = masks[f].transpose() * products;
    discretization.space.communicator().sum(squares.data(), squares.size());
    squares = squares.cwiseAbs();
    return {squares.col(0).cwiseSqrt(), squares.rowwise().sum().cwiseSqrt()};
  }

  template <int dim>
  InnerProduct
  SolutionNorm<dim>::inner_product() const
  {
    return {[this](const MatrixView &v) {
              Matrix products = gram->multiply(v);
              products.array().colwise() *= weights.array();
              return products;
            },
            discretization.space.communicator()};
  }

  template <int dim>
  Matrix
  SolutionNorm<dim>::riesz(Matrix residuals, const double tolerance) const
  {
    residuals.array().colwise() /= weights.array();
    return constrained_gram->solve(std::move(residuals), tolerance);
  }

  template <int dim>
  Matrix
  SolutionNorm<dim>::extend(const MatrixView &dirichlet_values) const
  {
    const Matrix rough = padded(discretization, dirichlet_values);
    return rough - constrained_gram->solve(gram->multiply(rough));
  }

  template <int dim>
  Matrix
  SolutionNorm<dim>::lift(const MatrixView &dirichlet_values) const
  {
    Matrix levels(discretization.space.n_owned(), dirichlet_values.cols());
    for (Index k = 0; k < levels.cols(); ++k)
      levels.col(k) = discretization.boundary_levels(dirichlet_values.col(k));
    return levels + extend(dirichlet_values -
                           levels(discretization.dirichlet.dofs, Eigen::all));
  }

  template <int dim>
  InnerProduct
  SolutionNorm<dim>::extension_product() const
  {
    return {[this](const MatrixView &h) {
              return dirichlet_rows(discretization,
                                    inner_product().apply(extend(h)));
            },
            discretization.space.communicator()};
  }

  template <int dim>
  InnerProduct
  boundary_product(Discretization<dim> &discretization)
  {
    const std::shared_ptr<const SparseSystem> mass = reference_matrix(
      discretization,
      BoundaryMassKernel<dim>(discretization.problem.dirichlet),
      false);
    return {[mass, &discretization](const MatrixView &h) {
              return dirichlet_rows(discretization,
                                    mass->multiply(padded(discretization, h)));
            },
            discretization.space.communicator()};
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template class SolutionNorm<dim>;                                            \
  template InnerProduct boundary_product(Discretization<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
