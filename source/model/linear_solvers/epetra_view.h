// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_MultiVector.h>

namespace dtm::internal
{
  /** Our columns as Epetra's vectors on a map. They share the numbers. */
  inline Epetra_MultiVector
  epetra_view(const Epetra_Map &map, const MatrixView &columns)
  {
    // Epetra wants a pointer even on a rank without rows.
    static double nothing = 0;
    return {Epetra_DataAccess::View,
            map,
            columns.size() > 0 ? const_cast<double *>(columns.data()) :
                                 &nothing,
            int(columns.outerStride()),
            int(columns.cols())};
  }

  /** The same, for a square matrix. */
  inline Epetra_MultiVector
  epetra_view(const Epetra_CrsMatrix &matrix, const MatrixView &columns)
  {
    return epetra_view(matrix.DomainMap(), columns);
  }

  /** The @p matrix, or its transpose, times each column. */
  inline Matrix
  times(const Epetra_CrsMatrix &matrix,
        const MatrixView       &columns,
        const bool              transposed = false)
  {
    const Epetra_Map &from =
      transposed ? matrix.RangeMap() : matrix.DomainMap();
    const Epetra_Map &to = transposed ? matrix.DomainMap() : matrix.RangeMap();
    Matrix            result(to.NumMyElements(), columns.cols());
    if (columns.cols() > 0)
      {
        auto destination = epetra_view(to, result);
        matrix.Multiply(transposed, epetra_view(from, columns), destination);
      }
    return result;
  }

  /** This rank's rows of a matrix, as its compressed arrays. */
  struct EpetraRows
  {
    explicit EpetraRows(const Epetra_CrsMatrix &matrix)
    {
      if (matrix.NumMyRows() > 0)
        AssertThrow(matrix.ExtractCrsDataPointers(starts, columns, values) == 0,
                    dealii::ExcInternalError());
    }

    int    *starts  = nullptr;
    int    *columns = nullptr;
    double *values  = nullptr;
  };
} // namespace dtm::internal
