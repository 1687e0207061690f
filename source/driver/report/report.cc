// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/report/report.h"

#include "base/system/atomic_file.h"
#include "base/text/text.h"
#include "driver/installation.h"
#include "driver/report/scene.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace dtm::internal
{
  namespace
  {
    /** Runs the script without a shell, so that paths stay paths. */
    void
    run_script(const std::vector<std::filesystem::path> &files)
    {
      std::vector<std::string> words{
        drawing_python(), "-B", installed_file("report/report.py")};
      words.insert(words.end(), files.begin(), files.end());
      std::vector<char *> arguments(words.size() + 1, nullptr);
      std::transform(words.begin(),
                     words.end(),
                     arguments.begin(),
                     [](auto &word) { return word.data(); });

      pid_t child  = 0;
      int   status = 0;
      if (posix_spawnp(&child,
                       arguments[0],
                       nullptr,
                       nullptr,
                       arguments.data(),
                       environ) != 0 ||
          waitpid(child, &status, 0) != child || status != 0)
        throw ComputationError(
          "The results are saved, but " + words[0] +
          " could not draw the report. If it lacks matplotlib, install "
          "python3-matplotlib, or set DTM_PYTHON to a Python that has it.");
    }

  } // namespace

  template <int dim>
  void
  write_report(Case<dim>               &current,
               const Summary           &summary,
               const ReducedModel<dim> *model,
               const RunFindings<dim>  &findings)
  {
    nlohmann::json scene = describe_scene(current, summary, model);
    scene["sections"]    = findings.sections;
    // The script reads the scene from the temporary file, then writes the page
    // there.
    current.ranks.on_root([&] {
      replace_file(
        std::filesystem::absolute(current.output_path("report.html")),
        [&](const std::filesystem::path &page) {
          write_file(page, [&](std::ostream &out) {
            out << scene.dump(
              -1, ' ', false, nlohmann::json::error_handler_t::replace);
          });
          run_script(
            {std::filesystem::absolute(current.output_path("summary.json")),
             page,
             page});
        });
    });
  }

  template void
  write_report(Case<1> &,
               const Summary &,
               const ReducedModel<1> *,
               const RunFindings<1> &);
  template void
  write_report(Case<2> &,
               const Summary &,
               const ReducedModel<2> *,
               const RunFindings<2> &);
  template void
  write_report(Case<3> &,
               const Summary &,
               const ReducedModel<3> *,
               const RunFindings<3> &);
} // namespace dtm::internal
