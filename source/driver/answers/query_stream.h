// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>

#include "driver/tables/parameter_table.h"

#include <fstream>

namespace dtm::internal
{
  /** The queries of the settings, then of their table, a block at a time. */
  class QueryStream
  {
  public:
    /**
     * With none at all, it gives the centre of the box. Throws an InputError if
     * the first block has no valid one. Answers of many steps are large, and
     * get shorter blocks.
     */
    QueryStream(const Settings     &settings,
                const ParameterBox &box,
                unsigned int        n_steps,
                Log                &log);

    explicit QueryStream(const Parameter &mu)
      : block{{mu, ""}}
    {
    }

    /** Empty at the end. */
    std::vector<Query>
    next();

    /** Throws an InputError for a fault in the next block. */
    void
    require_valid() const;

  private:
    void
    fill();

    std::ifstream                 file;
    std::optional<ParameterTable> table;
    std::vector<Query>            block;
    std::size_t                   block_size = 1;
  };
} // namespace dtm::internal
