// SPDX-License-Identifier: LGPL-2.1-or-later

// A user's program for the interface of the first release. It must never be
// edited to make it pass, nor may the headers beside it or its output: if it
// fails, the library has broken such programs, and the library is to be mended.
//
// It includes every header of that release that offers a public name, and uses
// each of those names. It includes nothing else of the project.

#include "base.h"
#include "driver.h"
#include "geometry.h"
#include "model.h"
#include "physics.h"
#include "reduction.h"

int
main()
{
  released::use_base();

  released::use_simple_maps();
  released::use_regions();
  released::use_mesh_files();

  released::use_problem();
  released::use_full_model();
  released::use_kernel<released::ByResidualAndJacobian>("a CellKernel");
  released::use_kernel<released::ByMatrix>("a LinearKernel");
  released::use_kernel<released::ByResidual>("a ResidualKernel");

  released::use_pointwise_physics();
  released::use_ready_physics();
  released::use_flows();

  released::use_options();
  released::use_records();
  released::use_training();

  released::use_settings();
  released::use_application();
}
