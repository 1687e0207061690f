// SPDX-License-Identifier: LGPL-2.1-or-later

#include "diffusion.h"

int
main(int argc, char **argv)
{
  return dtm::run(
    conduction::Diffusion<2>(), conduction::Diffusion<3>(), argc, argv);
}
