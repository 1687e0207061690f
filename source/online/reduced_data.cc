// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/online/reduced_data.h>

namespace dtm::internal
{
  FieldBasis
  FieldBasis::gather(const Communicator           &communicator,
                     const std::vector<CellLabel> &labels,
                     const Matrix                 &basis)
  {
    FieldBasis all{{}, gather_rows(communicator, basis)};
    for (const auto &label : communicator.concatenate(labels))
      all.cells.push_back(label.id);
    return all;
  }

  std::vector<Index>
  FieldBasis::rows_of(const std::vector<CellLabel> &labels) const
  {
    std::map<dealii::CellId::binary_type, Index> places;
    for (std::size_t k = 0; k < cells.size(); ++k)
      places[cells[k]] = Index(k);

    std::vector<Index> rows;
    const Index        n_dofs = basis.rows() / Index(cells.size());
    for (const auto &label : labels)
      {
        const auto place = places.find(label.id);
        require(place != places.end(),
                "The model has no values for cell ",
                label.index,
                ". Use the mesh that it was trained on.");
        for (Index i = 0; i < n_dofs; ++i)
          rows.push_back(place->second * n_dofs + i);
      }
    return rows;
  }
} // namespace dtm::internal
