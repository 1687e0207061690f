// SPDX-License-Identifier: LGPL-2.1-or-later

// MeshApplication's members for the section Time.

#include <dtm/driver/mesh_application.h>

#include "base/text/text.h"
#include "driver/settings/entry_syntax.h"

namespace dtm
{
  template <int dim>
  void
  MeshApplication<dim>::declare_time(Settings &settings)
  {
    settings.declare("Time/End",
                     "0",
                     dealii::Patterns::Double(0),
                     "A run goes from 0 to this time, and expressions know the "
                     "time t. With 0, the problem is steady.");
    settings.declare("Time/Steps",
                     internal::concat(Evolution<dim>().n_steps),
                     dealii::Patterns::Integer(1, Evolution<dim>::most_steps),
                     "How many, all of one length.");
    settings.declare(
      "Time/Initial value",
      "",
      dealii::Patterns::Anything(),
      "An expression for each component, in x, y and z of the varied shape.");
    settings.declare(
      "Time/Statistics from",
      "0",
      dealii::Patterns::Double(0),
      "The outputs' largest values and means leave out the time before this.");
  }

  template <int dim>
  ParameterBox
  MeshApplication<dim>::variables_box(const Settings &settings)
  {
    const ParameterBox          box = parameter_box(settings);
    const double                end = settings.number("Time/End");
    std::vector<ParameterRange> ranges;
    for (unsigned int d = 0; d < box.size(); ++d)
      {
        internal::require(end == 0 || box[d].name != "t",
                          "Parameters/Ranges names a parameter t, which is the "
                          "time where Time/End is set. Give it another name.");
        ranges.push_back(box[d]);
      }
    if (end > 0)
      ranges.push_back({"t", 0, end});
    return ParameterBox(ranges);
  }

  template <int dim>
  bool
  MeshApplication<dim>::mention_time(const Settings                 &settings,
                                     const std::vector<std::string> &paths)
  {
    for (const std::string &path : paths)
      for (const auto &piece : internal::keyed_pieces(settings.text(path)))
        if (std::regex_search(piece.second, std::regex(R"(\bt\b)")))
          return settings.number("Time/End") > 0;
    return false;
  }

  template <int dim>
  void
  MeshApplication<dim>::add_time(const Settings &settings,
                                 Problem<dim>   &problem)
  {
    using namespace internal;
    const std::string path = "Time/Initial value", text = settings.text(path);
    Evolution<dim>   &evolution = problem.evolution;
    evolution.end               = settings.number("Time/End");
    evolution.n_steps           = settings.count("Time/Steps");
    evolution.statistics_from   = settings.number("Time/Statistics from");
    if (!is_in_time(problem))
      {
        if (!text.empty() || evolution.n_steps != Evolution<dim>().n_steps ||
            evolution.statistics_from > 0)
          settings.warn("The section Time has no effect without Time/End: the "
                        "problem is steady.");
        return;
      }

    require(!mention_time(settings, {path}),
            path,
            " uses the time t. Give the value at t = 0 alone: a solid starts "
            "at rest.");

    std::optional<Expression> formulas;
    unsigned int              n_given = 0;
    if (!text.empty())
      {
        // The first field is enough, since a flow's pressure takes no initial
        // value.
        const auto variables = variables_of(dim, variables_box(settings));
        try
          {
            n_given = problem.fields.empty() ?
                        problem.element->n_components() :
                        problem.fields.front().n_components;
            formulas.emplace(text, variables, n_given, path);
          }
        catch (const InputError &)
          {
            formulas.emplace(
              text, variables, n_given = problem.element->n_components(), path);
          }
      }
    problem.settings[path] = text;
    if (formulas || problem.initial_guess)
      evolution.initial_value =
        [=, guess = problem.initial_guess](const dealii::Point<dim> &x,
                                           const Parameter          &mu,
                                           const unsigned int        c) {
          if (c < n_given)
            return formulas->finite_values(&x[0], dim, mu)[c];
          return guess ? guess(x, c) : 0.;
        };
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template void         MeshApplication<dim>::declare_time(Settings &);        \
  template ParameterBox MeshApplication<dim>::variables_box(const Settings &); \
  template bool         MeshApplication<dim>::mention_time(                    \
    const Settings &, const std::vector<std::string> &);               \
  template void MeshApplication<dim>::add_time(const Settings &, Problem<dim> &)
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
