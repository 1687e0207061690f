// SPDX-License-Identifier: LGPL-2.1-or-later

#include "ahmed.h"

int
main(int argc, char **argv)
{
  return dtm::run(ahmed::Ahmed(), argc, argv);
}
