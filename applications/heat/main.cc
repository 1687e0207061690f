// SPDX-License-Identifier: LGPL-2.1-or-later

#include "application.h"

int
main(int argc, char **argv)
{
  return dtm::run(heat::Heat(), argc, argv);
}
