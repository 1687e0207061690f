// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/algebra/eim.h>
#include <dtm/algebra/pod.h>
#include <dtm/base/errors.h>
#include <dtm/base/sampling.h>
#include <dtm/geometry/boundary_extension.h>
#include <dtm/geometry/cell_locator.h>
#include <dtm/geometry/deformed_mesh.h>
#include <dtm/geometry/round_off.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>

namespace dtm
{
  namespace internal
  {
    namespace
    {
      /** The nodes on the boundary, and the moving boundary of those on one. */
      template <int dim>
      std::map<unsigned int, std::optional<dealii::types::boundary_id>>
      boundary_nodes(
        const DeformedMesh<dim>                                 &mesh,
        const typename BoundaryExtensionMap<dim>::Displacements &displacements)
      {
        const auto &element = mesh.node_element();
        std::map<unsigned int, std::optional<dealii::types::boundary_id>> nodes;
        for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
          for (const unsigned int f : mesh.cells()[k]->face_indices())
            for (unsigned int j = 0; mesh.cells()[k]->at_boundary(f) &&
                                     j < element.n_dofs_per_face(f);
                 ++j)
              {
                auto &mover = nodes[mesh.node_set()
                                      .slots[k * element.n_dofs_per_cell() +
                                             element.face_to_cell_index(j, f)]];
                if (const auto id = mesh.cells()[k]->face(f)->boundary_id();
                    displacements.count(id) > 0 && (!mover || id < *mover))
                  mover = id;
              }
        return nodes;
      }

      /** Gives the columns of @p values their harmonic values at free nodes. */
      template <int dim>
      void
      extend_harmonically(const DeformedMesh<dim>       &mesh,
                          const dealii::Quadrature<dim> &quadrature,
                          const std::vector<bool>       &is_given,
                          Matrix                        &values)
      {
        using namespace dealii;
        const auto               &element = mesh.node_element();
        const NodeSet            &nodes   = mesh.node_set();
        AffineConstraints<double> hanging;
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
        DynamicSparsityPattern dynamic(values.rows());
        for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
          hanging.add_entries_local_to_global(nodes_of(k), dynamic);
        SparsityPattern pattern;
        pattern.copy_from(dynamic);

        SparseMatrix<double> matrix(pattern);
        FEValues<dim>        shapes(mesh.mapping(),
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
                                         shapes.shape_grad(j, q) *
                                         shapes.JxW(q);
              }
            cell_matrix /= std::pow(volume, 1. / dim);
            hanging.distribute_local_to_global(
              cell_matrix, nodes_of(k), matrix);
          }

        std::vector<Vector<double>> loads(values.cols(),
                                          Vector<double>(values.rows()));
        for (auto &entry : matrix)
          if (is_given[entry.row()] || is_given[entry.column()])
            {
              for (Index m = 0; m < values.cols() && !is_given[entry.row()];
                   ++m)
                loads[m][entry.row()] -=
                  entry.value() * values(entry.column(), m);
              if (entry.row() != entry.column())
                entry.value() = 0;
            }

        PreconditionSSOR<SparseMatrix<double>> preconditioner;
        preconditioner.initialize(matrix, 1.5);
        for (Index m = 0; m < values.cols(); ++m)
          {
            Vector<double> solution(values.rows());
            SolverControl  control(
              100000, 1e-13 * loads[m].l2_norm(), false, false);
            SolverCG<>(control).solve(
              matrix, solution, loads[m], preconditioner);
            for (Index i = 0; i < values.rows(); ++i)
              solution[i] = is_given[i] ? values(i, m) : solution[i];
            hanging.distribute(solution);
            std::copy(solution.begin(), solution.end(), values.col(m).begin());
          }
      }

      /** A basis for every component of the displacements across the box. */
      template <int dim, typename Displacement>
      Matrix
      displacement_modes(const Index         n_nodes,
                         const Displacement &displacement,
                         const ParameterBox &box,
                         const double        round_off)
      {
        for (unsigned int n = 64;; n *= 4)
          {
            Matrix samples(n_nodes, dim * n);
            Index  column = 0;
            for (const Parameter &mu :
                 sample(box, Sampling::latin_hypercube, n))
              {
                for (Index i = 0; i < n_nodes; ++i)
                  {
                    const dealii::Tensor<1, dim> shift = displacement(i, mu);
                    for (unsigned int d = 0; d < dim; ++d)
                      samples(i, column + d) = shift[d];
                  }
                column += dim;
              }
            require(samples.allFinite(),
                    "A boundary's displacement is NaN or infinite in the "
                    "parameter box. Mend it.");
            // A formula in site coordinates is noisy in its last digits.
            const double noise =
              round_off * round_off * double(samples.size()) /
              (samples.squaredNorm() + std::numeric_limits<double>::min());
            Matrix modes = pod(samples, {}, std::max(1e-20, noise)).modes;
            if (2 * modes.cols() <= n || modes.cols() == n_nodes)
              return modes;
            require(n < 1000,
                    "The boundaries' displacement needs over 500 terms. Make "
                    "it smoother in the parameters, or use another shape map.");
          }
      }
    } // namespace
  }   // namespace internal

  template <int dim>
  struct BoundaryExtensionMap<dim>::Extensions
  {
    std::unique_ptr<dealii::FiniteElement<dim>> element;
    internal::CellLocator<dim>                  locator;
    std::vector<unsigned int>                   slots;

    /** A row for each node, and a column for each term. */
    internal::Matrix values;

    /** Where each term's displacement is taken. */
    std::vector<std::pair<dealii::types::boundary_id, dealii::Point<dim>>>
      sources;
  };

  template <int dim>
  BoundaryExtensionMap<dim>::BoundaryExtensionMap(
    const dealii::Triangulation<dim> &triangulation,
    const Displacements              &displacements,
    const ParameterBox               &box)
    : displacements(displacements)
    , box(box)
    , extensions(extend(triangulation))
  {
  }

  template <int dim>
  BoundaryExtensionMap<dim>::BoundaryExtensionMap(
    std::function<void(dealii::Triangulation<dim> &)> make_mesh,
    Displacements                                     displacements,
    ParameterBox                                      box)
    : make_mesh(std::move(make_mesh))
    , displacements(std::move(displacements))
    , box(std::move(box))
  {
  }

  template <int dim>
  std::shared_ptr<const typename BoundaryExtensionMap<dim>::Extensions>
  BoundaryExtensionMap<dim>::extend(
    const dealii::Triangulation<dim> &triangulation) const
  {
    using namespace internal;
    require(dynamic_cast<const dealii::parallel::TriangulationBase<dim> *>(
              &triangulation) == nullptr,
            "A boundary extension needs a serial mesh. Give it a coarse one.");
    const auto ids = triangulation.get_boundary_ids();
    for (const auto &entry : displacements)
      require(std::count(ids.begin(), ids.end(), entry.first) > 0,
              "There is a displacement for boundary ",
              entry.first,
              ", but no face of the mesh has that boundary id.");

    const auto type       = triangulation.get_reference_cells().at(0);
    auto       element    = node_element<dim>(type, 2);
    const auto quadrature = type.template get_gauss_type_quadrature<dim>(3);
    DeformedMesh<dim> mesh(
      triangulation,
      *element,
      std::make_shared<MovingNodes<dim>>(
        mesh_nodes<dim>(triangulation, *element, nullptr), nullptr),
      quadrature);
    if (const auto inversion = mesh.move_to_reference())
      throw InvertedCellError(
        inversion->describe(dim, inversion->cell, "the reference shape"));
    const auto &points = mesh.node_positions();

    std::vector<bool>                       is_given(points.size(), false);
    std::vector<unsigned int>               moving;
    std::vector<dealii::types::boundary_id> movers;
    for (const auto &[node, mover] : boundary_nodes(mesh, displacements))
      {
        is_given[node] = true;
        if (mover)
          {
            moving.push_back(node);
            movers.push_back(*mover);
          }
      }

    const Matrix modes = displacement_modes<dim>(
      Index(moving.size()),
      [&](const Index i, const Parameter &mu) {
        return displacements.at(movers[i])(points[moving[i]], mu);
      },
      box,
      round_off_at(points.front()));
    const auto                    chosen = eim_points(modes);
    decltype(Extensions::sources) sources;
    sources.reserve(chosen.size());
    for (const unsigned int i : chosen)
      sources.emplace_back(movers[i], points[moving[i]]);

    Matrix values              = Matrix::Zero(points.size(), modes.cols());
    values(moving, Eigen::all) = cardinal_basis(modes, chosen);
    extend_harmonically(mesh, quadrature, is_given, values);
    return std::make_shared<Extensions>(Extensions{std::move(element),
                                                   mesh.locator(),
                                                   mesh.node_set().slots,
                                                   std::move(values),
                                                   std::move(sources)});
  }

  template <int dim>
  std::vector<double>
  BoundaryExtensionMap<dim>::tabulate(
    const std::vector<dealii::Point<dim>> &nodes) const
  {
    if (const std::lock_guard lock(mutex); !extensions)
      {
        dealii::Triangulation<dim> triangulation;
        make_mesh(triangulation);
        extensions = extend(triangulation);
      }

    const auto &[element, locator, slots, values, sources] = *extensions;
    internal::Matrix table =
      internal::Matrix::Zero(1 + dim + nodes.size(), sources.size());
    for (std::size_t m = 0; m < sources.size(); ++m)
      {
        table(0, m) = sources[m].first;
        std::copy_n(&sources[m].second[0], dim, &table(1, m));
      }
    for (std::size_t k = 0; k < nodes.size(); ++k)
      {
        const auto [cell, xi] = locator.nearest(nodes[k]);
        for (unsigned int i = 0, n = element->n_dofs_per_cell(); i < n; ++i)
          table.row(1 + dim + k) +=
            element->shape_value(i, xi) * values.row(slots[cell * n + i]);
      }
    return {table.data(), table.data() + table.size()};
  }

  template <int dim>
  typename ShapeMap<dim>::Displacement
  BoundaryExtensionMap<dim>::bind(
    const std::vector<dealii::Point<dim>> &nodes) const
  {
    return bind_table(nodes, tabulate(nodes));
  }

  template <int dim>
  typename ShapeMap<dim>::Displacement
  BoundaryExtensionMap<dim>::bind_table(
    const std::vector<dealii::Point<dim>> &nodes,
    const std::vector<double>             &table) const
  {
    const std::size_t        length = 1 + dim + nodes.size();
    std::vector<Motion<dim>> motions;
    for (std::size_t first = 0; first < table.size(); first += length)
      {
        const auto mover = std::find_if(
          displacements.begin(), displacements.end(), [&](const auto &entry) {
            return entry.first == table[first];
          });
        internal::require(
          table.size() % length == 0 && mover != displacements.end(),
          "The model was trained with another shape map. Use that one.");
        dealii::Point<dim> x;
        std::copy_n(&table[first + 1], dim, &x[0]);
        motions.emplace_back(
          [mover, x](const Parameter &mu) { return mover->second(x, mu); });
      }
    return internal::bind_controls<dim>(
      std::move(motions),
      nodes.size(),
      [&](const unsigned int i, auto &weights) {
        for (std::size_t m = 0; m < weights.size(); ++m)
          weights[m] = table[m * length + 1 + dim + i];
      });
  }

  template class BoundaryExtensionMap<1>;
  template class BoundaryExtensionMap<2>;
  template class BoundaryExtensionMap<3>;
} // namespace dtm
