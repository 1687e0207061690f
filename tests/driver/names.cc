// SPDX-License-Identifier: LGPL-2.1-or-later

// A user's names stay text in the CSV file and in the report.

#include <dtm/driver/application.h>

#include "base/text/text.h"

#include "problems.h"

using namespace tests;

namespace
{
  struct OddNames : Application<2>
  {
    std::string
    name() const override
    {
      return "odd";
    }

    std::string
    title() const override
    {
      return "<script>title</script>";
    }

    void
    declare(Settings &settings) const override
    {
      settings.set("Training/Snapshots", "8");
      settings.set("Training/Modes", "2");
      settings.set("Sweep/Points", "8");
    }

    Problem<2>
    make_problem(const Settings & /*settings*/) const override
    {
      auto problem = bent_problem<2>(make_kernel(diffusion<2>()), 1);
      problem.parameters =
        ParameterBox({{"=SUM(A1)", 0, 0.1}, {"<script>, \"$\\x$\"", 1, 2}});
      return problem;
    }

    void
    make_mesh(const Settings & /*settings*/,
              dealii::Triangulation<2> &triangulation) const override
    {
      fill_unit_cube(triangulation, Cells::cubes, 4);
    }
  };
} // namespace

int
main()
{
  std::cout.setstate(std::ios::failbit);
  int status = 0;
  for (const char *task : {"train", "sweep"})
    status +=
      run(OddNames(), 4, std::array{"odd", task, "--output", "run"}.data());
  std::cout.clear();
  check("it runs", status == 0);
  check_mentions(read_text_file("run/sweep.csv", "table", 1),
                 R"('=SUM(A1),"<script>, ""$\x$""",energy,)");
  const std::string page = read_text_file("run/report.html", "report", 16);
  check("no markup in the report",
        page.find("<script") == std::string::npos &&
          page.find("&lt;script&gt;, ") != std::string::npos);
}
