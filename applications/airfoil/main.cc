// SPDX-License-Identifier: LGPL-2.1-or-later

#include "airfoil.h"

int
main(int argc, char **argv)
{
  return dtm::run(airfoil::Airfoil(), argc, argv);
}
