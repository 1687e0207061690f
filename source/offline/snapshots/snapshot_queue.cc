// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/snapshots/snapshot_queue.h"

#include <dtm/base/errors.h>

#include "base/box/unit_box.h"

#include <fcntl.h>
#include <unistd.h>

#include <fstream>
#include <numeric>
#include <random>

namespace dtm::internal
{
  std::filesystem::path
  unique_folder(const std::filesystem::path &stem,
                const Communicator          &communicator)
  {
    std::string name;
    communicator.on_root([&] {
      name = concat(stem.string(),
                    '-',
                    std::hex,
                    std::random_device()(),
                    std::random_device()(),
                    ".tmp");
      if (std::error_code error;
          !std::filesystem::create_directory(name, error))
        throw ComputationError(
          concat("Cannot create the folder ",
                 name,
                 ": ",
                 error.message(),
                 ". Name a snapshot directory that all ranks can write to."));
    });
    return communicator.first_message(name);
  }

  SnapshotQueue::SnapshotQueue(ParameterBox           box_,
                               std::vector<Parameter> parameters_,
                               const unsigned int     group,
                               const unsigned int     n_groups,
                               std::filesystem::path  folder)
    : box(std::move(box_))
    , parameters(std::move(parameters_))
    , n_groups(n_groups)
    , folder(std::move(folder))
    , open(parameters.size())
  {
    std::iota(open.begin(), open.end(), 0);
    // The groups start evenly along the box's diagonal.
    for (unsigned int d = 0; d < box.size(); ++d)
      last.push_back(box[d].lower +
                     (box[d].upper - box[d].lower) * group / n_groups);
  }

  long
  SnapshotQueue::claim_next()
  {
    while (!open.empty() &&
           (n_groups == 1 || !std::filesystem::exists(folder / "closed")))
      {
        const auto nearest = std::min_element(
          open.begin(), open.end(), [&](const long a, const long b) {
            return unit_distance(box, parameters[a], last) <
                   unit_distance(box, parameters[b], last);
          });
        const long k = *nearest;
        open.erase(nearest);
        if (n_groups == 1)
          return k;

        const int claim = ::open((folder / concat(k)).c_str(),
                                 O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC,
                                 0666);
        if (claim >= 0)
          {
            ::close(claim);
            return k;
          }
        if (errno != EEXIST)
          throw ComputationError(concat(
            "Cannot write to ",
            folder,
            ": ",
            std::generic_category().message(errno),
            ". All ranks must share that folder, and it needs free space."));
      }
    return -1;
  }

  std::optional<Parameter>
  SnapshotQueue::take(const Communicator &group)
  {
    double k = 0;
    group.on_root([&] { k = double(claim_next()); });
    group.broadcast(&k, 1, 0);
    if (k < 0)
      return std::nullopt;
    ++n_own;
    return last = parameters[std::size_t(k)];
  }

  void
  SnapshotQueue::close() const
  {
    std::ofstream{folder / "closed"};
  }
} // namespace dtm::internal
