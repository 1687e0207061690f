// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/interior_face.h>

#include "model/space/dof_space.h"

#include <mutex>

class Epetra_CrsMatrix;

namespace dtm::internal
{
  /** MUMPS and ML have global state, and MPI may serve one thread at a time. */
  std::unique_lock<std::recursive_mutex>
  lock_linear_algebra();

  /**
   * A sparse matrix whose rows are spread as the dofs are. Different threads
   * may use different matrices. All but the adding is collective.
   */
  class SystemMatrix
  {
  public:
    struct Pattern
    {
      /** Whether the space's homogeneous constraints are eliminated. */
      bool constrained = true;

      /** Whether no component couples with another. */
      bool decoupled = false;

      /** Without this, is_symmetric() is false, and an assembly quicker. */
      bool checks_symmetry = true;
    };

    /** The dofs on the two sides of each of the @p faces couple too. */
    template <int dim>
    SystemMatrix(const dealii::DoFHandler<dim>   &dof_handler,
                 const DofSpace                  &space,
                 const std::vector<InteriorFace> &faces,
                 const Pattern                   &pattern);

    SystemMatrix(const SystemMatrix &) = delete;
    SystemMatrix &
    operator=(const SystemMatrix &) = delete;
    ~SystemMatrix();

    /** An assembly is clear(), then each cell and face, and finish(). */
    void
    clear();

    /** The @p entries are a local matrix, by rows. */
    void
    add_cell(unsigned int cell, const double *entries);

    void
    add_face(const InteriorFace &face, const double *entries);

    void
    finish();

    void
    add_to_diagonal(const ColumnView &values);

    /** The @p other has no entry that this one lacks. */
    void
    add(double factor, const SystemMatrix &other);

    /** The matrix, or its transpose, times each column. */
    Matrix
    multiply(const MatrixView &vectors, bool transposed = false) const;

    /** The same with the size of each entry: how large the rows' terms are. */
    Column
    multiply_magnitudes(const ColumnView &vector) const;

    Column
    diagonal() const;

    bool
    is_finite() const;

    /** Whether each of its local matrices was, up to round-off. */
    bool
    is_symmetric() const
    {
      return has_symmetric_parts;
    }

    /** It grows with each change of the entries. */
    std::uint64_t
    version() const
    {
      return n_changes;
    }

    /** For the solvers. */
    Epetra_CrsMatrix &
    epetra() const;

    const DofSpace &space;

  private:
    struct Storage;

    /** Finds the entries of each cell whose dofs are owned, and not tied. */
    void
    locate_entries();

    /** False if the cell needs add_by_constraints(). */
    bool
    add_in_place(unsigned int cell, const double *entries);

    void
    add_by_constraints(dealii::ArrayView<const unsigned int> cells,
                       const double                         *entries);

    void
    note_symmetry(const double *entries, std::size_t n);

    const dealii::AffineConstraints<double> &
    constraints() const;

    const Pattern            pattern;
    std::unique_ptr<Storage> storage;
    bool                     has_symmetric_parts = true;
    std::uint64_t            n_changes           = 0;
  };
} // namespace dtm::internal
