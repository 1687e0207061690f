// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/atomic_file.h>
#include <dtm/base/text.h>
#include <dtm/offline/snapshot_store.h>
#include <dtm/online/model_file.h>

#include <boost/crc.hpp>
#include <nlohmann/json.hpp>

namespace dtm::internal
{
  namespace
  {
    constexpr const char  *snapshot_format_name    = "deal.DtM snapshot";
    constexpr unsigned int snapshot_format_version = 1;

    struct SnapshotHeader
    {
      explicit SnapshotHeader(const Hdf5File &file)
      {
        std::string text;
        file.read("header", text);
        try
          {
            const auto json = nlohmann::json::parse(text);
            file.expect(json.at("format") == snapshot_format_name,
                        "it is no snapshot");
            json.at("version").get_to(version);
            json.at("origin").get_to(origin);
            json.at("mu").get_to(mu);
          }
        catch (const nlohmann::json::exception &)
          {
            file.expect(false, "its header is incomplete");
          }
      }

      unsigned int                       version = 0;
      std::map<std::string, std::string> origin;
      Parameter                          mu;
    };

    /** Null if the file is damaged, which loading it will report. */
    std::optional<SnapshotHeader>
    header_of(const std::filesystem::path &path)
    {
      try
        {
          return SnapshotHeader(
            Hdf5File(path, Hdf5File::Mode::read, "snapshot"));
        }
      catch (const InputError &)
        {
          return std::nullopt;
        }
    }
  } // namespace

  template <int dim>
  SnapshotStore<dim>::SnapshotStore(FullModel<dim>       &full,
                                    std::filesystem::path directory_)
    : discretization(full.discretization())
    , directory(std::move(directory_))
    , origin(signature(full.problem()))
  {
    origin["mesh"] = concat(
      discretization.dof_handler.get_triangulation().n_global_active_cells(),
      " cells with hash ",
      std::hex,
      discretization.mesh_hash());
    if (!full.problem().kernel->is_linear())
      origin["solver tolerance"] =
        exact_text(full.additional_data().nonlinear.tolerance);

    std::error_code error;
    std::filesystem::create_directories(directory, error);
    require(std::filesystem::is_directory(directory, error),
            "Cannot create the snapshot directory ",
            directory,
            ". Choose another.");
    for (const auto &entry : std::filesystem::directory_iterator(directory))
      if (const auto header = entry.path().extension() == ".h5" ?
                                header_of(entry.path()) :
                                std::nullopt)
        {
          require(header->version <= snapshot_format_version,
                  "The snapshot ",
                  entry.path(),
                  " has format version ",
                  header->version,
                  ", newer than this release reads. Upgrade deal.DtM.");
          const std::string difference =
            first_difference(header->origin, origin);
          require(difference.empty(),
                  "The snapshots in ",
                  directory,
                  " belong to another case: its ",
                  difference,
                  ". Delete them, or choose another --output or "
                  "Training/Snapshot directory.");
        }
  }

  template <int dim>
  std::filesystem::path
  SnapshotStore<dim>::path_of(const Parameter &mu) const
  {
    boost::crc_optimal<64, 0x42f0e1eba9ea3693> checksum;
    for (const double value : mu)
      {
        const std::string text = exact_text(value) + ',';
        checksum.process_bytes(text.data(), text.size());
      }
    return directory /
           concat("snapshot-", std::hex, checksum.checksum(), ".h5");
  }

  template <int dim>
  std::optional<Column>
  SnapshotStore<dim>::load(const Parameter &mu, Log &log) const
  {
    std::optional<Column> solution;
    try
      {
        if (std::filesystem::exists(path_of(mu)))
          {
            const Hdf5File file(path_of(mu), Hdf5File::Mode::read, "snapshot");
            FieldBasis     stored;
            file.read("cells", stored.cells);
            file.read("solution", stored.basis);
            file.expect(SnapshotHeader(file).mu == mu &&
                          !stored.cells.empty() && stored.basis.cols() == 1 &&
                          stored.basis.rows() ==
                            Index(stored.cells.size()) *
                              discretization.space.dofs_per_cell(),
                        "it holds something else");
            solution = discretization.space.from_cells(
              stored.basis(stored.rows_of(discretization.labels), 0));
          }
      }
    catch (const InputError &)
      {
        log.info("Warning: the snapshot ",
                 path_of(mu),
                 " is damaged, and is computed again.");
      }
    return discretization.space.communicator().sum(solution ? 0 : 1) == 0 ?
             solution :
             std::nullopt;
  }

  template <int dim>
  void
  SnapshotStore<dim>::save(const Parameter  &mu,
                           const ColumnView &solution) const
  {
    const Communicator &communicator = discretization.space.communicator();
    const FieldBasis    gathered =
      FieldBasis::gather(communicator,
                         discretization.labels,
                         discretization.space.to_cells(solution));
    std::string failure;
    try
      {
        if (communicator.rank() == 0)
          replace_file(
            path_of(mu), [&](const std::filesystem::path &temporary) {
              const nlohmann::json header{{"format", snapshot_format_name},
                                          {"version", snapshot_format_version},
                                          {"origin", origin},
                                          {"mu", mu}};
              Hdf5File file(temporary, Hdf5File::Mode::create, "snapshot");
              file.write(
                "header",
                header.dump(
                  1, ' ', false, nlohmann::json::error_handler_t::replace));
              file.write("cells", gathered.cells);
              file.write("solution", gathered.basis);
              file.close();
            });
      }
    catch (const ComputationError &error)
      {
        failure = error.what();
      }
    if (failure = communicator.first_message(failure); !failure.empty())
      throw ComputationError(failure);
  }

  template class SnapshotStore<1>;
  template class SnapshotStore<2>;
  template class SnapshotStore<3>;
} // namespace dtm::internal
