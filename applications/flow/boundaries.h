// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>
#include <dtm/physics/flow_problem.h>

namespace flow
{
  /** The boundaries' conditions, as the `.prm` file gives them. */
  struct Boundaries
  {
    using Ids = std::set<dealii::types::boundary_id>;

    static void
    declare(dtm::Settings &settings);

    /** Throws an InputError for a boundary with two conditions. */
    explicit Boundaries(const dtm::Settings &settings);

    /** Its conditions, with the forces that @p given asks for if it does. */
    static Boundaries
    of_cylinder_benchmark(const dtm::Settings &given);

    bool
    empty() const
    {
      return condition_of.empty();
    }

    /** Throws an InputError unless the conditions cover the mesh's boundaries.
     */
    void
    check(const dealii::Triangulation<2> &triangulation) const;

    Ids walls;
    Ids symmetry;
    Ids traction_free;
    std::map<dealii::types::boundary_id, dtm::FlowDescription::Velocity>
        velocities;
    Ids with_forces;

  private:
    void
    claim(dealii::types::boundary_id id, const std::string &path);

    /** In a closed domain, the pinned pressure would swallow a net inflow. */
    void
    check_net_flux(const dealii::Triangulation<2> &triangulation) const;

    /** The entry that names each boundary. */
    std::map<dealii::types::boundary_id, std::string> condition_of;
  };
} // namespace flow
