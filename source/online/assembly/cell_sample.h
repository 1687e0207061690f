// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/cell_label.h>
#include <dtm/detail/interior_face.h>

#include "geometry/cells/cell_marks.h"
#include "geometry/nodes/node_set.h"

namespace dtm::internal
{
  /**
   * Weighted cells, with all that is needed to integrate over them without the
   * mesh that they came from: one quadrature rule of a reduced model.
   */
  struct CellSample
  {
    std::vector<CellLabel> labels;

    /** The paper's rho. It is 0 for a cell that is only a neighbour. */
    std::vector<double> weights;

    /** The slots hold one cell's nodes after the other. */
    NodeSet nodes;

    /** The modes (Z), then the lift (W), in cell-wise form. */
    Matrix basis;

    /** The functions that test the residual, in cell-wise form. */
    Matrix test;

    /** The wall segments that can be nearest to the cells: two slots each. */
    NodeSet walls;

    /** Those of the weighted cells, if the kernel has terms on them. */
    std::vector<InteriorFace> faces = {};

    // Pointwise physics cannot ask for these two, and earlier formats lack
    // them.

    std::vector<CellMarks> marks = {};

    /** The global indices of the cells' dofs: one column in cell-wise form, or
     * none. */
    Matrix dofs = {};

    /** Each of its two cells owns half of a face's term. */
    double
    weight_of(const InteriorFace &face) const
    {
      return (weights[face.cells[0]] + weights[face.cells[1]]) / 2;
    }

    unsigned int
    n_weighted() const
    {
      return n_cells() - std::count(weights.begin(), weights.end(), 0.);
    }

    unsigned int
    n_cells() const
    {
      return labels.size();
    }

    /** These cells, in this order, with the faces between them and new tests.
     */
    CellSample
    subset(const std::vector<unsigned int> &cells,
           const Matrix                    &new_test) const;

    /**
     * The cells whose new weight is not zero and their neighbours, with new
     * tests and all walls. Missing weights are zero.
     */
    CellSample
    select(const Column &new_weights, const Matrix &new_test) const;

    /** All ranks' cells, on every rank. */
    CellSample
    gather(const Communicator &communicator) const;
  };
} // namespace dtm::internal
