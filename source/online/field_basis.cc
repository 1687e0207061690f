// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/field_basis.h"

#include "base/system/atomic_file.h"

namespace dtm::internal
{
  namespace
  {

    /** Finds a cell's position in a list, quickest if they come in order. */
    class CellPositions
    {
    public:
      explicit CellPositions(const std::vector<CellKey> &cells)
        : cells(cells)
      {
      }

      std::optional<Index>
      operator()(const CellKey &cell)
      {
        if (next < cells.size() && cells[next] == cell)
          return next++;
        if (sorted.empty())
          {
            for (std::size_t k = 0; k < cells.size(); ++k)
              sorted.emplace_back(cells[k], k);
            std::sort(sorted.begin(), sorted.end());
          }
        const auto found = std::lower_bound(
          sorted.begin(), sorted.end(), std::pair(cell, std::size_t(0)));
        if (found == sorted.end() || found->first != cell)
          return std::nullopt;
        next = found->second + 1;
        return found->second;
      }

    private:
      const std::vector<CellKey>                  &cells;
      std::vector<std::pair<CellKey, std::size_t>> sorted;
      std::size_t                                  next = 0;
    };
  } // namespace

  FieldBasis::FieldBasis(const std::vector<CellLabel> &labels,
                         Matrix                        basis,
                         Matrix                        test,
                         const Communicator           &communicator)
    : basis(std::move(basis))
    , test(std::move(test))
    , communicator(communicator)
  {
    cells.reserve(labels.size());
    for (const CellLabel &label : labels)
      cells.push_back(label.id);
  }

  FieldBasis
  FieldBasis::gather() const
  {
    FieldBasis all;
    all.cells = communicator.concatenate(cells);
    all.basis = gather_rows(communicator, basis);
    if (test.cols() > 0)
      all.test = gather_rows(communicator, test);
    return all;
  }

  std::vector<Index>
  FieldBasis::rows_of(const std::vector<CellLabel> &labels) const
  {
    CellPositions      position_of(cells);
    std::vector<Index> rows;
    for (const auto &label : labels)
      {
        const auto position = position_of(label.id);
        require(position.has_value(),
                "The model has no values for cell ",
                label.index,
                ". Use the mesh that it was trained on or loaded for.");
        const Index n_dofs = basis.rows() / Index(cells.size());
        for (Index i = 0; i < n_dofs; ++i)
          rows.push_back(*position * n_dofs + i);
      }
    return rows;
  }

  void
  FieldBasis::write(const std::filesystem::path           &path,
                    const std::string                     &what,
                    const Names                           &names,
                    const std::function<void(Hdf5File &)> &add_head) const
  {
    const auto counts =
      communicator.concatenate(std::vector{Index(cells.size())});
    const auto  lengths = communicator.concatenate(std::vector{basis.rows()});
    const Index n_cells =
      std::accumulate(counts.begin(), counts.end(), Index(0));
    const Index n_rows =
      std::accumulate(lengths.begin(), lengths.end(), Index(0));

    unsigned int n_received   = 1;
    const auto   receive_next = [&] {
      const unsigned int from = n_received++;
      FieldBasis         part;
      part.cells.resize(counts[from]);
      part.basis.resize(lengths[from], basis.cols());
      part.test.resize(lengths[from], test.cols());
      communicator.receive(
        part.cells.data(), part.cells.size() * sizeof(CellKey), from);
      for (Matrix *matrix : {&part.basis, &part.test})
        communicator.receive(
          matrix->data(), matrix->size() * sizeof(double), from);
      return part;
    };

    const auto fill = [&](const std::filesystem::path &temporary) {
      Hdf5File file(temporary, Hdf5File::Mode::create, what);
      add_head(file);
      file.reserve<CellKey>(names[0], {n_cells, 4});
      file.reserve<double>(names[1], {basis.cols(), n_rows});
      if (!names[2].empty())
        file.reserve<double>(names[2],
                             {test.cols(), test.cols() > 0 ? n_rows : 0});

      Index      first  = 0;
      const auto append = [&](const FieldBasis &part) {
        const auto  n   = Index(part.cells.size());
        const Index row = first * (n_rows / n_cells);
        file.write_block(names[0], {first, 0}, {n, 4}, part.cells.data());
        file.write_block(names[1],
                         {0, row},
                         {basis.cols(), part.basis.rows()},
                         part.basis.data());
        file.write_block(names[2],
                         {0, row},
                         {test.cols(), part.basis.rows()},
                         part.test.data());
        first += n;
      };
      append(*this);
      while (n_received < communicator.size())
        append(receive_next());
      file.close();
    };

    communicator.agree([&] {
      if (communicator.rank() > 0)
        {
          communicator.send(cells.data(), cells.size() * sizeof(CellKey), 0);
          for (const Matrix *matrix : {&basis, &test})
            communicator.send(
              matrix->data(), matrix->size() * sizeof(double), 0);
          return;
        }
      try
        {
          replace_file(path, fill);
        }
      catch (...)
        {
          // The other ranks wait until their parts are taken.
          while (n_received < communicator.size())
            receive_next();
          throw;
        }
    });
  }

  FieldBasis
  FieldBasis::read(const Hdf5File               &file,
                   const Names                  &names,
                   const Index                   dofs_per_cell,
                   const std::vector<CellLabel> *labels)
  {
    const auto [n_cells, width] = file.shape(names[0]);
    const auto basis_shape      = file.shape(names[1]);
    const auto test_shape =
      names[2].empty() ? Hdf5File::Extent{} : file.shape(names[2]);
    file.expect(n_cells > 0 && width == 4 &&
                  basis_shape[1] == n_cells * dofs_per_cell &&
                  (test_shape[0] == 0 || test_shape[1] == basis_shape[1]),
                "its fields do not fit its cells");

    FieldBasis part;
    if (labels == nullptr)
      {
        file.read(names[0], part.cells);
        file.read(names[1], part.basis);
        if (test_shape[0] > 0)
          file.read(names[2], part.test);
        return part;
      }

    const Index n_rows = Index(labels->size()) * dofs_per_cell;
    part               = {*labels,
                          Matrix(n_rows, basis_shape[0]),
                          Matrix(n_rows, test_shape[0]),
                          Communicator()};
    CellPositions position_of(part.cells);
    std::size_t   n_found = 0;
    const Index   block =
      1 +
      (Index(1) << 22U) / (dofs_per_cell * std::max<Index>(1, basis_shape[0]));
    for (Index first = 0; first < n_cells && n_found < labels->size();
         first += block)
      {
        std::vector<CellKey> stored(std::min(block, n_cells - first));
        const auto           n = Index(stored.size());
        file.read_block(names[0], {first, 0}, {n, 4}, stored.data());
        std::vector<std::pair<Index, Index>> moves;
        for (Index k = 0; k < n; ++k)
          if (const auto position = position_of(stored[k]))
            moves.emplace_back(k, *position);
        n_found += moves.size();

        for (const unsigned int i : {1, 2})
          if (Matrix &target = i == 1 ? part.basis : part.test; !moves.empty())
            {
              Matrix values(n * dofs_per_cell, target.cols());
              file.read_block(names[i],
                              {0, first * dofs_per_cell},
                              {values.cols(), values.rows()},
                              values.data());
              for (const auto &[from, to] : moves)
                target.middleRows(to * dofs_per_cell, dofs_per_cell) =
                  values.middleRows(from * dofs_per_cell, dofs_per_cell);
            }
      }
    file.expect(n_found == labels->size(), "it lacks cells of this mesh");
    return part;
  }
} // namespace dtm::internal
