// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/embedded/open_case.h"

#include "base/text/text.h"

namespace dtm::internal
{
  const Program &
  find_program(const std::vector<Program> &programs,
               const std::string          &name,
               const std::string          &fault)
  {
    const std::string        prefix = "dtm-";
    std::vector<std::string> names;
    for (const Program &program : programs)
      {
        const std::string whole =
          program.in_2d ? program.in_2d->name() : program.in_3d->name();
        if (whole == name || whole == prefix + name)
          return program;
        names.push_back(whole.substr(prefix.size()));
      }
    throw InputError(concat(fault, " The programs are ", join(names), '.'));
  }

  void
  check_request(const Description &about, const Request &request)
  {
    for (const auto &probe : request.probes)
      require(probe.size() == about.dimension &&
                std::all_of(probe.begin(),
                            probe.end(),
                            [](const double x) { return std::isfinite(x); }),
              "The probe (",
              listed(probe),
              ") is no point. Give ",
              about.dimension,
              " finite coordinates.");
    AssertIndexRange(request.frame.value_or(0), about.n_frames);
  }
} // namespace dtm::internal
