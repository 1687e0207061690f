// SPDX-License-Identifier: LGPL-2.1-or-later

// A saved model's true errors, in a norm that is integrated here anew.
// Usage: dtm-true-errors diffusion|flow|solid solve --model FILE --mu ...
// It prints a line of JSON for each query.

#include "base/system/threads.h"
#include "driver/answers/query_stream.h"
#include "driver/case.h"
#include "model/space/discretization.h"

#include <diffusion/diffusion.h>
#include <flow/flow.h>
#include <nlohmann/json.hpp>
#include <solid/solid.h>

namespace
{
  using namespace dealii;

  /** For each field, the norm of @p u on the reference domain, less any means
   * of @p level. */
  template <int dim>
  std::vector<double>
  field_norms(dtm::FullModel<dim>  &full,
              const Vector<double> &u,
              const Vector<double> *level = nullptr)
  {
    auto &discretization = full.discretization();
    discretization.move_to_reference();
    const dtm::Problem<dim> &problem = full.problem();
    FEValues<dim>            values(discretization.mesh.mapping(),
                         *problem.element,
                         problem.quadrature,
                         update_values | update_gradients | update_JxW_values);

    std::vector<double>         at_points(problem.quadrature.size());
    std::vector<Tensor<1, dim>> gradients(at_points.size());
    const auto                  integral = [&](const Vector<double> &v,
                              const unsigned int    component,
                              const auto           &integrand) {
      double sum = 0;
      for (const auto &cell :
           discretization.dof_handler.active_cell_iterators())
        {
          values.reinit(cell);
          values[FEValuesExtractors::Scalar(component)].get_function_values(
            v, at_points);
          values[FEValuesExtractors::Scalar(component)].get_function_gradients(
            v, gradients);
          for (const unsigned int q : values.quadrature_point_indices())
            sum += integrand(at_points[q], gradients[q]) * values.JxW(q);
        }
      return sum;
    };

    const double volume =
      integral(u, 0, [](double, const auto &) { return 1.; });
    std::vector<double> norms;
    unsigned int        c = 0;
    for (const dtm::Field &field : problem.fields)
      {
        double square = 0;
        for (unsigned int i = 0; i < field.n_components; ++i, ++c)
          {
            const double mean =
              level != nullptr ?
                integral(
                  *level, c, [](const double v, const auto &) { return v; }) /
                  volume :
                0;
            square += integral(u, c, [&](const double v, const auto &gradient) {
              const double of_value = (v - mean) * (v - mean);
              return field.norm == dtm::Field::Norm::l2 ?
                       of_value :
                       gradient.norm_square() +
                         of_value / std::pow(volume, 2. / dim);
            });
          }
        norms.push_back(std::sqrt(square));
      }
    return norms;
  }

  /** All of these are the largest at any time. */
  template <int dim>
  void
  compare_runs(dtm::FullModel<dim>          &full,
               const dtm::ReducedModel<dim> &model,
               const dtm::Parameter         &mu,
               const dtm::QueryResult       &result,
               nlohmann::json               &line)
  {
    const auto raise = [](std::vector<double>       &largest,
                          const std::vector<double> &values) {
      largest.resize(values.size());
      for (std::size_t i = 0; i < values.size(); ++i)
        largest[i] = std::max(largest[i], values[i]);
    };
    std::vector<Vector<double>> states;
    const dtm::History          exact = full.solve_in_time(
      mu, [&](unsigned int, const Vector<double> &u) { states.push_back(u); });

    std::vector<double> errors, variations, output_errors, output_sizes;
    for (unsigned int k = 0; k < states.size(); ++k)
      {
        Vector<double> error = model.reconstruct_at(result, k, full);
        error -= states[k];
        raise(errors, field_norms(full, error));
        raise(variations, field_norms(full, states[k], &states.front()));

        std::vector<double> misses, sizes;
        for (std::size_t i = 0; i < exact.outputs.size(); ++i)
          {
            misses.push_back(
              std::abs(result.history.outputs[i][k] - exact.outputs[i][k]));
            sizes.push_back(
              std::abs(exact.outputs[i % (exact.outputs.size() / 3)][k]));
          }
        raise(output_errors, misses);
        raise(output_sizes, sizes);
      }
    line["error_norms"]   = errors;
    line["variations"]    = variations;
    line["output_errors"] = output_errors;
    line["true_outputs"]  = output_sizes;
  }

  template <int dim>
  void
  compare(const dtm::Application<dim>      &application,
          const dtm::internal::CommandLine &command_line)
  {
    dtm::internal::Case<dim> current(application, command_line);

    dtm::FullModel<dim> &full = current.full_model();
    const auto model = dtm::ReducedModel<dim>::load(current.model_path(), full);
    dtm::internal::QueryStream queries(
      current.settings, model.parameters(), 0, current.log);
    for (const auto &query : queries.next())
      {
        const dtm::QueryResult result = model.solve(query.mu);
        nlohmann::json         line{{"mu", query.mu},
                            {"status", to_string(result.status)},
                            {"outputs", result.outputs},
                            {"error_bound", result.error_bound},
                            {"output_bounds", result.output_bounds}};
        if (result.has_solution() && !result.history.time.empty())
          compare_runs(full, model, query.mu, result, line);
        else if (result.has_solution())
          {
            const Vector<double> exact   = full.solve(query.mu);
            const auto           outputs = full.outputs(query.mu, exact);
            line["true_outputs"]         = outputs;
            if (result.modes.empty())
              {
                Vector<double> error = model.reconstruct(result, full);
                error -= exact;
                line["error_norms"] = field_norms(full, error);
                line["variations"]  = field_norms(full, exact, &exact);
              }
            else
              // The eigenvalues take the place of the fields.
              for (std::size_t i = outputs.size() - result.modes.size();
                   i < outputs.size();
                   ++i)
                {
                  line["error_norms"].push_back(
                    std::abs(result.outputs[i] - outputs[i]));
                  line["variations"].push_back(outputs[i]);
                }
          }
        std::cout << line << '\n';
      }
  }

  template <template <int> class Program>
  void
  compare_in_its_dimension(const dtm::internal::CommandLine &command_line)
  {
    const Program<2> plane;
    if (plane.dimension(dtm::internal::Case<2>(plane, command_line).settings) ==
        2)
      compare(plane, command_line);
    else
      compare(Program<3>(), command_line);
  }
} // namespace

int
main(int argc, char **argv)
{
  try
    {
      const dtm::internal::ThreadLimit single_thread(1);
      const dtm::internal::CommandLine command_line(argc - 1, argv + 1);
      const std::string                program = argc > 1 ? argv[1] : "";
      if (program == "flow")
        compare_in_its_dimension<flow::Flow>(command_line);
      else if (program == "solid")
        compare_in_its_dimension<solids::Program>(command_line);
      else
        compare_in_its_dimension<conduction::Diffusion>(command_line);
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
