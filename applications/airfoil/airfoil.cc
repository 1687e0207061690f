// SPDX-License-Identifier: LGPL-2.1-or-later

#include "airfoil.h"

#include <dtm/geometry/lagrange_element.h>
#include <dtm/physics/diffusion.h>

#include "geometry.h"

namespace airfoil
{
  using namespace dealii;

  namespace
  {
    double
    height_fraction(const Point<2> &x)
    {
      return (x[1] + half_height) / (2 * half_height);
    }

    /** Rises from 0 to 1, fastest at the two jets. */
    double
    inflow_profile(const double t, const dtm::Parameter &mu)
    {
      const auto steps = [&](const double s) {
        return std::atan(10 * (s - mu[2])) + std::atan(10 * (s - mu[3]));
      };
      // A query asks for many heights, and the two ends are most of the work.
      thread_local std::array<double, 2> jets{
        std::numeric_limits<double>::quiet_NaN()},
        ends{};
      if (jets[0] != mu[2] || jets[1] != mu[3])
        {
          jets = {mu[2], mu[3]};
          ends = {steps(0), steps(1)};
        }
      return (steps(t) - ends[0]) / (ends[1] - ends[0]);
    }

    bool
    has_triangles(const dtm::Settings &settings)
    {
      return settings.text("Mesh/Cells") == "triangles";
    }

    dtm::ParameterBox
    parameter_box(const dtm::Settings &settings)
    {
      std::vector<dtm::ParameterRange> ranges;
      for (const auto &[name, entry] :
           {std::pair("lower_thickness", "Lower thickness"),
            {"upper_thickness", "Upper thickness"},
            {"lower_jet", "Lower jet"},
            {"upper_jet", "Upper jet"}})
        {
          const auto bounds =
            settings.numbers(std::string("Parameters/") + entry);
          ranges.push_back({name, bounds.at(0), bounds.at(1)});
        }
      const auto heights = settings.numbers("Parameters/Bump height");
      for (const std::string side : {"lower", "upper"})
        for (unsigned int k = 1; k <= settings.count("Parameters/Bumps"); ++k)
          ranges.push_back({side + "_bump_" + std::to_string(k),
                            heights.at(0),
                            heights.at(1)});
      return dtm::ParameterBox(ranges);
    }
  } // namespace

  std::string
  Airfoil::name() const
  {
    return "dtm-airfoil";
  }

  std::string
  Airfoil::title() const
  {
    return "Potential flow past an airfoil";
  }

  void
  Airfoil::declare(dtm::Settings &settings) const
  {
    const Patterns::List range(Patterns::Double(), 2, 2);
    settings.declare("Parameters/Lower thickness",
                     "0.09, 0.15",
                     range,
                     "The range of the NACA thickness below the chord.");
    settings.declare("Parameters/Upper thickness",
                     "0.09, 0.15",
                     range,
                     "The same above the chord.");
    settings.declare("Parameters/Lower jet",
                     "0.1, 0.3",
                     range,
                     "The range of the first jet's place, as a fraction of the "
                     "inflow's height.");
    settings.declare("Parameters/Upper jet",
                     "0.6, 0.8",
                     range,
                     "The same for the second jet.");
    settings.declare(
      "Parameters/Bumps",
      "0",
      Patterns::Integer(0, 50),
      "Further parameters for each side: bumps from the nose to the tail.");
    settings.declare(
      "Parameters/Bump height",
      "-0.03, 0.03",
      range,
      "The range of each. With all at h, the side rises by up to 0.38 h.");
    settings.declare("Mesh/Cells",
                     "quadrilaterals",
                     Patterns::Selection("quadrilaterals|triangles"),
                     "Triangles are halves of the quadrilaterals. Cubic ones "
                     "take deal.II 9.6.");
    settings.declare("Mesh/Profile cells",
                     "16",
                     Patterns::Integer(6, 1000),
                     "Cells along each side of the airfoil.");
    settings.declare("Mesh/Wake cells",
                     "9",
                     Patterns::Integer(3, 1000),
                     "Cells from the trailing edge to the outflow.");
    settings.declare("Mesh/Layers",
                     "11",
                     Patterns::Integer(3, 1000),
                     "Cells from the airfoil to the box.");
    settings.declare("Mesh/Tip size",
                     "0.005",
                     Patterns::Double(1e-5, 0.1),
                     "The size of the cells at the trailing edge, where the "
                     "flow is singular.");
    settings.declare("Element/Degree",
                     "3",
                     Patterns::Integer(1, 8),
                     "Of the Lagrange element.");
    settings.declare(
      "Element/Mapping degree",
      "0",
      Patterns::Integer(0, 8),
      "Of the deformed cells. With 0, the element's: isoparametric.");

    settings.set("Training/Modes", "10");
    settings.set(
      "Queries/Parameters",
      "0.09, 0.15, 0.1, 0.8; 0.12, 0.12, 0.2, 0.7; 0.15, 0.09, 0.3, 0.6");
    settings.set("Report/Window", "-0.35, 1.35, -0.45, 0.45");
  }

  dtm::Problem<2>
  Airfoil::make_problem(const dtm::Settings &settings) const
  {
    dtm::Problem<2> problem;
    problem.parameters = parameter_box(settings);
    problem.shape_map  = shape_map(settings.count("Parameters/Bumps"));
    problem.element    = dtm::lagrange_element<2>(
      has_triangles(settings) ? ReferenceCells::Triangle :
                                   ReferenceCells::Quadrilateral,
      settings.count("Element/Degree"));
    problem.mapping_degree = settings.count("Element/Mapping degree");
    problem.kernel         = dtm::make_kernel(dtm::diffusion<2>());
    problem.dirichlet      = {
           {body, [](const auto &, const auto &, auto) { return 1.; }},
           {inflow,
            [](const auto &x, const auto &mu, auto) {
         return inflow_profile(height_fraction(x), mu);
       }},
           {far_field,
            [](const auto &x, const auto &, auto) { return height_fraction(x); }}};
    return problem;
  }

  void
  Airfoil::make_mesh(const dtm::Settings &settings,
                     Triangulation<2>    &triangulation) const
  {
    make_c_grid({settings.count("Mesh/Profile cells"),
                 settings.count("Mesh/Wake cells"),
                 settings.count("Mesh/Layers"),
                 settings.number("Mesh/Tip size"),
                 has_triangles(settings)},
                triangulation);
  }
} // namespace airfoil
