// SPDX-License-Identifier: LGPL-2.1-or-later

// The seconds of one ReducedModel::solve_batch(), for a 2D model of
// dtm-diffusion. Usage: dtm-benchmark-batch solve --model F, with the
// parameters' doubles on the input.

#include "driver/case.h"

#include <diffusion/diffusion.h>

#include <iostream>

int
main(int argc, char **argv)
{
  using namespace dtm::internal;
  try
    {
      const conduction::Diffusion<2> application;
      const CommandLine              command_line(argc, argv);
      const Case<2>                  current(application, command_line);
      const auto                     model = dtm::ReducedModel<2>::load(
        current.model_path(), current.problem(), false);

      std::vector<dtm::Parameter> parameters;
      for (dtm::Parameter mu(model.parameters().size());
           std::cin.read(reinterpret_cast<char *>(mu.data()),
                         std::streamsize(mu.size() * sizeof(double)));)
        parameters.push_back(mu);
      // The first one wakes the cores and claims the memory.
      model.solve_batch(parameters);
      const Stopwatch stopwatch;
      const auto      results = model.solve_batch(parameters);
      std::cout << stopwatch.seconds() << '\n';
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
