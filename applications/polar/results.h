// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/findings.h>

#include "shape_modes.h"

namespace polar
{
  /** What an aerodynamicist wants to see of a run. */
  class Results
  {
  public:
    Results(const Profile           &profile,
            const ShapeModes        &modes,
            const dtm::ParameterBox &box,
            dtm::Findings<2>        &findings);

    /** A row for each query. A model that is asked once gives the whole range
     * of angles, at that shape. */
    std::string
    polar_csv() const;

    /** The shape of the first answer. */
    std::string
    selig_file() const;

    /** The profile, the polars, and the pressure and friction along it. */
    void
    draw(double viscosity) const;

  private:
    using Answer = dtm::Findings<2>::Answer;

    /** The model's, across the range of angles at the shape of @p mu. */
    std::vector<Answer>
    along_angles(const dtm::Parameter &mu) const;

    std::vector<Complex>
    points_of(const dtm::Parameter &mu, unsigned int n_per_side) const;

    void
    draw_profile() const;

    void
    draw_polars() const;

    void
    draw_surface(double viscosity) const;

    const Profile          &profile;
    const ShapeModes       &modes;
    const dtm::ParameterBox box;
    dtm::Findings<2>       &findings;
  };
} // namespace polar
