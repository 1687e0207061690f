// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/results/summary.h"

namespace dtm::internal
{
  /** Writes the entries of `results` as text. To build a JSON value for each
   * would take longer than its query. */
  class AnswerJson
  {
  public:
    /** The @p summary must have its outputs' names, and outlive this. */
    explicit AnswerJson(const Summary &summary);

    void
    append(const Answer &answer, std::string &text) const;

  private:
    const Summary &summary;

    /** The outputs' names as JSON strings, each with its colon. */
    std::vector<std::string> keys;
  };
} // namespace dtm::internal
