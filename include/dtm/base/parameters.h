// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <string>
#include <vector>

namespace dtm
{
  /**
   * One point of the parameter space: the paper's mu. It has a value for each
   * range of a ParameterBox, in their order.
   */
  using Parameter = std::vector<double>;

  /**
   * A named coordinate of the parameter space, and its training interval. The
   * ends belong to it, and equal ends fix the value. It is a range *over
   * decades* if the ends have one sign and differ by more than a factor of 20.
   * Training then spaces its points by the logarithm.
   */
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
   * const Parameter    mu = box.center(); // {0.12, 5}
   * @endcode
   */
  class ParameterBox
  {
  public:
    /** The box of a problem without parameters. */
    ParameterBox() = default;

    /**
     * The order of the @p ranges is that of a Parameter's values.
     * @throws InputError if a name is empty or used twice, or if a range's ends
     * are not finite or not in order.
     */
    explicit ParameterBox(std::vector<ParameterRange> ranges);

    /** The number of ranges. */
    unsigned int
    size() const;

    /**
     * Range @p i, from 0.
     * @throws std::out_of_range unless @p i is under size().
     */
    const ParameterRange &
    operator[](unsigned int i) const;

    /** The ranges' names, in their order. */
    std::vector<std::string>
    names() const;

    /** The arithmetic mean of each range's ends. */
    Parameter
    center() const;

    /**
     * Whether @p mu lies in the box or on its faces. It does not if it has the
     * wrong length, or holds NaN.
     */
    bool
    contains(const Parameter &mu) const;

    /**
     * Coordinate @p d of @p mu, with its range scaled linearly to go from 0 to
     * 1. Like the next two, it checks no argument: see validate().
     */
    double
    scaled(const Parameter &mu, unsigned int d) const;

    /** The largest difference of @p a and @p b in a scaled coordinate. */
    double
    distance(const Parameter &a, const Parameter &b) const;

    /**
     * @p mu, a millionth of range @p d nearer to the centre, for differences.
     * In a range over decades, the step is a millionth of the value.
     */
    Parameter
    nudged(Parameter mu, unsigned int d) const;

    /**
     * Checks @p mu, which may lie outside the box.
     * @throws InputError unless it has one finite value for each range.
     */
    void
    validate(const Parameter &mu) const;

    /**
     * @p mu for a message, such as "thickness = 0.1, angle = 3". A box without
     * ranges gives "the reference shape".
     * @throws std::out_of_range if @p mu is too short.
     */
    std::string
    describe(const Parameter &mu) const;

    /**
     * The box for a message, such as "thickness 0.09 to 0.15, angle 0 to 10".
     */
    std::string
    describe() const;

  private:
    std::vector<ParameterRange> ranges;
  };
} // namespace dtm
