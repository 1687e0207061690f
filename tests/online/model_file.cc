// SPDX-License-Identifier: LGPL-2.1-or-later

// A saved model gives the same answers. A damaged or foreign one is refused.

#include "online/model_file/model_file.h"

#include <deal.II/dofs/dof_renumbering.h>

#include <sys/resource.h>

#include <csignal>
#include <fstream>

#include "problems.h"

using namespace tests;

int
main()
{
  auto problem = bent_problem<2>(make_kernel(diffusion<2>()), 2);
  problem.settings["conductivity"] = "1";
  Meshed<2>  meshed(problem, Cells::hanging, 4);
  const auto trained = train(*meshed.full, quick_training(3));
  trained.save("model.h5");

  const Parameter   mu{0.07, 1.4};
  const QueryResult expected  = trained.solve(mu);
  const auto        field     = trained.reconstruct(expected, *meshed.full);
  const auto        is_intact = [&](const std::string &path) {
    const auto        model  = ReducedModel<2>::load(path, problem);
    const QueryResult result = model.solve(mu);
    return result.coefficients == expected.coefficients &&
           result.outputs == expected.outputs &&
           result.estimate == expected.estimate &&
           model.reconstruct(result, *meshed.full) == field;
  };
  check("the same answers", is_intact("model.h5"));

  const auto light = ReducedModel<2>::load("model.h5", problem, false);
  check("the same without the fields",
        light.solve(mu).outputs == expected.outputs);
  check_throws("without its fields",
               [&] { light.reconstruct(expected, *meshed.full); });

  dealii::DoFHandler<2> renumbered(*meshed.triangulation);
  renumbered.distribute_dofs(*problem.element);
  dealii::DoFRenumbering::Cuthill_McKee(renumbered, true);
  dealii::AffineConstraints<double> constraints;
  dealii::DoFTools::make_hanging_node_constraints(renumbered, constraints);
  FullModel<2> other_numbers(problem, renumbered, constraints);
  check_below("another dof numbering",
              std::abs(other_numbers.outputs(
                         mu, trained.reconstruct(expected, other_numbers))[0] -
                       meshed.full->outputs(mu, field)[0]),
              1e-13);

  std::ifstream     file("model.h5", std::ios::binary);
  const std::string bytes{std::istreambuf_iterator<char>(file), {}};
  unsigned int      n_refused = 0;
  unsigned int      n_wrong   = 0;
  for (unsigned int trial = 0; trial < 300; ++trial)
    {
      std::string       damaged = bytes;
      const std::size_t place   = generator()() % bytes.size();
      if (trial < 50)
        damaged.resize(place);
      else
        damaged[place] = char(damaged[place] ^ (1 + generator()() % 255));
      std::ofstream("damaged.h5", std::ios::binary) << damaged;
      try
        {
          n_wrong += !is_intact("damaged.h5") || trial < 50 ? 1 : 0;
        }
      catch (const InputError &)
        {
          ++n_refused;
        }
    }
  check("damage is refused or harmless",
        n_wrong == 0 && n_refused > 200,
        concat(n_wrong, ' ', n_refused));

  check_throws("No such file",
               [&] { ReducedModel<2>::load("absent.h5", problem); });
  Hdf5File("empty.h5", Hdf5File::Mode::create, "file").close();
  check_throws("not a deal.DtM model",
               [&] { ReducedModel<2>::load("empty.h5", problem); });
  Hdf5File("future.h5", Hdf5File::Mode::create, "file")
    .write("header", R"({"format": "deal.DtM model", "version": 999})");
  check_throws("format version 999",
               [&] { ReducedModel<2>::load("future.h5", problem); });

  auto changed                     = problem;
  changed.settings["conductivity"] = "2";
  check_throws(R"(its conductivity is "1", but here it is "2")",
               [&] { ReducedModel<2>::load("model.h5", changed); });
  changed         = problem;
  changed.element = std::make_shared<dealii::FE_Q<2>>(3);
  check_throws("its element is",
               [&] { ReducedModel<2>::load("model.h5", changed); });
  Meshed<2> shifted(
    problem, std::make_unique<dealii::Triangulation<2>>(), [](auto &mesh) {
      fill_unit_cube(mesh, Cells::hanging, 4);
      mesh.last_active()->vertex(0)[0] += 1e-4;
    });
  check_throws("another mesh",
               [&] { trained.reconstruct(expected, *shifted.full); });

  // The disk fills up at several points of the file. The exit must be clean
  // too.
  std::signal(SIGXFSZ, SIG_IGN);
  for (const rlim_t size : {bytes.size() - 100, bytes.size() / 2, 8000UL})
    {
      const rlimit limit{size, size};
      setrlimit(RLIMIT_FSIZE, &limit);
      check_throws<std::exception>("free space",
                                   [&] { trained.save("model.h5"); });
    }
  check("the earlier file is whole", is_intact("model.h5"));
}
