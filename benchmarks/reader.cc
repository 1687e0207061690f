// SPDX-License-Identifier: LGPL-2.1-or-later

// Prints the processor seconds and the megabytes that reading a plane mesh
// takes.

#include <dtm/geometry/mesh_file.h>

#include <sys/resource.h>

#include <iostream>

namespace
{
  /** Gmsh reads in a child process, which counts too. */
  std::pair<double, double>
  used_so_far()
  {
    double seconds = 0, megabytes = 0;
    for (const auto who : {RUSAGE_SELF, RUSAGE_CHILDREN})
      {
        rusage usage{};
        getrusage(who, &usage);
        for (const timeval &time : {usage.ru_utime, usage.ru_stime})
          seconds += double(time.tv_sec) + 1e-6 * double(time.tv_usec);
        megabytes = std::max(megabytes, 1e-3 * double(usage.ru_maxrss));
      }
    return {seconds, megabytes};
  }
} // namespace

int
main(int argc, char **argv)
try
  {
    if (argc != 2)
      throw std::runtime_error("Usage: dtm-benchmark-reader MESH");
    const auto               before = used_so_far();
    dealii::Triangulation<2> triangulation;
    dtm::read_mesh(argv[1], triangulation);
    const auto after = used_so_far();
    std::cout << after.first - before.first << ' '
              << after.second - before.second << '\n';
    return 0;
  }

catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 2;
  }
