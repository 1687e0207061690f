// SPDX-License-Identifier: LGPL-2.1-or-later
// A part of interface.cc. Never edit it to make it pass.
#pragma once

#include <dtm/driver/application.h>
#include <dtm/driver/settings.h>

#include <sstream>

#include "model.h"

namespace
{
  namespace released
  {
    inline void
    use_settings()
    {
      dtm::Settings settings;
      settings.declare("Bar/Length", "1.5", Patterns::Double(0), "In metres.");
      settings.declare("Bar/Cells", "2", Patterns::Integer(1), "");
      settings.declare("Bar/Loads", "1, 2", Patterns::Anything(), "");
      settings.declare("Hollow", "false", Patterns::Bool(), "");
      settings.declare("Metal", "tin", Patterns::Selection("tin|iron"), "");
      settings.set("Metal", "iron");
      std::ofstream("bar.prm") << "set Hollow = true\n";
      settings.read("bar.prm");
      check("settings give their values",
            settings.contains("Bar/Length") && !settings.contains("Length") &&
              settings.number("Bar/Length") == 1.5 &&
              settings.count("Bar/Cells") == 2 &&
              settings.numbers("Bar/Loads") == Parameter{1, 2} &&
              settings.flag("Hollow") && settings.text("Metal") == "iron" &&
              settings.choice<int>("Metal", {{"tin", 50}, {"iron", 26}}) ==
                26 &&
              settings.entries().size() == 5);
      check("settings refuse a bad value",
            throws<dtm::InputError>([&] { settings.set("Bar/Cells", "0"); }));

      std::ostringstream text;
      settings.print(text, true);
      settings.warn("The bar is hollow.");
      check("settings print their documentation",
            text.str().find("In metres.") != std::string::npos);
      settings.recall("answer", [] { return "first"; });
      check("settings recall a fact",
            settings.recall("answer", [] { return "second"; }) == "first");
    }

    /** Poisson's equation on the strip. In 3D, it has a name and no problem. */
    template <int dim>
    struct Program : dtm::Application<dim>
    {
      ~Program() override = default;

      std::string
      name() const override
      {
        return "dtm-strip";
      }

      std::string
      title() const override
      {
        return "A strip";
      }

      void
      declare(dtm::Settings &settings) const override
      {
        settings.declare(
          "Strip/Cells", "2", Patterns::Integer(1), "Along a side.");
        settings.set("Training/Snapshots", "5");
      }

      unsigned int
      dimension(const dtm::Settings &settings) const override
      {
        return dtm::Application<dim>::dimension(settings);
      }

      dtm::Problem<dim>
      make_problem(const dtm::Settings & /*settings*/) const override
      {
        if constexpr (dim == 2)
          return strip(dtm::make_linear_kernel<2>(integrate_cell));
        else
          throw dtm::InputError("The strip is plane.");
      }

      void
      make_mesh(const dtm::Settings &settings,
                Triangulation<dim>  &mesh) const override
      {
        n_cells = settings.count("Strip/Cells");
        GridGenerator::subdivided_hyper_cube(mesh, n_cells, 0, 1, true);
      }

      bool
      make_coarse_mesh(const dtm::Settings &settings,
                       Triangulation<dim>  &mesh) const override
      {
        return dtm::Application<dim>::make_coarse_mesh(settings, mesh);
      }

      void
      add_constraints(
        const dtm::Settings & /*settings*/,
        const DoFHandler<dim> &dofs,
        AffineConstraints<double> & /*constraints*/) const override
      {
        n_dofs = dofs.n_dofs();
      }

      mutable unsigned int            n_cells = 0;
      mutable types::global_dof_index n_dofs  = 0;
    };

    /** The exit code and the standard output of a command line. */
    template <typename... Programs>
    std::pair<int, std::string>
    run(std::vector<const char *> words, const Programs &...programs)
    {
      words.insert(words.begin(), "dtm-strip");
      const int argc = int(words.size());
      words.push_back(nullptr);
      std::ostringstream    text;
      std::streambuf *const usual = std::cout.rdbuf(text.rdbuf());
      const int             code  = dtm::run(programs..., argc, words.data());
      std::cout.rdbuf(usual);
      return {code, text.str()};
    }

    inline void
    use_application()
    {
      const Program<2> program;
      const auto [code, help] = run({"--help"}, program);
      check("a program has help",
            code == 0 && help.find("A strip") != std::string::npos);
      check("a program solves on its own mesh",
            run({"full", "--mu", "1.5,1.5", "--set", "Strip/Cells=3"}, program)
                  .first == 0 &&
              program.n_cells == 3 && program.n_dofs == 49 &&
              std::filesystem::exists("output/summary.json"));
      check("a program trains",
            run({"train"}, program, Program<3>()).first == 0 &&
              std::filesystem::exists("output/model.h5"));
      check("a program's exit code is 0, 1 or 2",
            run({"solve", "--mu", "1.5,1.5"}, program).first == 0 &&
              run({"solve", "--mu", "-1,1"}, program).first == 1 &&
              run({"--unknown"}, program).first == 2);
    }
  } // namespace released
} // namespace
