// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/answers/answers.h"
#include "model/space/field_output.h"

namespace dtm::internal
{
  /** Gives the answer of a run in time its probes' history, and writes its
   * series of fields. It is collective. */
  template <int dim>
  class RunRecorder
  {
  public:
    /** For the query of this @p number. It moves the mesh. The references must
     * outlive it. */
    RunRecorder(Case<dim>     &current,
                const Request &request,
                std::size_t    number,
                Answer        &answer);

    /** Takes a full run's state of number @p k. */
    void
    add(unsigned int k, const dealii::Vector<double> &solution);

    /** Takes all of the answer's reduced run. */
    void
    add(const ReducedModel<dim> &model);

    /** After the last state. */
    void
    finish();

  private:
    bool
    is_frame(unsigned int k) const;

    void
    write_frame(unsigned int k, const dealii::Vector<double> &solution);

    Case<dim>        &current;
    FullModel<dim>   &full;
    Answer           &answer;
    const bool        writes_fields;
    const TimeGrid    grid;
    const std::string name;

    std::vector<Probe<dim>> probes;

    /** The time and the file of each. */
    std::vector<std::pair<double, std::string>> frames;
  };
} // namespace dtm::internal
