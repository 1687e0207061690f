// SPDX-License-Identifier: LGPL-2.1-or-later

#include "solid.h"

int
main(int argc, char **argv)
{
  return dtm::run(solids::Program<2>(), solids::Program<3>(), argc, argv);
}
