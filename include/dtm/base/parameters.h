// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <string>
#include <vector>

namespace dtm
{
  /** One point of the parameter space: the paper's mu. */
  using Parameter = std::vector<double>;

  /** A named coordinate of the parameter space, and its training interval. */
  struct ParameterRange
  {
    std::string name;
    double      lower = 0;
    double      upper = 0;
  };

  /**
   * The box on which a model is trained.
   * @code
   * const ParameterBox box({{"thickness", 0.09, 0.15}, {"angle", 0, 10}});
   * @endcode
   */
  class ParameterBox
  {
  public:
    /** The box of a problem without parameters. */
    ParameterBox() = default;

    explicit ParameterBox(std::vector<ParameterRange> ranges);

    unsigned int
    size() const;

    const ParameterRange &
    operator[](unsigned int i) const;

    std::vector<std::string>
    names() const;

    Parameter
    center() const;

    bool
    contains(const Parameter &mu) const;

    /** Coordinate @p d of @p mu, with its range scaled to go from 0 to 1. */
    double
    scaled(const Parameter &mu, unsigned int d) const;

    /** The largest difference in a scaled coordinate. */
    double
    distance(const Parameter &a, const Parameter &b) const;

    /**
     * @p mu, a millionth of range @p d nearer to the centre, for differences.
     * In a range over decades, the step is a millionth of the value.
     */
    Parameter
    nudged(Parameter mu, unsigned int d) const;

    /** Throws an InputError unless @p mu has one finite value for each range.
     */
    void
    validate(const Parameter &mu) const;

    /** Such as "thickness = 0.1, angle = 3". */
    std::string
    describe(const Parameter &mu) const;

    /** Such as "thickness 0.09 to 0.15, angle 0 to 10". */
    std::string
    describe() const;

  private:
    std::vector<ParameterRange> ranges;
  };
} // namespace dtm
