// SPDX-License-Identifier: LGPL-2.1-or-later

#include "polar.h"

#include <dtm/physics/flow_problem.h>

#include <boost/crc.hpp>

#include "first_guess.h"
#include "physics.h"
#include "profile_map.h"
#include "results.h"

namespace polar
{
  using namespace dealii;

  namespace
  {
    /** How messages about the profile begin. */
    std::string
    source_of(const dtm::Settings &settings)
    {
      return settings.text("Profile/File").empty() ?
               "In Profile/NACA = " + settings.text("Profile/NACA") + ", " :
               "In the profile file \"" + settings.text("Profile/File") +
                 "\", ";
    }

    /** The file's text, or the NACA number. */
    std::string
    definition_of(const dtm::Settings &settings)
    {
      const std::string naca = settings.text("Profile/NACA");
      if (settings.text("Profile/File").empty())
        return naca.empty() ? "0012" : naca;
      dtm::InputError::unless(
        naca.empty(),
        "Both Profile/File and Profile/NACA are given. Empty one of them.");
      return settings.file_text("Profile/File", "profile");
    }

    Profile
    naca_profile(const std::string &digits)
    {
      Outline outline = naca_outline(digits);
      try
        {
          return Profile(std::move(outline));
        }
      catch (const dtm::InputError &)
        {
          throw dtm::InputError(
            "the lower side folds over itself. Take less camber or thickness, "
            "or move the crest back.");
        }
    }

    Profile
    profile_of(const dtm::Settings &settings)
    {
      const std::string definition = definition_of(settings);
      try
        {
          return settings.text("Profile/File").empty() ?
                   naca_profile(definition) :
                   Profile(outline_of(read_points(definition)));
        }
      catch (const dtm::InputError &error)
        {
          throw dtm::InputError(source_of(settings) + error.what());
        }
    }

    ShapeModes
    modes_of(const dtm::Settings &settings, const Profile &profile)
    {
      return {profile,
              settings.count("Profile/Shape modes"),
              settings.numbers("Profile/Shape range")};
    }

    Resolution
    resolution_of(const dtm::Settings &settings)
    {
      return {settings.number("Flow/Reynolds number"),
              settings.text("Flow/Turbulence") != "none",
              settings.number("Mesh/Density")};
    }

    dtm::ParameterBox
    box_of(const dtm::Settings &settings, const ShapeModes &modes)
    {
      const auto angles = settings.numbers("Parameters/Angle of attack");
      auto       ranges = modes.parameter_ranges();
      ranges.insert(ranges.begin(),
                    {"angle_of_attack", angles.front(), angles.back()});
      return dtm::ParameterBox(ranges);
    }

    dtm::Problem<2>
    flow_past(const Profile &profile, const Resolution &resolution)
    {
      dtm::FlowDescription flow;
      flow.viscosity    = 1 / resolution.reynolds_number;
      flow.is_turbulent = resolution.is_turbulent;
      flow.walls        = {surface};
      if (profile.gap > 0)
        flow.walls.insert(base);
      flow.initial_velocity      = Point<2>(1, 0);
      flow.velocities[far_field] = [](const auto &, const auto &) {
        return Point<2>(1, 0);
      };

      auto          problem = dtm::make_flow_problem(flow);
      const Complex pivot   = profile.quarter_chord();
      problem.kernel        = make_profile_kernel(
        flow.viscosity, flow.is_turbulent, {pivot.real(), pivot.imag()});
      if (flow.is_turbulent)
        problem.initial_guess =
          first_guess(profile, resolution.reynolds_number);
      problem.approach  = lower_angles;
      problem.reactions = {{"lift", flow.walls, {0, 2}},
                           {"drag", flow.walls, {2, 0}}};
      return problem;
    }
  } // namespace

  std::string
  Polar::name() const
  {
    return "dtm-polar";
  }

  std::string
  Polar::title() const
  {
    return "Lift, drag and moment of an airfoil";
  }

  void
  Polar::declare(dtm::Settings &settings) const
  {
    settings.declare("Profile/File",
                     "",
                     Patterns::FileName(),
                     "Coordinates in Selig's or Lednicer's layout.");
    settings.declare("Profile/NACA",
                     "",
                     Patterns::Anything(),
                     "Four or five digits, in place of a file. With neither, "
                     "it is 0012.");
    settings.declare("Profile/Shape modes",
                     "0",
                     Patterns::Integer(0, 20),
                     "The number of shape parameters for each side.");
    settings.declare("Profile/Shape range",
                     "",
                     Patterns::List(Patterns::Double(0, 1)),
                     "The modes' largest amplitude, or one for each. By "
                     "default 0.01, or less where the profile is thin.");
    settings.declare("Parameters/Angle of attack",
                     "0, 10",
                     Patterns::List(Patterns::Double(-45, 45), 1, 2),
                     "The training range in degrees, or one angle.");
    settings.declare("Flow/Reynolds number",
                     "1e6",
                     Patterns::Double(1, 1e9),
                     "Speed times chord over kinematic viscosity.");
    settings.declare("Flow/Turbulence",
                     "spalart-allmaras",
                     Patterns::Selection("spalart-allmaras|none"),
                     "Turbulent from the nose on, or laminar throughout.");
    settings.declare("Mesh/Density",
                     "1",
                     Patterns::Double(0.3, 4),
                     "A factor on the number of cells in each direction.");

    settings.set("Training/Sampling", "grid");
    settings.set("Training/Snapshots", "21");
    settings.set("Training/Modes", "10");
    settings.set("Training/Test space snapshots", "5");
    settings.set("Training/Keep snapshots", "true");
    settings.set("Estimator/Parameters", "48");
    settings.set("Estimator/Accuracy", "0.3");
    settings.set("Outputs/Accuracy", "3e-4");
    settings.set("Study/Modes", "2, 4, 7, 10");
    settings.set("Study/Tolerances", "");
    settings.set("Benchmark/Rounds", "5");
    settings.set("Optimization/Objective", "-lift / drag");
    settings.set("Report/Window", "-0.3, 1.7, -0.5, 0.5");
    settings.set("Report/After full solves", "true");
  }

  void
  Polar::adapt_defaults(dtm::Settings &settings) const
  {
    if (settings.count("Profile/Shape modes") == 0)
      return;
    // A few solves with their derivatives span many parameters.
    const std::string n_modes =
      std::to_string(14 + 2 * settings.count("Profile/Shape modes"));
    settings.set("Training/Derivatives", "true");
    settings.set("Training/Sampling", "sobol");
    settings.set("Training/Snapshots", "12");
    settings.set("Training/Modes", n_modes);
    settings.set("Estimator/Parameters", "12");
    settings.set("Study/Modes", n_modes);
  }

  dtm::Problem<2>
  Polar::make_problem(const dtm::Settings &settings) const
  {
    const Profile    profile = profile_of(settings);
    const ShapeModes modes   = modes_of(settings, profile);
    for (const std::string &warning : profile.outline.warnings)
      settings.warn(source_of(settings) + warning);

    auto problem       = flow_past(profile, resolution_of(settings));
    problem.parameters = box_of(settings, modes);
    problem.shape_map  = std::make_shared<ProfileMap>(profile, modes);

    const std::string  definition = definition_of(settings);
    boost::crc_32_type checksum;
    checksum.process_bytes(definition.data(), definition.size());
    problem.settings["profile"] =
      profile.outline.name + " (checksum " + std::to_string(checksum()) + ")";
    return problem;
  }

  void
  Polar::make_mesh(const dtm::Settings &settings,
                   Triangulation<2>    &triangulation) const
  {
    make_c_mesh(profile_of(settings), resolution_of(settings), triangulation);
  }

  std::vector<std::string>
  Polar::result_files(const dtm::Settings &settings) const
  {
    if (settings.text("Task") == "optimize")
      return {"polar.csv", "optimized.dat"};
    return {"polar.csv"};
  }

  void
  Polar::conclude(const dtm::Settings &settings,
                  dtm::Findings<2>    &findings) const
  {
    const Profile    profile = profile_of(settings);
    const ShapeModes modes   = modes_of(settings, profile);
    const Results    results(profile, modes, box_of(settings, modes), findings);
    findings.write("polar.csv", results.polar_csv());
    if (settings.text("Task") == "optimize")
      findings.write("optimized.dat", results.selig_file());
    if (findings.has_report())
      results.draw(1 / settings.number("Flow/Reynolds number"));
  }
} // namespace polar
