// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include <cstdint>

namespace dtm
{
  /** How sample() places its `n` points. */
  enum class Sampling
  {
    /** Independent uniform points. */
    random,
    /**
     * The finest tensor grid, corners included, with at most `n` points. A
     * range that gets only one value stays at its centre.
     */
    grid,
    /** One point in each of `n` equal slices of every range. */
    latin_hypercube,
    /** Sobol's sequence, with a digital shift drawn from the seed. */
    sobol
  };

  /**
   * @p n points of the @p box, or at most that many on a grid. They are spread
   * evenly, in a range over decades too. A @p seed gives the same points on
   * every machine. A grid ignores it.
   * @code
   * for (const Parameter &mu : sample(box, Sampling::sobol, 64))
   *   std::cout << box.describe(mu) << '\n';
   * @endcode
   */
  std::vector<Parameter>
  sample(const ParameterBox &box,
         Sampling            sampling,
         unsigned int        n,
         std::uint64_t       seed = 1);

  namespace internal
  {
    /** All corners of the box or, if there are more, @p most random ones. */
    std::vector<Parameter>
    corners(const ParameterBox &box, unsigned int most);

    /**
     * At most @p n of the parameters, each as far as can be from those before.
     */
    std::vector<std::size_t>
    spread_out(const ParameterBox           &box,
               const std::vector<Parameter> &parameters,
               std::size_t                   n);
  } // namespace internal
} // namespace dtm
