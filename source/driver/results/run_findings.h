// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/findings.h>

#include "driver/results/summary.h"

#include <nlohmann/json.hpp>

namespace dtm::internal
{
  /** Parameters, each with its Answer::solutions. */
  using Shown =
    std::vector<std::pair<Parameter, std::vector<dealii::Vector<double>>>>;

  /** Those of the first few answers or, without any, the centre of the @p
   * model's box. */
  template <int dim>
  Shown
  shown_solutions(Case<dim>               &current,
                  const Summary           &summary,
                  const ReducedModel<dim> *model);

  /** Gathers a run's answers for the application, and what that adds to them.
   */
  template <int dim>
  class RunFindings final : public Findings<dim>
  {
  public:
    RunFindings(Case<dim>               &current,
                const Summary           &summary,
                const ReducedModel<dim> *model);

    void
    add(const std::vector<internal::Answer> &answers);

    /** Hands them to the application, if that has any result files. */
    void
    conclude(bool with_report);

    /** For the report's script. */
    nlohmann::json sections = nlohmann::json::array();

  private:
    using Answers = std::vector<typename Findings<dim>::Answer>;

    const Answers &
    answers() const override
    {
      return kept;
    }

    const ReducedModel<dim> *
    model() const override
    {
      return reduced;
    }

    bool
    has_report() const override
    {
      return is_reported;
    }

    std::vector<typename Findings<dim>::Trace>
    traces(dealii::types::boundary_id boundary) override;

    void
    write(const std::string &file_name, const std::string &text) override;

    void
    draw(const std::string        &heading,
         const std::vector<Chart> &charts,
         const std::string        &caption) override;

    Case<dim>                     &current;
    const Summary                 &summary;
    const ReducedModel<dim>       *reduced;
    const std::vector<std::string> file_names;
    Answers                        kept;
    bool                           is_reported = false;
  };
} // namespace dtm::internal
