// SPDX-License-Identifier: LGPL-2.1-or-later

#include "polar.h"

int
main(int argc, char **argv)
{
  return dtm::run(polar::Polar(), argc, argv);
}
