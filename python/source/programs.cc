// SPDX-License-Identifier: LGPL-2.1-or-later

#include "programs.h"

#include <ahmed/ahmed.h>
#include <airfoil/airfoil.h>
#include <cavity/application.h>
#include <darcy/application.h>
#include <dg/application.h>
#include <diffusion/diffusion.h>
#include <elasticity/application.h>
#include <flow/flow.h>
#include <heat/application.h>
#include <poisson/application.h>
#include <polar/polar.h>
#include <solid/solid.h>
#include <stokes/application.h>
#include <supg/application.h>

namespace dtm::python
{
  std::vector<internal::Program>
  all_programs()
  {
    using std::make_shared;
    return {
      {make_shared<ahmed::Ahmed>(), nullptr},
      {make_shared<airfoil::Airfoil>(), nullptr},
      {make_shared<cavity::Cavity>(), nullptr},
      {make_shared<darcy::Darcy>(), nullptr},
      {make_shared<dg::Discontinuous>(), nullptr},
      {make_shared<conduction::Diffusion<2>>(),
       make_shared<conduction::Diffusion<3>>()},
      {nullptr, make_shared<elasticity::Elasticity>()},
      {make_shared<flow::Flow<2>>(), make_shared<flow::Flow<3>>()},
      {make_shared<heat::Heat>(), nullptr},
      {make_shared<poisson::Poisson>(), nullptr},
      {make_shared<polar::Polar>(), nullptr},
      {make_shared<solids::Program<2>>(), make_shared<solids::Program<3>>()},
      {make_shared<stokes::Stokes>(), nullptr},
      {make_shared<supg::Supg>(), nullptr}};
  }
} // namespace dtm::python
