// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/cell_label.h>
#include <dtm/detail/interior_face.h>

#include "geometry/cells/cell_marks.h"
#include "geometry/nodes/node_set.h"

namespace dtm::internal
{
  /**
   * Weighted cells or points, with all that is needed to integrate over them
   * without the mesh that they came from: one quadrature rule of a reduced
   * model.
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

    /** The pieces of the walls that can be nearest to the cells. */
    NodeSet walls;

    /** Those of the weighted cells, if the kernel has terms on them. */
    std::vector<InteriorFace> faces = {};

    // Pointwise physics cannot ask for these two, and earlier formats lack
    // them.

    std::vector<CellMarks> marks = {};

    /** The global indices of the cells' dofs: one column in cell-wise form, or
     * none. */
    Matrix dofs = {};

    /**
     * A rule on points has a column for each cell: the factors on the JxW of
     * its quadrature points, then of those of each face if the physics has
     * boundary terms. Its cells have the weight 1.
     */
    Matrix point_weights = {};

    bool
    is_on_points() const
    {
      return point_weights.size() > 0;
    }

    /** Those with a weight, if each cell has @p points_per_cell. */
    unsigned int
    n_points(const unsigned int points_per_cell) const
    {
      return is_on_points() ? (point_weights.array() != 0).count() :
                              n_weighted() * points_per_cell;
    }

    /** Whether the tests are the leading @p n_modes of the basis. */
    bool
    is_galerkin(const unsigned int n_modes) const
    {
      return test.cols() == n_modes && test == basis.leftCols(n_modes);
    }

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
           const MatrixView                &new_test) const;

    /**
     * The cells whose new weight is not zero and their neighbours, with new
     * tests and all walls. Missing weights are zero.
     */
    CellSample
    select(const Column &new_weights, const MatrixView &new_test) const;

    /** The cells of a rule on points that have any. */
    CellSample
    without_empty_cells() const;

    /** All ranks' cells, on every rank, for a rule on cells. */
    CellSample
    gather(const Communicator &communicator) const;
  };
} // namespace dtm::internal
