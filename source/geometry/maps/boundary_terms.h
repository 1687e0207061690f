// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/boundary_extension.h>

#include "geometry/cells/cell_locator.h"

namespace dtm::internal
{
  /**
   * The displacement of a BoundaryExtensionMap, as a sum of terms. Each is the
   * given displacement at one point of the boundary, times a weight that varies
   * over the mesh. Where boundaries slide, that weight is a matrix.
   */
  template <int dim>
  struct BoundaryTerms
  {
    using Map = BoundaryExtensionMap<dim>;

    BoundaryTerms(const dealii::Triangulation<dim>  &triangulation,
                  const typename Map::Displacements &displacements,
                  const typename Map::Sliding       &sliding,
                  const ParameterBox                &box);

    /** The numbers in one weight. A matrix is stored by columns. */
    static unsigned int
    width_for(const typename Map::Sliding &sliding)
    {
      return sliding.boundaries.empty() ? 1 : dim * dim;
    }

    std::unique_ptr<dealii::FiniteElement<dim>> element;
    std::optional<CellLocator<dim>>             locator;
    std::vector<unsigned int>                   slots;

    /** A row for each node, with one term's weight after the other. */
    Matrix weights;

    /** Where each term's displacement is taken. */
    std::vector<std::pair<dealii::types::boundary_id, dealii::Point<dim>>>
      sources;
  };
} // namespace dtm::internal
