// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>

#include "base/text/progress.h"

// The parameters at which training looks. All derive from the one seed.
namespace dtm::internal
{
  /** Each has a sample of its own. Stored snapshots depend on these numbers. */
  enum class Purpose
  {
    eim = 1,
    estimator,
    validation,
    test,
    quadrature,
    calibration,
    candidates,
    exploration,
    between_rows,
    geometry,
    first_guess,
    spare_rows,
    witnesses
  };

  /** Independent points that are uniform in the box. */
  std::vector<Parameter>
  draw_uniformly(const ParameterBox &box,
                 std::uint64_t       seed,
                 Purpose             purpose,
                 unsigned int        n);

  /**
   * The same, but two in three are uniform in the logarithm of a range over
   * decades. So neither end of it is thinly covered.
   */
  std::vector<Parameter>
  draw(const ParameterBox &box,
       std::uint64_t       seed,
       Purpose             purpose,
       unsigned int        n);

  /** Points on and just inside the faces and edges, where errors are largest.
   */
  std::vector<Parameter>
  draw_near_faces(const ParameterBox &box,
                  std::uint64_t       seed,
                  Purpose             purpose,
                  unsigned int        n);

  /** Up to 256 corners, then @p n of those. */
  std::vector<Parameter>
  corners_and_faces(const ParameterBox &box,
                    std::uint64_t       seed,
                    Purpose             purpose,
                    unsigned int        n);

  /** Each coordinate is either end, at random. */
  std::vector<Parameter>
  draw_corners(const ParameterBox &box,
               std::uint64_t       seed,
               Purpose             purpose,
               unsigned int        n);

  /** The first snapshots' parameters, with even steps in every range. */
  std::vector<Parameter>
  first_parameters(const ParameterBox    &box,
                   const TrainingOptions &options,
                   Log                   &log);

  /** Up to @p n of the @p pool, each the farthest from all that are @p taken.
   */
  std::vector<Parameter>
  take_farthest(const ParameterBox           &box,
                const std::vector<Parameter> &pool,
                std::size_t                   n,
                std::vector<Parameter>       &taken);
} // namespace dtm::internal
