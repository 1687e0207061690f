// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <string>
#include <tuple>
#include <vector>

namespace dtm::internal
{
  template <int dim>
  class TaskRun;

  /** One thing that a program can do: what it needs, and how it is done. */
  struct Task
  {
    /** Where its reduced model comes from. */
    enum class Model
    {
      none,

      /** Under a tolerance, training extends a model that is named. */
      trained,
      read,

      /** It is read if one is named. The task also solves in full. */
      read_or_trained
    };

    enum class Report
    {
      never,
      always,
      after_greedy,
      on_request
    };

    enum Trait : unsigned int
    {
      plain = 0,

      /** It runs on one rank, and leaves no snapshots or model behind. */
      is_timed = 1,

      /** It chooses its own parameter, and enriches the model on the way. */
      searches = 2,

      /** It draws parameters by `Training/Seed`. */
      samples = 4,

      /** It answers a browser, on one rank, and writes no file. */
      serves = 8
    };

    template <int dim>
    using Function = int (*)(TaskRun<dim> &);

    bool
    has(const Trait trait) const
    {
      return (traits & trait) != 0;
    }

    const char *name;

    /** Its line in `--help`. */
    const char *summary;

    Model        model;
    Report       report;
    unsigned int traits;

    /** How the paths begin that no other task reads. It may be null. */
    const char *own_entries;

    /** A file that no other task writes. It may be null. */
    const char *own_file;

    /** By dimension. It returns the exit status. */
    std::tuple<Function<1>, Function<2>, Function<3>> function;
  };

  const std::vector<Task> &
  all_tasks();

  /** Null if there is none. */
  const Task *
  find_task(const std::string &name);

  std::vector<std::string>
  task_names();
} // namespace dtm::internal
