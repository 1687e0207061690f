// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>
#include <dtm/base/progress.h>

namespace dtm::internal
{
  /** A parameter that the user asked for, or the reason why it is none. */
  struct Query
  {
    Parameter   mu;
    std::string fault;
  };

  /** Values between commas. @p origin begins the fault's message. */
  Query
  parse_query(const std::string  &text,
              const ParameterBox &box,
              const std::string  &origin);

  /**
   * The rows of a CSV file, as people and spreadsheets write them.
   *
   * A header that names the parameters fixes the order of the columns. A row
   * that cannot be read becomes a query with a fault, so that it keeps its
   * place. A file without rows or with a misleading header is an InputError.
   * Lines that are passed over are reported to @p log.
   */
  std::vector<Query>
  parse_parameter_table(const std::string  &text,
                        const ParameterBox &box,
                        const std::string  &file_name,
                        Log                &log);
} // namespace dtm::internal
