// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>

#include "terms.h"

// From the entries of a .prm file to the parts of a problem.
namespace solids
{
  void
  declare_entries(dtm::Settings &settings);

  /** It warns if the element of the @p problem will lock. */
  template <int dim>
  Material<dim>
  read_material(const dtm::Settings     &settings,
                const dtm::Labels       &materials,
                const dtm::Problem<dim> &problem,
                const dtm::ParameterBox &variables);

  template <int dim>
  struct Supports
  {
    std::vector<dtm::DirichletCondition<dim>> displacements;
    dtm::Labels::Ids                          symmetry;
  };

  template <int dim>
  using LoneNodes =
    std::map<unsigned int, std::function<bool(const dealii::Point<dim> &)>>;

  template <int dim>
  Supports<dim>
  read_supports(const dtm::Settings     &settings,
                const dtm::Labels       &boundaries,
                const LoneNodes<dim>    &lone_nodes,
                const dtm::ParameterBox &box);

  template <int dim>
  Loads<dim>
  read_loads(const dtm::Settings     &settings,
             const dtm::Labels       &boundaries,
             const dtm::Labels       &materials,
             const dtm::Problem<dim> &problem,
             const dtm::ParameterBox &variables);

  template <int dim>
  Region<dim>
  read_region(const dtm::Settings &settings, const dtm::Labels &materials);
} // namespace solids
