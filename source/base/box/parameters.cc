// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/base/parameters.h>

#include "base/box/unit_box.h"
#include "base/text/text.h"

#include <cmath>
#include <set>

namespace dtm
{
  using internal::concat;
  using internal::join;
  using internal::require;

  ParameterBox::ParameterBox(std::vector<ParameterRange> ranges)
    : ranges(std::move(ranges))
  {
    std::set<std::string> seen;
    for (const auto &[name, lower, upper] : this->ranges)
      {
        require(!name.empty() && seen.insert(name).second,
                "The parameter name \"",
                name,
                "\" is empty or used twice. Give each parameter its own name.");
        require(std::isfinite(lower) && std::isfinite(upper) && lower <= upper,
                concat("The range of ", name, " is ", lower, " to ", upper),
                ". Give two finite bounds, the lower one first.");
      }
  }

  unsigned int
  ParameterBox::size() const
  {
    return ranges.size();
  }

  const ParameterRange &
  ParameterBox::operator[](const unsigned int i) const
  {
    return ranges.at(i);
  }

  std::vector<std::string>
  ParameterBox::names() const
  {
    std::vector<std::string> result;
    for (const auto &range : ranges)
      result.push_back(range.name);
    return result;
  }

  Parameter
  ParameterBox::center() const
  {
    Parameter mu;
    for (const auto &range : ranges)
      mu.push_back((range.lower + range.upper) / 2);
    return mu;
  }

  bool
  ParameterBox::contains(const Parameter &mu) const
  {
    if (mu.size() != size())
      return false;
    for (unsigned int i = 0; i < size(); ++i)
      if (!(mu[i] >= ranges[i].lower && mu[i] <= ranges[i].upper))
        return false;
    return true;
  }

  double
  ParameterBox::scaled(const Parameter &mu, const unsigned int d) const
  {
    const auto &[name, lower, upper] = ranges[d];
    return (mu[d] - lower) /
           (upper > lower ? upper - lower : 1 + std::abs(upper));
  }

  double
  ParameterBox::distance(const Parameter &a, const Parameter &b) const
  {
    double largest = 0;
    for (unsigned int d = 0; d < size(); ++d)
      largest = std::max(largest, std::abs(scaled(a, d) - scaled(b, d)));
    return largest;
  }

  Parameter
  ParameterBox::nudged(Parameter mu, const unsigned int d) const
  {
    const ParameterRange &range = ranges[d];
    const double          reach =
      internal::spans_decades(range) ?
                 std::max(std::abs(mu[d]),
                 std::min(std::abs(range.lower), std::abs(range.upper))) :
                 range.upper - range.lower;
    // A narrow range far from 0 needs a step that its numbers can hold.
    const double step =
      std::max(1e-6 * reach, (reach > 0 ? 1e-12 : 1e-8) * std::abs(mu[d]));
    mu[d] += (scaled(mu, d) > 0.5 ? -1 : 1) * (step > 0 ? step : 1e-8);
    return mu;
  }

  void
  ParameterBox::validate(const Parameter &mu) const
  {
    if (mu.size() != size())
      throw InputError(
        concat("Wrong number of parameters: got ",
               mu.size(),
               ", but the problem has ",
               size(),
               ranges.empty() ? "." : " (" + join(names()) + ")."));
    for (unsigned int i = 0; i < size(); ++i)
      require(std::isfinite(mu[i]),
              "The parameter ",
              ranges[i].name,
              " is ",
              std::isnan(mu[i]) ? "NaN" : "infinite",
              ". Give a finite number.");
  }

  std::string
  ParameterBox::describe(const Parameter &mu) const
  {
    std::vector<std::string> parts;
    for (unsigned int i = 0; i < size(); ++i)
      parts.push_back(concat(ranges[i].name, " = ", mu.at(i)));
    return parts.empty() ? "the reference shape" : join(parts);
  }

  std::string
  ParameterBox::describe() const
  {
    std::vector<std::string> parts;
    for (const auto &range : ranges)
      parts.push_back(
        concat(range.name, ' ', range.lower, " to ", range.upper));
    return join(parts);
  }
} // namespace dtm
