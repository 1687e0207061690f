// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/online/cell_sample.h>

namespace dtm::internal
{
  CellSample
  CellSample::select(const Column &new_weights, const Matrix &new_test) const
  {
    AssertDimension(new_weights.size(), n_cells());
    if (n_cells() == 0)
      return {{}, {}, nodes, basis, new_test, walls};

    CellSample                result;
    const Index               n_dofs = basis.rows() / n_cells();
    std::vector<unsigned int> cells;
    std::vector<Index>        rows;
    for (unsigned int k = 0; k < n_cells(); ++k)
      if (new_weights[k] != 0)
        {
          cells.push_back(k);
          result.labels.push_back(labels[k]);
          result.weights.push_back(new_weights[k]);
          for (Index i = 0; i < n_dofs; ++i)
            rows.push_back(k * n_dofs + i);
        }
    result.nodes = nodes.select(cells, nodes.slots.size() / n_cells());
    result.basis = basis(rows, Eigen::all);
    result.test  = new_test(rows, Eigen::all);
    result.walls = walls;
    return result;
  }

  CellSample
  CellSample::gather(const Communicator &communicator) const
  {
    return {communicator.concatenate(labels),
            communicator.concatenate(weights),
            nodes.gather(communicator),
            gather_rows(communicator, basis),
            gather_rows(communicator, test),
            walls};
  }
} // namespace dtm::internal
