// SPDX-License-Identifier: LGPL-2.1-or-later

// Nonlinear reduced models of a turbulent channel flow over a moving bump.

#include <dtm/physics/flow_problem.h>

#include "offline/reductor.h"
#include "offline/study.h"

#include <fstream>

#include "allocations.h"
#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  Problem<2>
  channel(const Cells  cells,
          const bool   inflow_varies,
          const double viscosity = 0.01)
  {
    FlowDescription flow;
    flow.cell_type    = cells == Cells::simplices ? ReferenceCells::Triangle :
                                                    ReferenceCells::Quadrilateral;
    flow.viscosity    = viscosity;
    flow.is_turbulent = true;
    flow.initial_velocity = Point<2>(1, 0);
    flow.walls            = {1};
    flow.velocities[2]    = [=](const Point<2> &x, const Parameter &mu) {
      return Point<2>(x[1] * (2 - x[1]) * (inflow_varies ? std::exp(mu[0]) : 1),
                      0);
    };
    auto problem       = make_flow_problem(flow);
    problem.parameters = ParameterBox({{"bump", 0, 0.15}});
    problem.shape_map  = std::make_shared<FunctionMap<2>>(
      [](const Point<2> &x, const Parameter &mu) {
        return Point<2>(
          0, mu[0] * (1 - x[1]) * std::pow(std::sin(numbers::PI * x[0]), 2));
      });
    problem.reactions = {{"drag", {1}, {1, 0}}, {"lift", {1}, {0, 1}}};
    return problem;
  }

  Meshed<2>
  meshed(const Problem<2> &problem, const Cells cells, const unsigned int n)
  {
    return {problem, std::make_unique<Triangulation<2>>(), [&](auto &mesh) {
              fill_unit_cube(mesh, cells, n);
              for (const auto &face : mesh.active_face_iterators())
                if (face->at_boundary())
                  face->set_boundary_id(face->center()[1] < 1e-9 ?
                                          1 :
                                          (face->center()[0] < 1e-9 ? 2 : 0));
            }};
  }

  TrainingOptions
  flow_training()
  {
    auto options                          = quick_training(3);
    options.sampling                      = Sampling::grid;
    options.n_snapshots                   = 8;
    options.n_estimator_parameters        = 30;
    options.n_extra_quadrature_parameters = 4;
    return options;
  }

  ReducedModel<2>
  test(const std::string     &name,
       FullModel<2>          &full,
       const TrainingOptions &options)
  {
    std::cout << name << '\n';
    const auto      result = study(full, options, {{}, {}, 3});
    const StudyRow &row    = result.rows.at(0);
    check_between("error over projection error",
                  row.error / row.error_projection,
                  0.999,
                  2);
    check_below("forces",
                std::max(row.output_errors.at(0), row.output_errors.at(1)),
                1e-2);
    check_below("error of the estimate",
                (as_column(row.estimates)
                   .cwiseQuotient(as_column(row.dual_norms))
                   .array() -
                 1)
                  .abs()
                  .maxCoeff(),
                0.1);

    const auto tuned = result.model.solve_batch(result.test_parameters);
    const auto slow  = result.model.solve_batch(result.test_parameters,
                                               {AssemblyPath::fe_values});
    Worst      difference;
    for (std::size_t k = 0; k < tuned.size(); ++k)
      {
        difference(
          (as_column(tuned[k].coefficients) - as_column(slow[k].coefficients))
            .norm());
        difference(
          (as_column(tuned[k].outputs) - as_column(slow[k].outputs)).norm());
      }
    check_below("tuned against FEValues", difference.value, 1e-8);

    result.model.save("model.h5");
    check("the same from its file",
          ReducedModel<2>::load("model.h5", full.problem())
              .solve(result.test_parameters[0])
              .outputs == tuned[0].outputs);
    return result.model;
  }

  void
  test_poor_start(const ReducedModel<2> &model)
  {
    const Parameter mu{0.01};
    const Column    expected     = as_column(model.solve(mu).coefficients);
    Column          coefficients = as_column(model.solve({0.15}).coefficients);
    check("the start is poor", (coefficients - expected).norm() > 0.1);
    ReducedSystem system(model.online_model().make_assembler(Part::solve, {}));
    check("Gauss-Newton converges from it",
          !system.assembler->move(mu) &&
            system.solver.solve(coefficients, model.online_model().data.norms)
              .converged);
    check_below("to the same answer", (coefficients - expected).norm(), 1e-7);
  }

  void
  test_field_weights(FullModel<2> &full, const TrainingOptions &options)
  {
    const Reductor<2> reductor(full, options);
    const Basis<2>   &basis = reductor.basis();
    const FieldValues variations =
      basis.norm()
        .field_norms(basis.solution(basis.parameters().at(4)))
        .variations;
    check_between("the least of the fields' weighted variations",
                  variations.minCoeff(),
                  0.8,
                  1.2);
    check_between("and the largest", variations.maxCoeff(), 0.8, 1.2);
  }

  void
  test_store(FullModel<2> &full, TrainingOptions options)
  {
    const Parameter mu{0.1};
    const auto      first = train(full, options);
    check("stored snapshots cost no solve", first.info().full_solves == 0);

    for (const auto &entry :
         std::filesystem::directory_iterator(options.snapshot_directory))
      std::filesystem::resize_file(entry, 1000);
    std::ostringstream log;
    options.log = &log;
    check_below(
      "damaged ones are computed again",
      relative_error(as_column(train(full, options).solve(mu).outputs),
                     as_column(first.solve(mu).outputs)),
      1e-4);
    check_mentions(log.str(), "is damaged");

    check_throws(R"(viscosity is "0.01", but here it is "0.02")", [&] {
      train(*meshed(channel(Cells::simplices, false, 0.02), Cells::simplices, 8)
               .full,
            options);
    });
    check_throws(R"(mesh is "128 cells)", [&] {
      train(*meshed(full.problem(), Cells::simplices, 4).full, options);
    });
  }
} // namespace

int
main()
{
  auto triangles =
    meshed(channel(Cells::simplices, false), Cells::simplices, 8);
  auto options               = flow_training();
  options.snapshot_directory = "snapshots";
  const auto model = test("LSPG on triangles, lifted by a reference solution",
                          *triangles.full,
                          options);
  check("sizes",
        model.info().test_functions == 6 && model.info().eim_terms == 0 &&
          model.info().sampled_cells < 64);
  ReducedModel<2>::Workspace workspace(model);
  const Parameter            mu{0.07};
  const std::size_t          before = n_allocations;
  const bool                 is_lean =
    workspace.solve(mu).status == Status::ok && n_allocations == before;
  check("a query allocates nothing", is_lean);
  test_poor_start(model);
  test_field_weights(*triangles.full, options);
  const auto tight = [&](const double tolerance) {
    auto sized                 = options;
    sized.test_space_tolerance = tolerance;
    return train(*triangles.full, sized).info().test_functions;
  };
  check("a tolerance sizes the test space", tight(0.5) == 3 && tight(1e-8) > 6);
  options.projection = Projection::galerkin;
  check("Galerkin has N tests",
        test("Galerkin", *triangles.full, options).info().test_functions == 3);
  options.projection = Projection::automatic;
  test_store(*triangles.full, options);

  auto varying = channel(Cells::cubes, true);
  options      = flow_training();

  // Unlike a reference solution, an extension leaves the mean flow to a mode.
  options.n_modes = 4;
  check("EIM finds the two terms",
        test("quadrilaterals, lifted by EIM",
             *meshed(varying, Cells::cubes, 7).full,
             options)
            .info()
            .eim_terms == 2);
  options      = flow_training();
  options.lift = Lift::reference;
  test("a reference solution with varying data",
       *meshed(varying, Cells::cubes, 7).full,
       options);
  options.lift    = Lift::affine;
  options.n_modes = 4;
  check_throws("not affine in a constant",
               [&] { train(*meshed(varying, Cells::cubes, 3).full, options); });
  varying.affine_dirichlet_terms = {
    [](const Parameter &) { return 1.; },
    [](const Parameter &mu) { return std::exp(mu[0]); }};
  check("affine data needs no EIM",
        test("affine data", *meshed(varying, Cells::cubes, 7).full, options)
            .info()
            .eim_terms == 0);
}
