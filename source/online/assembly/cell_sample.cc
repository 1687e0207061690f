// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/assembly/cell_sample.h"

namespace dtm::internal
{
  CellSample
  CellSample::subset(const std::vector<unsigned int> &cells,
                     const MatrixView                &new_test) const
  {
    if (n_cells() == 0)
      return {{}, {}, nodes, basis, new_test, walls, {}, {}, dofs};

    constexpr auto            left_out = dealii::numbers::invalid_unsigned_int;
    CellSample                result;
    const Index               n_dofs = basis.rows() / n_cells();
    std::vector<unsigned int> positions(n_cells(), left_out);
    std::vector<Index>        rows;
    for (const unsigned int k : cells)
      {
        positions[k] = result.n_cells();
        result.labels.push_back(labels[k]);
        result.weights.push_back(weights[k]);
        if (!marks.empty())
          result.marks.push_back(marks[k]);
        for (Index i = 0; i < n_dofs; ++i)
          rows.push_back(k * n_dofs + i);
      }
    for (const auto &[sides, corners] : faces)
      if (positions[sides[0]] != left_out && positions[sides[1]] != left_out)
        result.faces.push_back(
          {{positions[sides[0]], positions[sides[1]]}, corners});
    result.nodes = nodes.select(cells, nodes.slots.size() / n_cells());
    result.basis = basis(rows, Eigen::all);
    result.test  = new_test(rows, Eigen::all);
    result.dofs  = dofs(rows, Eigen::all);
    result.walls = walls;
    if (is_on_points())
      result.point_weights = point_weights(Eigen::all, cells);
    return result;
  }

  CellSample
  CellSample::select(const Column     &new_weights,
                     const MatrixView &new_test) const
  {
    AssertIndexRange(new_weights.size(), n_cells() + 1);
    const auto weight = [&](const unsigned int k) {
      return k < new_weights.size() ? new_weights[k] : 0.;
    };
    std::vector<bool> is_neighbor(n_cells(), false);
    for (const InteriorFace &face : faces)
      if (weight(face.cells[0]) != 0 || weight(face.cells[1]) != 0)
        is_neighbor[face.cells[0]] = is_neighbor[face.cells[1]] = true;

    std::vector<unsigned int> cells;
    for (unsigned int k = 0; k < n_cells(); ++k)
      if (weight(k) != 0 || is_neighbor[k])
        cells.push_back(k);

    CellSample result = subset(cells, new_test);
    std::transform(cells.begin(), cells.end(), result.weights.begin(), weight);
    result.faces.erase(std::remove_if(result.faces.begin(),
                                      result.faces.end(),
                                      [&](const InteriorFace &face) {
                                        return result.weight_of(face) == 0;
                                      }),
                       result.faces.end());
    return result;
  }

  CellSample
  CellSample::without_empty_cells() const
  {
    return select(
      (point_weights.array() != 0).colwise().any().cast<double>().transpose(),
      test);
  }

  CellSample
  CellSample::gather(const Communicator &communicator) const
  {
    const unsigned int        offset  = communicator.offset(n_cells());
    std::vector<InteriorFace> shifted = faces;
    for (InteriorFace &face : shifted)
      for (unsigned int &cell : face.cells)
        cell += offset;
    return {communicator.concatenate(labels),
            communicator.concatenate(weights),
            nodes.gather(communicator),
            gather_rows(communicator, basis),
            gather_rows(communicator, test),
            walls,
            communicator.concatenate(shifted),
            communicator.concatenate(marks),
            gather_rows(communicator, dofs)};
  }
} // namespace dtm::internal
