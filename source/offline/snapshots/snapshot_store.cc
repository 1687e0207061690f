// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/snapshots/snapshot_store.h"

#include "base/text/text.h"
#include "online/model_file/model_file.h"

#include <nlohmann/json.hpp>

namespace dtm::internal
{
  namespace
  {
    constexpr const char   *snapshot_format_name    = "deal.DtM snapshot";
    constexpr unsigned int  snapshot_format_version = 3;
    const FieldBasis::Names snapshot_datasets{"cells", "solution", ""};
    const FieldBasis::Names with_derivatives{"cells",
                                             "solution",
                                             "derivatives"};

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
  SnapshotOrigin
  snapshot_origin(FullModel<dim> &full)
  {
    const auto    &discretization = full.discretization();
    SnapshotOrigin origin         = signature(full.problem());
    origin["mesh"]                = concat(
      discretization.dof_handler.get_triangulation().n_global_active_cells(),
      " cells with hash ",
      std::hex,
      discretization.mesh_hash());
    if (const Evolution<dim> &evolution = full.problem().evolution;
        is_in_time(full.problem()))
      origin["time"] =
        concat(evolution.n_steps, " steps to ", exact_text(evolution.end));
    if (!full.problem().kernel->is_linear())
      origin["solver tolerance"] =
        exact_text(full.additional_data().nonlinear.tolerance);
    return origin;
  }

  SnapshotStore::SnapshotStore(std::filesystem::path directory,
                               SnapshotOrigin        origin,
                               const Communicator   &communicator)
    : directory(std::move(directory))
    , origin(std::move(origin))
  {
    communicator.on_root([&] { check_directory(); });
  }

  void
  SnapshotStore::check_directory() const
  {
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

  std::filesystem::path
  SnapshotStore::path_of(const Parameter &mu) const
  {
    std::string text;
    for (const double value : mu)
      text += exact_text(value) + ',';
    return directory / ("snapshot-" + checksum_of(text) + ".h5");
  }

  bool
  SnapshotStore::contains(const Parameter &mu) const
  {
    std::error_code ignored;
    return std::filesystem::exists(path_of(mu), ignored);
  }

  std::optional<Column>
  SnapshotStore::load(const Parameter              &mu,
                      const std::vector<CellLabel> &labels,
                      const DofSpace               &space) const
  {
    std::optional<Column> solution;
    try
      {
        const Hdf5File   file(path_of(mu), Hdf5File::Mode::read, "snapshot");
        const FieldBasis stored = FieldBasis::read(
          file, snapshot_datasets, space.dofs_per_cell(), &labels);
        if (SnapshotHeader(file).mu == mu && stored.basis.cols() == 1)
          solution = space.from_cells(stored.basis.col(0));
      }
    catch (const InputError &)
      {
      }
    return space.communicator().sum(solution ? 0 : 1) == 0 ? solution :
                                                             std::nullopt;
  }

  Matrix
  SnapshotStore::load_slopes(const Parameter              &mu,
                             const std::vector<CellLabel> &labels,
                             const DofSpace               &space) const
  {
    Matrix slopes;
    try
      {
        const Hdf5File file(path_of(mu), Hdf5File::Mode::read, "snapshot");
        if (file.contains(with_derivatives[2]) && SnapshotHeader(file).mu == mu)
          {
            const Matrix stored =
              FieldBasis::read(
                file, with_derivatives, space.dofs_per_cell(), &labels)
                .test;
            slopes.resize(space.n_owned(), stored.cols());
            for (Index d = 0; d < slopes.cols(); ++d)
              slopes.col(d) = space.from_cells(stored.col(d));
          }
      }
    catch (const InputError &)
      {
        slopes = {};
      }
    return space.communicator().sum(slopes.cols() > 0 ? 0 : 1) == 0 ? slopes :
                                                                      Matrix();
  }

  std::optional<Trajectory>
  SnapshotStore::load_trajectory(const Parameter              &mu,
                                 const std::vector<CellLabel> &labels,
                                 const DofSpace               &space) const
  {
    Trajectory trajectory{load_slopes(mu, labels, space), {}, {}, {}};
    auto &[vectors, coefficients, outputs, terms] = trajectory;
    bool is_whole                                 = false;
    try
      {
        const Hdf5File file(path_of(mu), Hdf5File::Mode::read, "snapshot");
        Matrix         sizes;
        file.read("coefficients", coefficients);
        file.read("outputs", outputs);
        file.read("terms", sizes);
        terms    = sizes.reshaped();
        is_whole = coefficients.rows() > 0 &&
                   coefficients.rows() <= vectors.cols() &&
                   terms.size() == outputs.rows() &&
                   outputs.cols() == coefficients.cols() + 1;
      }
    catch (const InputError &)
      {
      }
    if (space.communicator().sum(is_whole ? 0 : 1) > 0)
      return std::nullopt;
    return trajectory;
  }

  std::vector<Parameter>
  SnapshotStore::parameters(const Communicator &communicator) const
  {
    // Each parameter follows its length.
    std::vector<double> numbers;
    communicator.on_root([&] {
      for (const auto &entry : std::filesystem::directory_iterator(directory))
        if (const auto header = entry.path().extension() == ".h5" ?
                                  header_of(entry.path()) :
                                  std::nullopt)
          {
            numbers.push_back(double(header->mu.size()));
            numbers.insert(numbers.end(), header->mu.begin(), header->mu.end());
          }
    });
    numbers = communicator.concatenate(numbers);
    std::vector<Parameter> found;
    for (auto next = numbers.begin(); next != numbers.end();
         next += 1 + Index(*next))
      found.emplace_back(next + 1, next + 1 + Index(*next));
    std::sort(found.begin(), found.end());
    return found;
  }

  void
  SnapshotStore::save(const Parameter              &mu,
                      const std::vector<CellLabel> &labels,
                      const DofSpace               &space,
                      const ColumnView             &solution,
                      const Matrix                 &slopes,
                      const Trajectory             *trajectory) const
  {
    // Without derivatives, the first release can read it too.
    const bool           is_plain = slopes.cols() == 0;
    const nlohmann::json header{
      {"format", snapshot_format_name},
      {"version",
       is_plain ? 1 : (trajectory == nullptr ? 2 : snapshot_format_version)},
      {"origin", origin},
      {"mu", mu}};
    FieldBasis(labels,
               space.to_cells(solution),
               is_plain ? Matrix() : space.to_cells(slopes),
               space.communicator())
      .write(path_of(mu),
             "snapshot",
             is_plain ? snapshot_datasets : with_derivatives,
             [&](Hdf5File &file) {
               file.write(
                 "header",
                 header.dump(
                   1, ' ', false, nlohmann::json::error_handler_t::replace));
               if (trajectory == nullptr)
                 return;
               file.write("coefficients", trajectory->coefficients);
               file.write("outputs", trajectory->outputs);
               file.write("terms", Matrix(trajectory->terms));
             });
  }

  template SnapshotOrigin
  snapshot_origin(FullModel<1> &);
  template SnapshotOrigin
  snapshot_origin(FullModel<2> &);
  template SnapshotOrigin
  snapshot_origin(FullModel<3> &);
} // namespace dtm::internal
