// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/linear_solvers/system_matrix.h"

#include "geometry/cells/element_parts.h"
#include "model/linear_solvers/epetra_view.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <Epetra_Import.h>
#include <Epetra_Vector.h>

namespace dtm::internal
{
  using namespace dealii;

  std::unique_lock<std::recursive_mutex>
  lock_linear_algebra()
  {
    static std::recursive_mutex mutex;
    return std::unique_lock(mutex);
  }

  struct SystemMatrix::Storage
  {
    const std::vector<types::global_dof_index> &
    dofs_of(const DofSpace                              &space,
            const dealii::ArrayView<const unsigned int> &cells)
    {
      dofs.clear();
      for (const unsigned int cell : cells)
        for (unsigned int i = 0; i < space.dofs_per_cell(); ++i)
          dofs.push_back(space.global_index(space.dof(cell, i)));
      return dofs;
    }

    TrilinosWrappers::SparseMatrix       matrix;
    AffineConstraints<double>            no_constraints;
    std::vector<types::global_dof_index> dofs;
    FullMatrix<double>                   local_matrix;

    /** Of the dofs of two cells, one after the other. */
    std::vector<Index> components;
    Index              n_components = 0;
    Matrix             sizes;
    Matrix             block_sizes;

    bool has_met_nan = false;

    /** For each owned cell and local entry, its place in its row. */
    std::vector<std::uint16_t> places;
    std::vector<bool>          is_located;
    static constexpr auto nowhere = std::numeric_limits<std::uint16_t>::max();

    /** Whether each owned dof is constrained to zero. */
    std::vector<bool> is_held;
  };

  template <int dim>
  SystemMatrix::SystemMatrix(const DoFHandler<dim>           &dof_handler,
                             const DofSpace                  &space,
                             const std::vector<InteriorFace> &faces,
                             const Pattern                   &pattern)
    : space(space)
    , pattern(pattern)
  {
    ensure_mpi_is_running();
    const auto lock = lock_linear_algebra();
    storage         = std::make_unique<Storage>();
    storage->no_constraints.close();

    const IndexSet &owned = dof_handler.locally_owned_dofs();
    const IndexSet  relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);
    DynamicSparsityPattern entries(relevant);
    const unsigned int     n_components = dof_handler.get_fe().n_components();
    storage->n_components               = n_components;
    for (unsigned int i = 0; i < 2 * space.dofs_per_cell(); ++i)
      storage->components.push_back(
        component_of(dof_handler.get_fe(), i % space.dofs_per_cell()));

    Table<2, DoFTools::Coupling> couplings(n_components, n_components);
    for (unsigned int i = 0; i < n_components; ++i)
      for (unsigned int j = 0; j < n_components; ++j)
        couplings(i, j) =
          i == j || !pattern.decoupled ? DoFTools::always : DoFTools::none;
    DoFTools::make_sparsity_pattern(
      dof_handler, couplings, entries, constraints(), false);
    for (const InteriorFace &face : faces)
      constraints().add_entries_local_to_global(
        storage->dofs_of(space, {face.cells.data(), 2}), entries, false);
    if (space.communicator().size() > 1)
      SparsityTools::distribute_sparsity_pattern(
        entries, owned, space.communicator().get(), relevant);
    storage->matrix.reinit(owned, owned, entries, space.communicator().get());
  }

  SystemMatrix::~SystemMatrix()
  {
    const auto lock = lock_linear_algebra();
    storage.reset();
  }

  Epetra_CrsMatrix &
  SystemMatrix::epetra() const
  {
    return const_cast<Epetra_CrsMatrix &>(storage->matrix.trilinos_matrix());
  }

  const AffineConstraints<double> &
  SystemMatrix::constraints() const
  {
    return pattern.constrained ? space.homogeneous_constraints() :
                                 storage->no_constraints;
  }

  void
  SystemMatrix::locate_entries()
  {
    const Epetra_CrsMatrix &matrix = epetra();
    if (matrix.MaxNumEntries() >= Storage::nowhere)
      return;

    // Epetra's rows are the owned dofs in their order, and its columns are
    // sorted.
    std::vector<int>  columns(space.n_owned());
    std::vector<bool> is_tied(columns.size());
    storage->is_held.resize(columns.size());
    for (unsigned int dof = 0; dof < columns.size(); ++dof)
      {
        const auto  index   = space.global_index(dof);
        const auto *parents = constraints().get_constraint_entries(index);
        columns[dof] =
          matrix.LCID(static_cast<TrilinosWrappers::types::int_type>(index));
        is_tied[dof]          = parents != nullptr && !parents->empty();
        storage->is_held[dof] = parents != nullptr && parents->empty();
      }

    const EpetraRows  rows(matrix);
    const std::size_t n = space.dofs_per_cell();
    storage->is_located.assign(space.n_cells(), true);
    storage->places.assign(space.n_cells() * n * n, Storage::nowhere);
    for (unsigned int k = 0; k < space.n_cells(); ++k)
      {
        for (unsigned int i = 0; i < n; ++i)
          if (space.dof(k, i) >= columns.size() || is_tied[space.dof(k, i)])
            storage->is_located[k] = false;
        for (unsigned int i = 0; i < n && storage->is_located[k]; ++i)
          {
            const unsigned int row   = space.dof(k, i);
            const int *const   begin = rows.columns + rows.starts[row];
            const int *const   end   = rows.columns + rows.starts[row + 1];
            for (unsigned int j = 0; j < n; ++j)
              if (const unsigned int column = space.dof(k, j);
                  i == j ||
                  !(storage->is_held[row] || storage->is_held[column]))
                {
                  const int *const found =
                    std::lower_bound(begin, end, columns[column]);
                  AssertThrow(found != end && *found == columns[column],
                              ExcInternalError());
                  storage->places[(k * n + i) * n + j] = found - begin;
                }
          }
      }
  }

  void
  SystemMatrix::clear()
  {
    const auto lock = lock_linear_algebra();
    // A decoupled matrix is a norm's, and is assembled only once.
    if (n_changes++ == 0 && !pattern.decoupled)
      locate_entries();
    storage->matrix      = 0;
    storage->has_met_nan = false;
    has_symmetric_parts  = pattern.checks_symmetry;
  }

  void
  SystemMatrix::note_symmetry(const double *entries, const std::size_t n)
  {
    if (!has_symmetric_parts)
      return;

    // An entry's round-off follows its row's other entries for that component.
    // The diagonal may be a penalty, and other components have other units.
    constexpr double round_off  = 1e-12;
    const auto      &components = storage->components;
    Matrix          &sizes      = storage->sizes;
    sizes.setZero(storage->n_components, Index(n));
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = 0; i < n; ++i)
        if (double &size = sizes(components[j], Index(i)); i != j)
          size = std::max(size, std::abs(entries[i * n + j]));

    // All that a row has for another component may cancel, as in a solid. The
    // cell's other rows then show the size of what has cancelled.
    Matrix &blocks = storage->block_sizes;
    blocks.setZero(sizes.rows(), sizes.rows());
    for (std::size_t i = 0; i < n; ++i)
      blocks.col(components[i]) =
        blocks.col(components[i]).cwiseMax(sizes.col(Index(i)));
    for (std::size_t i = 0; i < n; ++i)
      sizes.col(Index(i)) = sizes.col(Index(i)).cwiseMax(
        blocks.col(components[i]).cwiseMin(sizes(components[i], Index(i))));

    bool is_close = true;
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < i; ++j)
        is_close &= std::abs(entries[i * n + j] - entries[j * n + i]) <=
                    round_off * std::min(sizes(components[j], Index(i)),
                                         sizes(components[i], Index(j)));
    has_symmetric_parts = is_close;
  }

  bool
  SystemMatrix::add_in_place(const unsigned int cell, const double *entries)
  {
    const std::size_t n = space.dofs_per_cell();
    if (storage->is_located.empty() || !storage->is_located[cell])
      return false;
    // A held dof keeps only a positive diagonal, which deal.II has to make up
    // if there is none.
    for (unsigned int i = 0; i < n; ++i)
      if (storage->is_held[space.dof(cell, i)] && !(entries[i * n + i] > 0))
        return false;

    const EpetraRows     rows(epetra());
    const std::uint16_t *place = &storage->places[cell * n * n];
    for (unsigned int i = 0; i < n; ++i)
      {
        double *const row = rows.values + rows.starts[space.dof(cell, i)];
        for (unsigned int j = 0; j < n; ++j, ++place, ++entries)
          if (*place != Storage::nowhere)
            row[*place] += *entries;
      }
    return true;
  }

  void
  SystemMatrix::add_by_constraints(const ArrayView<const unsigned int> cells,
                                   const double                       *entries)
  {
    const auto &dofs = storage->dofs_of(space, cells);
    // In Debug, deal.II would abort at NaN.
    if (!Eigen::Map<const Column>(entries, Index(dofs.size() * dofs.size()))
           .allFinite())
      {
        storage->has_met_nan = true;
        return;
      }
    storage->local_matrix.reinit(dofs.size(), dofs.size(), true);
    storage->local_matrix.fill(entries);
    constraints().distribute_local_to_global(
      storage->local_matrix, dofs, storage->matrix);
  }

  void
  SystemMatrix::add_cell(const unsigned int cell, const double *entries)
  {
    note_symmetry(entries, space.dofs_per_cell());
    if (!add_in_place(cell, entries))
      add_by_constraints({&cell, 1}, entries);
  }

  void
  SystemMatrix::add_face(const InteriorFace &face, const double *entries)
  {
    note_symmetry(entries, 2 * space.dofs_per_cell());
    add_by_constraints({face.cells.data(), 2}, entries);
  }

  void
  SystemMatrix::finish()
  {
    const auto lock = lock_linear_algebra();
    storage->matrix.compress(VectorOperation::add);
    has_symmetric_parts =
      space.communicator().sum(has_symmetric_parts ? 0 : 1) == 0;
  }

  Column
  SystemMatrix::diagonal() const
  {
    const auto lock = lock_linear_algebra();
    Column     entries(space.n_owned());
    epetra().ExtractDiagonalCopy(*epetra_view(epetra(), entries)(0));
    return entries;
  }

  void
  SystemMatrix::add_to_diagonal(const ColumnView &values)
  {
    const auto   lock = lock_linear_algebra();
    const Column sums = diagonal() + values;
    epetra().ReplaceDiagonalValues(*epetra_view(epetra(), sums)(0));
    ++n_changes;
  }

  void
  SystemMatrix::add(const double factor, const SystemMatrix &other)
  {
    const auto lock = lock_linear_algebra();
    storage->matrix.add(factor, other.storage->matrix);
    storage->has_met_nan = storage->has_met_nan || other.storage->has_met_nan;
    has_symmetric_parts  = has_symmetric_parts && other.has_symmetric_parts;
    ++n_changes;
  }

  bool
  SystemMatrix::is_finite() const
  {
    const Eigen::Map<const Column> values(EpetraRows(epetra()).values,
                                          epetra().NumMyNonzeros());
    return std::isfinite(space.communicator().sum(
      storage->has_met_nan ? std::numeric_limits<double>::quiet_NaN() :
                             values.sum()));
  }

  Matrix
  SystemMatrix::multiply(const MatrixView &vectors, const bool transposed) const
  {
    const auto lock = lock_linear_algebra();
    return times(epetra(), vectors, transposed);
  }

  Column
  SystemMatrix::multiply_magnitudes(const ColumnView &vector) const
  {
    const auto              lock   = lock_linear_algebra();
    const Epetra_CrsMatrix &matrix = epetra();
    Epetra_Vector           by_column(matrix.ColMap());
    if (matrix.Importer() != nullptr)
      by_column.Import(epetra_view(matrix, vector), *matrix.Importer(), Insert);
    else
      std::copy(vector.begin(), vector.end(), by_column.Values());

    const EpetraRows    rows(matrix);
    const double *const x    = by_column.Values();
    Column              sums = Column::Zero(vector.size());
    for (int row = 0; row < sums.size(); ++row)
      for (int j = rows.starts[row]; j < rows.starts[row + 1]; ++j)
        sums[row] += std::abs(rows.values[j] * x[rows.columns[j]]);
    return sums;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template SystemMatrix::SystemMatrix(const DoFHandler<dim> &,                 \
                                      const DofSpace &,                        \
                                      const std::vector<InteriorFace> &,       \
                                      const Pattern &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
