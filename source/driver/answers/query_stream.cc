// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/answers/query_stream.h"

#include "base/text/text.h"
#include "driver/answers/answers.h"

namespace dtm::internal
{
  QueryStream::QueryStream(const Settings     &settings,
                           const ParameterBox &box,
                           const unsigned int  n_steps,
                           Log                &log)
    : block_size(answers_per_block(n_steps))
  {
    for (const auto &text : split(settings.text("Queries/Parameters"), ';'))
      if (!text.empty())
        block.push_back(parse_query(text, box, "The parameter"));
    if (const std::string path = settings.text("Queries/Parameter file");
        !path.empty())
      {
        file = open_file(path, "parameter table");
        table.emplace(file, box, path, log);
        fill();
      }

    if (block.empty())
      block.push_back({box.center(), ""});
    require(std::any_of(block.begin(),
                        block.end(),
                        [](const Query &query) { return query.fault.empty(); }),
            block.front().fault);
  }

  void
  QueryStream::fill()
  {
    while (table && block.size() < block_size)
      if (auto query = table->next())
        block.push_back(std::move(*query));
      else
        table.reset();
  }

  std::vector<Query>
  QueryStream::next()
  {
    auto queries = std::exchange(block, {});
    fill();
    return queries;
  }

  void
  QueryStream::require_valid() const
  {
    for (const Query &query : block)
      require(query.fault.empty(), query.fault);
  }
} // namespace dtm::internal
