// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/cell_label.h>

#include "model/space/dof_space.h"
#include "online/model_file/hdf5_file.h"

namespace dtm::internal
{
  /** Vectors on a mesh, keyed by cell so that any partition can read them. */
  struct FieldBasis
  {
    /** The datasets of `cells`, `basis` and `test`. The last may be empty. */
    using Names = std::array<std::string, 3>;

    FieldBasis() = default;

    /** Of one rank's cells. */
    FieldBasis(const std::vector<CellLabel> &labels,
               Matrix                        basis,
               Matrix                        test,
               const Communicator           &communicator);

    /** All ranks' cells, on every rank. */
    FieldBasis
    gather() const;

    /** The rows of the given cells. Throws an InputError if one is missing. */
    std::vector<Index>
    rows_of(const std::vector<CellLabel> &labels) const;

    /**
     * Replaces a file by one with these vectors, and all that @p add_head
     * writes. It is collective. Rank 0 writes the ranks' parts one by one.
     */
    void
    write(const std::filesystem::path           &path,
          const std::string                     &what,
          const Names                           &names,
          const std::function<void(Hdf5File &)> &add_head) const;

    /** Reads the given cells, a block at a time, or all if that is null. */
    static FieldBasis
    read(const Hdf5File               &file,
         const Names                  &names,
         Index                         dofs_per_cell,
         const std::vector<CellLabel> *labels);

    std::vector<CellKey> cells;

    /** The modes and the lift, or a snapshot, in cell-wise form. */
    Matrix basis;

    /** LSPG's test functions, for a solve on all cells. Empty for Galerkin. */
    Matrix test;

    /** The ranks over which the cells are spread. */
    Communicator communicator{};
  };
} // namespace dtm::internal
