// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/optimize.h>
#include <dtm/online/sweep.h>

#include "driver/answers/answers.h"
#include "driver/tasks/benchmark.h"
#include "offline/study.h"

namespace dtm::internal
{
  /** All that a task found. */
  struct Summary
  {
    std::string                      program;
    std::string                      title;
    std::string                      task;
    ParameterBox                     box;
    std::vector<std::string>         output_names;
    std::vector<std::string>         field_names;
    std::vector<std::vector<double>> probes;
    std::uint64_t                    n_cells = 0;
    std::uint64_t                    n_dofs  = 0;

    std::optional<ModelInfo> model;
    std::optional<double>    training_seconds;
    /** The first few, for the terminal and the report. */
    static constexpr std::size_t most_lines = 20;
    std::vector<Answer>          answers;
    std::size_t                  n_answers = 0;

    std::vector<StudyRow>            study;
    std::vector<Parameter>           test_parameters;
    std::vector<std::vector<double>> test_outputs;

    std::optional<Timings> timings;
    InstructionSet         instruction_set = InstructionSet::baseline;
    std::optional<Optimum> optimum;
    std::optional<Sweep>   sweep;
  };

  /** The result file of doc/programs.md, up to its `results`. */
  void
  write_json_head(const Summary &summary, std::ostream &out);

  /** The same keys, as one whole object. */
  std::string
  head_as_json(const Summary &summary);

  /** The sweep, with a row for each parameter. */
  void
  write_csv(const Summary &summary, std::ostream &out);

  /** The summary for a terminal. Long lists are cut short. */
  void
  print_tables(const Summary &summary, std::ostream &out);

  /** With seven digits, between commas. */
  std::string
  listed(const std::vector<double> &values);
} // namespace dtm::internal
