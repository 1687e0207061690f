// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/answers.h>
#include <dtm/driver/benchmark.h>
#include <dtm/offline/study.h>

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
    std::vector<Answer>      answers;

    std::vector<StudyRow>            study;
    std::vector<Parameter>           test_parameters;
    std::vector<std::vector<double>> test_outputs;

    std::optional<Timings> timings;
    InstructionSet         instruction_set = InstructionSet::baseline;
  };

  /** The result file, as doc/programs.md describes it. */
  void
  write_json(const Summary &summary, std::ostream &out);

  /** The summary for a terminal. Long lists are cut short. */
  void
  print_tables(const Summary &summary, std::ostream &out);

  /** Tells of the answers that are not `ok`, and returns the exit status. */
  int
  report_faults(const Summary &summary, std::ostream &out);
} // namespace dtm::internal
