// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/report/scene.h"

#include <dtm/base/compatibility.h>
#include <dtm/base/sampling.h>

#include "driver/report/field_pictures.h"
#include "model/space/discretization.h"
#include "online/assembly/bound_sample.h"
#include "online/online_model.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    std::vector<std::vector<double>>
    cell_centers(const Problem<dim> &problem,
                 const CellSample   &rule,
                 const Parameter    &mu)
    {
      std::vector<dealii::Point<dim>> positions;
      BoundSample<dim>(problem, rule).nodes->move(mu, positions);
      std::vector<std::vector<double>> centers;
      for (unsigned int k = 0; k < rule.n_cells(); ++k)
        if (rule.weights[k] != 0)
          {
            const std::size_t  n = rule.nodes.slots.size() / rule.n_cells();
            dealii::Point<dim> center;
            for (std::size_t i = k * n; i < (k + 1) * n; ++i)
              center += positions[rule.nodes.slots[i]] / double(n);
            centers.emplace_back(&center[0], &center[0] + dim);
          }
      return centers;
    }

    /** The first component along a line; null where it leaves the domain. */
    nlohmann::json
    profiles(FullModel<2>              &full,
             const Shown               &shown,
             const std::vector<double> &line)
    {
      constexpr unsigned int n      = 160;
      auto                   curves = nlohmann::json::array();
      for (const auto &[mu, solutions] : shown)
        {
          std::vector<double> values;
          for (unsigned int i = 0; i <= n; ++i)
            {
              const auto at =
                full.probe(mu,
                           solutions.front(),
                           {line[0] + (line[2] - line[0]) * i / n,
                            line[1] + (line[3] - line[1]) * i / n});
              values.push_back(
                at.empty() ? std::numeric_limits<double>::quiet_NaN() : at[0]);
            }
          curves.push_back({{"mu", mu}, {"values", values}});
        }
      return {{"line", line}, {"curves", curves}};
    }

    std::vector<unsigned int>
    cell_indices(const CellSample &rule)
    {
      std::vector<unsigned int> indices;
      for (unsigned int k = 0; k < rule.n_cells(); ++k)
        if (rule.weights[k] != 0)
          indices.push_back(rule.labels[k].index);
      return indices;
    }

    /** The outputs across the range of a single parameter. */
    template <int dim>
    Sweep
    along_the_range(const ReducedModel<dim> &model)
    {
      return sweep(model,
                   {Sampling::grid,
                    model.online_model().data.is_in_time() ? 50U : 200U,
                    1,
                    0});
    }

    /** The full run at @p mu, to draw a reduced one over. It is null if there
     * is none. */
    template <int dim>
    nlohmann::json
    full_history(Case<dim> &current, const Parameter &mu)
    {
      FullModel<dim>                               &full = current.full_model();
      std::vector<std::vector<std::vector<double>>> probes;
      const auto points = current.request().template probe_points<dim>();
      try
        {
          const History history = full.solve_in_time(
            mu, [&](unsigned int, const dealii::Vector<double> &solution) {
              auto &now = probes.emplace_back();
              for (const auto &point : points)
                now.push_back(full.probe(mu, solution, point));
            });
          return {{"mu", mu}, {"outputs", history.outputs}, {"probes", probes}};
        }
      catch (const ComputationError &)
        {
          return nullptr;
        }
    }

    /** No more points than a chart can show. */
    nlohmann::json
    points_of(const Sweep &sweep)
    {
      std::vector<std::size_t> order(sweep.results.size());
      std::iota(order.begin(), order.end(), 0);
      if (constexpr std::size_t most = 2000; order.size() > most)
        {
          std::shuffle(order.begin(), order.end(), std::mt19937_64());
          order.resize(most);
        }
      auto points = nlohmann::json::array();
      for (const std::size_t k : order)
        if (sweep.results[k].has_solution())
          points.push_back({{"mu", sweep.parameters[k]},
                            {"outputs", sweep.results[k].outputs}});
      return points;
    }
  } // namespace

  template <int dim>
  nlohmann::json
  describe_scene(Case<dim>               &current,
                 const Summary           &summary,
                 const ReducedModel<dim> *model)
  {
    if (summary.sweep)
      return {{"samples", points_of(*summary.sweep)}};
    auto       &full  = current.full_model();
    const Shown shown = shown_solutions(current, summary, model);

    nlohmann::json scene = nlohmann::json::object();
    if constexpr (dim > 1)
      {
        const auto pictures =
          field_pictures(full, shown.at(0).first, shown.at(0).second);
        scene["field"]   = pictures.front();
        scene["further"] = std::vector(pictures.begin() + 1, pictures.end());
      }
    if constexpr (dim == 2)
      {
        scene["window"] = current.settings.numbers("Report/Window");
        if (const auto line = current.settings.numbers("Report/Profile");
            !line.empty())
          scene["profile"] = profiles(full, shown, line);
      }

    if (model != nullptr)
      {
        const ReducedData &data = model->online_model().data;
        scene["rules"]          = {{"solve", cell_indices(data.solve_rule)},
                                   {"estimate", cell_indices(data.estimator_rule)},
                                   {"outputs", cell_indices(data.output_rule)}};
        if (dim == 3)
          scene["centers"] = cell_centers(
            current.full_model().problem(), data.solve_rule, shown.at(0).first);
        if (data.is_in_time())
          {
            scene["rules"]["estimate"] = cell_indices(data.error_rule);
            scene["full_run"] = full_history(current, shown.at(0).first);
          }
        if (model->parameters().size() == 1 && !model->output_names().empty())
          scene["sweep"] = points_of(along_the_range(*model));
      }
    return scene;
  }

  template nlohmann::json
  describe_scene(Case<1> &, const Summary &, const ReducedModel<1> *);
  template nlohmann::json
  describe_scene(Case<2> &, const Summary &, const ReducedModel<2> *);
  template nlohmann::json
  describe_scene(Case<3> &, const Summary &, const ReducedModel<3> *);
} // namespace dtm::internal
