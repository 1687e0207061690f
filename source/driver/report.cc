// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/atomic_file.h>
#include <dtm/base/text.h>
#include <dtm/base/version.h>
#include <dtm/driver/report.h>
#include <dtm/model/field_output.h>
#include <dtm/online/query_engine.h>

#include <dlfcn.h>
#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace dtm::internal
{
  namespace
  {
    std::filesystem::path
    report_script()
    {
      Dl_info library{};
      dladdr(reinterpret_cast<void *>(&version), &library);
      return std::filesystem::canonical(library.dli_fname).parent_path() /
             "../share/dtm/report/report.py";
    }

    /** Runs the script without a shell, so that paths stay paths. */
    void
    run_script(const std::vector<std::filesystem::path> &files)
    {
      const char *const        chosen = std::getenv("DTM_PYTHON");
      std::vector<std::string> words{
        chosen != nullptr ? chosen : DTM_PYTHON, "-B", report_script()};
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
          " could not draw the report. Install python3-matplotlib, or set "
          "DTM_PYTHON to a Python that has matplotlib.");
    }

    /** Each cell as a square grid of points, with the solution at them. */
    nlohmann::json
    cell_patches(FullModel<2>                 &full,
                 const Parameter              &mu,
                 const dealii::Vector<double> &solution)
    {
      auto                         &discretization = full.discretization();
      const auto                   &element        = *full.problem().element;
      const unsigned int            n = std::max(1U, element.degree) + 1;
      std::vector<dealii::Point<2>> grid;
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i)
          {
            // On a triangle, the grid's last row shrinks to the third vertex.
            const double y = double(j) / (n - 1);
            grid.emplace_back(
              double(i) / (n - 1) *
                (element.reference_cell().is_simplex() ? 1 - y : 1),
              y);
          }

      dealii::FEValues<2> mapped(full.mapping(mu),
                                 element,
                                 dealii::Quadrature<2>(grid),
                                 dealii::update_quadrature_points);
      const Matrix        cell_wise =
        discretization.space.to_cells(discretization.space.view(solution));
      std::vector<double> points;
      std::vector<double> values;
      for (unsigned int k = 0; k < discretization.labels.size(); ++k)
        {
          mapped.reinit(discretization.mesh.cells()[k]);
          for (unsigned int q = 0; q < grid.size(); ++q)
            {
              points.insert(
                points.end(),
                {mapped.quadrature_point(q)[0], mapped.quadrature_point(q)[1]});
              values.push_back(
                value_in_cell(element, cell_wise.col(0), k, grid[q])[0]);
            }
        }
      const Field &field = full.problem().fields.front();
      return {{"mu", mu},
              {"name", field.name + (field.n_components > 1 ? "_x" : "")},
              {"points_per_edge", n},
              {"points", points},
              {"values", values}};
    }

    std::vector<unsigned int>
    cell_indices(const CellSample &rule)
    {
      std::vector<unsigned int> indices;
      indices.reserve(rule.n_cells());
      for (const auto &label : rule.labels)
        indices.push_back(label.index);
      return indices;
    }
  } // namespace

  template <int dim>
  void
  write_report(Case<dim>               &current,
               const ReducedModel<dim> &model,
               const Parameter         &mu)
  {
    nlohmann::json scene = nlohmann::json::object();
    if constexpr (dim == 2)
      {
        const ReducedData &data = model.online_model().data;
        auto              &full = current.full_model();
        scene["field"] =
          cell_patches(full, mu, model.reconstruct(model.solve(mu), full));
        scene["window"] = current.settings.numbers("Report/Window");
        scene["rules"]  = {{"solve", cell_indices(data.solve_rule)},
                           {"estimate", cell_indices(data.estimator_rule)},
                           {"outputs", cell_indices(data.output_rule)}};
      }
    // The script reads the scene from the temporary file, then writes the page
    // there.
    replace_file(std::filesystem::absolute(current.output_path("report.html")),
                 [&](const std::filesystem::path &page) {
                   write_file(page, [&](std::ostream &out) { out << scene; });
                   run_script({std::filesystem::absolute(
                                 current.output_path("summary.json")),
                               page,
                               page});
                 });
  }

  template void
  write_report(Case<1> &, const ReducedModel<1> &, const Parameter &);
  template void
  write_report(Case<2> &, const ReducedModel<2> &, const Parameter &);
  template void
  write_report(Case<3> &, const ReducedModel<3> &, const Parameter &);
} // namespace dtm::internal
