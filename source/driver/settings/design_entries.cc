// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/settings/design_entries.h"

#include "base/text/text.h"
#include "driver/meshes/shape_entries.h"
#include "driver/settings/entry_syntax.h"
#include "driver/settings/shared_entries.h"

namespace dtm::internal
{
  namespace
  {
    Quantity
    parse_quantity(const std::string              &text,
                   const std::vector<std::string> &variables,
                   const std::string              &path)
    {
      return [formula = Expression(text, variables, 1, path)](
               const std::vector<double> &outputs, const Parameter &mu) {
        return *formula.values(outputs.data(), outputs.size(), mu);
      };
    }

    DesignConstraint
    parse_constraint(const std::string              &text,
                     const std::vector<std::string> &variables)
    {
      const std::string path  = "Optimization/Constraints";
      const auto        first = text.find_first_of("<>="),
                 last         = text.find_last_of("<>=");
      const std::string relation =
        first == std::string::npos ? "" : text.substr(first, last + 1 - first);
      require(relation == "<=" || relation == ">=" || relation == "==" ||
                relation == "<" || relation == ">" || relation == "=",
              path,
              ": \"",
              text,
              "\" is no constraint. Write one of <=, >= and == between two "
              "expressions.");

      // A number on the right stays there, so that the left side is reported.
      const std::string left  = text.substr(0, first),
                        right = text.substr(last + 1);
      const auto       number = parse_number(right);
      DesignConstraint constraint{
        text,
        parse_quantity(number ? left : concat('(', left, ") - (", right, ')'),
                       variables,
                       path)};
      if (relation[0] != '<')
        constraint.lower = number.value_or(0);
      if (relation[0] != '>')
        constraint.upper = number.value_or(0);
      return constraint;
    }
  } // namespace

  void
  declare_design_entries(Settings &settings)
  {
    using namespace dealii::Patterns;
    const OptimizationOptions optimization;
    settings.declare("Optimization/Objective",
                     "",
                     Anything(),
                     "An expression in the outputs and the parameters. By "
                     "default, the first output.");
    settings.declare("Optimization/Goal",
                     "minimize",
                     Selection("minimize|maximize"),
                     "Of the objective.");
    settings.declare("Optimization/Bounds",
                     "",
                     Anything(),
                     "Entries \"parameter: lower, upper\" between semicolons. "
                     "By default, the training box.");
    settings.declare("Optimization/Constraints",
                     "",
                     Anything(),
                     "Such as \"lift >= 2.8\", between semicolons.");
    settings.declare(
      "Optimization/Starts",
      concat(optimization.n_starts),
      Integer(0, 10000),
      "The number of searches. With 0, it is 8 on a model and 1 without.");
    settings.declare(
      "Optimization/Agreement",
      exact_text(optimization.agreement),
      Double(1e-15),
      "If the full solve at the optimum differs by more than "
      "this fraction of its value, the model is enriched there.");
    settings.declare("Optimization/Enrichments",
                     concat(optimization.max_enrichments),
                     Integer(0, 1000),
                     "At most this many times.");
    settings.declare(
      "Optimization/Model",
      "reduced",
      Selection("reduced|full"),
      "The second searches with full solves and adjoints alone, to compare.");

    const SweepOptions sweep;
    settings.declare("Sweep/Sampling",
                     "sobol",
                     Selection(sampling_names),
                     "How the parameters are chosen.");
    settings.declare("Sweep/Points",
                     concat(sweep.n_points),
                     Integer(1, 1000000),
                     "Their number. A grid rounds it down.");
    settings.declare(
      "Sweep/Sobol points",
      concat(sweep.n_sobol_points),
      Integer(0, 1000000),
      "The size of each sample for Sobol's indices. With 0, there are none.");
  }

  OptimizationOptions
  optimization_options(const Settings                 &settings,
                       const ParameterBox             &box,
                       const std::vector<std::string> &output_names)
  {
    auto variables = output_names;
    for (const std::string &name : box.names())
      {
        require(
          std::count(variables.begin(), variables.end(), name) == 0,
          "The name ",
          name,
          " is both an output's and a parameter's. Rename the parameter.");
        variables.push_back(name);
      }

    OptimizationOptions options;
    if (const std::string text = settings.text("Optimization/Objective");
        !text.empty())
      options.objective =
        parse_quantity(text, variables, "Optimization/Objective");
    options.maximize = settings.text("Optimization/Goal") == "maximize";
    options.bounds   = named_ranges(settings, "Optimization/Bounds");
    for (const std::string &text :
         split(settings.text("Optimization/Constraints"), ';'))
      if (!text.empty())
        options.constraints.push_back(parse_constraint(text, variables));
    options.n_starts        = settings.count("Optimization/Starts");
    options.agreement       = settings.number("Optimization/Agreement");
    options.max_enrichments = settings.count("Optimization/Enrichments");
    return options;
  }

  SweepOptions
  sweep_options(const Settings &settings)
  {
    return {sampling_entry(settings, "Sweep/Sampling"),
            settings.count("Sweep/Points"),
            settings.count("Training/Seed"),
            settings.count("Sweep/Sobol points"),
            query_options(settings)};
  }
} // namespace dtm::internal
