// SPDX-License-Identifier: LGPL-2.1-or-later

#include "flow.h"

int
main(int argc, char **argv)
{
  return dtm::run(flow::Flow<2>(), flow::Flow<3>(), argc, argv);
}
