// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

namespace dtm::internal
{
  /** What the explorer's page asks for, checked. */
  struct Question
  {
    /** @throws InputError unless the JSON @p text fits these limits. */
    Question(const std::string  &text,
             const ParameterBox &box,
             unsigned int        n_frames,
             unsigned int        n_views);

    /** There is one at least. */
    std::vector<Parameter> parameters;

    unsigned int frame;
    unsigned int view;

    /** Whether a solid's displacement is added to its shape. */
    bool is_deformed;
  };
} // namespace dtm::internal
