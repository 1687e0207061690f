// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include "base/text/line_reader.h"
#include "base/text/progress.h"

#include <deque>
#include <optional>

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
  class ParameterTable
  {
  public:
    /** Where each parameter stands in a row, and how long a row may be. */
    struct Layout
    {
      std::vector<std::size_t> columns;
      std::size_t              width;
    };

    /** The layout is found from the first thousand lines. */
    ParameterTable(std::istream &stream,
                   ParameterBox  box,
                   std::string   file_name,
                   Log          &log);

    /** Empty at the end. */
    std::optional<Query>
    next();

  private:
    /** Joins the lines of a quoted cell; blank ones follow in their place. */
    bool
    read(std::string &line);

    void
    find_header();

    /** Refuses a line that is passed over, if it implies another layout. */
    void
    check_skipped(const std::string &line, std::size_t number) const;

    std::string
    where(std::size_t line) const;

    LineReader   reader;
    ParameterBox box;
    std::string  file_name;
    Log         &log;

    std::deque<std::string> lines;
    std::size_t             n_read    = 0;
    std::size_t             n_joined  = 0;
    std::size_t             n_passed  = 0;
    char                    separator = ',';
    Layout                  layout;
    bool                    has_names       = false;
    bool                    has_rows        = false;
    bool                    has_points      = false;
    bool                    has_commas      = false;
    bool                    has_hidden_rows = false;
    bool                    has_long_cells  = false;
  };
} // namespace dtm::internal
