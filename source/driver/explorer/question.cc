// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/explorer/question.h"

#include <dtm/base/errors.h>

#include <nlohmann/json.hpp>

namespace dtm::internal
{
  Question::Question(const std::string  &text,
                     const ParameterBox &box,
                     const unsigned int  n_frames,
                     const unsigned int  n_views)
  try
    {
      constexpr std::size_t most_parameters = 200;
      const auto            json            = nlohmann::json::parse(text);
      json.at("parameters").get_to(parameters);
      require(!parameters.empty() && parameters.size() <= most_parameters,
              "Ask for 1 to ",
              most_parameters,
              " parameters.");
      for (const Parameter &mu : parameters)
        box.validate(mu);

      const auto index =
        [&](const char *key, const unsigned int usual, const unsigned int n) {
          const double value = json.value(key, double(usual));
          require(value >= 0 && value < n && value == std::floor(value),
                  "The ",
                  key,
                  " must be a whole number from 0 to ",
                  n - 1,
                  '.');
          return static_cast<unsigned int>(value);
        };
      frame       = index("frame", 0, n_frames);
      view        = index("view", 0, n_views);
      is_deformed = json.value("deformed", false);
    }

  catch (const nlohmann::json::exception &error)
    {
      throw InputError(
        concat("The request is not one of the explorer's: ", error.what()));
    }
} // namespace dtm::internal
