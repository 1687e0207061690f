// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/settings/shared_entries.h"

#include <dtm/base/errors.h>

#include "base/text/text.h"
#include "driver/settings/command_line.h"
#include "driver/settings/design_entries.h"
#include "driver/tasks/task.h"

namespace dtm::internal
{
  namespace
  {
    using namespace dealii::Patterns;

    void
    declare_stopping_rule(Settings           &settings,
                          const std::string  &section,
                          const StoppingRule &rule,
                          const std::string  &accuracy)
    {
      settings.declare(section + "/Accuracy",
                       exact_text(rule.accuracy),
                       Double(0),
                       "Cells are added until this bounds " + accuracy + ".");
      settings.declare(
        section + "/Tolerance",
        exact_text(rule.tolerance),
        Double(0),
        "If positive, the paper's rule replaces the accuracy: stop when no "
        "entry of the least-squares gradient exceeds this.");
    }

    StoppingRule
    stopping_rule(const Settings &settings, const std::string &section)
    {
      return {settings.number(section + "/Accuracy"),
              settings.number(section + "/Tolerance")};
    }

    void
    declare_training(Settings &settings)
    {
      const TrainingOptions defaults;
      settings.declare(
        "Training/Tolerance",
        "0",
        Double(0, 1),
        "If positive, the relative error that each field and output is to stay "
        "under. A greedy search then chooses the snapshots and the modes.");
      settings.declare("Training/Budget",
                       concat(defaults.max_full_solves),
                       Integer(1, 100000),
                       "The most full solves that it may use.");
      settings.declare("Training/Derivatives",
                       "automatic",
                       Selection("automatic|true|false"),
                       "Whether each snapshot brings its derivatives by the "
                       "parameters. By default, they do under a tolerance.");
      settings.declare("Training/Snapshots",
                       concat(defaults.n_snapshots),
                       Integer(1, 100000),
                       "The number of full solves.");
      settings.declare("Training/Sampling",
                       "random",
                       Selection(sampling_names),
                       "How their parameters are chosen.");
      settings.declare("Training/Seed",
                       concat(defaults.seed),
                       Integer(0),
                       "Of every random choice.");
      settings.declare("Training/Modes",
                       concat(defaults.n_modes),
                       Integer(0, 1000),
                       "The basis size N. With 0, the POD tolerance and the "
                       "measured error decide.");
      settings.declare(
        "Training/POD tolerance",
        exact_text(defaults.pod_tolerance),
        Double(0, 1),
        "The mean square of the snapshots' relative errors in the basis.");
      settings.declare("Training/EIM tolerance",
                       exact_text(defaults.eim_tolerance),
                       Double(0, 1),
                       "The same for the Dirichlet data.");
      settings.declare("Training/Boundary norm",
                       "l2",
                       Selection("l2|extension"),
                       "The norm in which the Dirichlet data is compressed.");
      settings.declare("Training/Lift",
                       "automatic",
                       Selection("automatic|eim|affine|reference"),
                       "What carries the Dirichlet data: its interpolant, its "
                       "affine terms, or a reference solution.");
      settings.declare("Training/Projection",
                       "automatic",
                       Selection("automatic|galerkin|lspg"),
                       "By default, LSPG for nonlinear problems, and for "
                       "linear ones on which Galerkin falls far behind.");
      settings.declare("Training/Test functions per mode",
                       exact_text(defaults.test_functions_per_mode),
                       Double(1),
                       "The size J of LSPG's test space, over N.");
      settings.declare(
        "Training/Test space tolerance",
        "0",
        Double(0, 1),
        "If positive, it sizes the test space instead: it is the "
        "share of the POD's energy that may be left out.");
      settings.declare("Training/Test space snapshots",
                       "0",
                       Integer(0),
                       "How many snapshots give the test space a Jacobian. "
                       "With 0, one plus 16 for each parameter.");
      settings.declare("Training/Keep snapshots",
                       "false",
                       Bool(),
                       "Whether snapshots are kept on disk, so that training "
                       "again costs no full solve.");
      settings.declare(
        "Training/Snapshot directory",
        "",
        Anything(),
        "If given, they are kept here, and not in the output directory.");
      settings.declare("Training/Ranks per snapshot",
                       "0",
                       Integer(0),
                       "The size of the groups of MPI ranks that solve side by "
                       "side. With 0, one rank for each 400,000 unknowns.");

      settings.declare("Quadrature/Weights",
                       "points",
                       Selection("points|cells"),
                       "What the rules of pointwise physics weight: single "
                       "quadrature points or, as in the paper, whole cells. A "
                       "rule with a Tolerance weights cells.");
      settings.declare("Quadrature/Extra parameters",
                       concat(defaults.n_extra_quadrature_parameters),
                       Integer(0, 100000),
                       "Reduced solves with all cells, for more rows than the "
                       "snapshots give.");
      declare_stopping_rule(
        settings,
        "Quadrature",
        defaults.quadrature,
        "the coefficients' error over the projection error");
      settings.declare("Estimator/Parameters",
                       concat(defaults.n_estimator_parameters),
                       Integer(1, 100000),
                       "The number of reduced solves that train the estimator "
                       "and the outputs.");
      settings.declare("Estimator/Space tolerance",
                       exact_text(defaults.estimator_space_tolerance),
                       Double(0, 1),
                       "The fraction of the residuals' energy that the test "
                       "space may leave out.");
      declare_stopping_rule(settings,
                            "Estimator",
                            defaults.estimator_quadrature,
                            "the estimate's relative error");
      settings.declare("Estimator/Signed weights",
                       "false",
                       Bool(),
                       "Whether its cells may have negative weights.");
      declare_stopping_rule(settings,
                            "Outputs",
                            defaults.output_quadrature,
                            "the outputs' relative quadrature error");

      settings.declare(
        "Error bars/Calibrate",
        "true",
        Bool(),
        "Whether further full solves give the model error bars.");
      settings.declare("Error bars/Coverage",
                       exact_text(defaults.confidence.coverage),
                       Double(0.5, 0.9999),
                       "The fraction of the box on which a bound holds.");
      settings.declare("Error bars/Assurance",
                       exact_text(defaults.confidence.assurance),
                       Double(0.5, 0.9999),
                       "The probability that it does.");
      settings.declare(
        "Error bars/Solves",
        "0",
        Integer(0, 100000),
        "With 0, the fewest that give that. More give tighter bounds.");
    }
  } // namespace

  void
  declare_shared_entries(Settings &settings)
  {
    settings.declare("Task",
                     "none",
                     Selection("none|" + join(task_names(), "|")),
                     "What to do, unless the command line says.");
    settings.declare(
      "Output directory", "output", Anything(), "Where results go.");
    settings.declare(
      "Model file",
      "",
      Anything(),
      "The model to read. By default, model.h5 in the output directory.");
    settings.declare(
      "Threads",
      "0",
      Integer(0, 4096),
      "With 0, all cores are used, or one for each of several MPI ranks.");
    settings.declare("Mesh/Refinements",
                     "0",
                     Integer(0, 30),
                     "Uniform refinements of the mesh.");
    settings.declare("Solver/Linear solver",
                     "automatic",
                     Selection("automatic|direct|multigrid"),
                     "MUMPS, or a Krylov method with several levels. By "
                     "default, the second for large elliptic problems and for "
                     "large flows in 3D.");
    const NonlinearOptions nonlinear;
    settings.declare("Solver/Tolerance",
                     exact_text(nonlinear.tolerance),
                     Double(1e-16, 1),
                     "A nonlinear solve's final residual, relative to that of "
                     "the initial guess.");
    settings.declare("Solver/Iterations",
                     concat(nonlinear.max_iterations),
                     Integer(1),
                     "The most Jacobians for one parameter on one mesh.");
    settings.declare("Solver/Initial CFL",
                     exact_text(nonlinear.initial_cfl),
                     Double(1e-3),
                     "The first pseudo-time step from the initial guess.");
    settings.declare(
      "Solver/Largest step",
      exact_text(nonlinear.max_step),
      Double(1e-3),
      "Of continuation, as a fraction of each parameter's range.");
    declare_training(settings);

    settings.declare("Queries/Parameters",
                     "",
                     Anything(),
                     "Where to solve: values between commas, parameters "
                     "between semicolons. By default, the centre of the box.");
    settings.declare("Queries/Parameter file",
                     "",
                     FileName(),
                     "A CSV file with a parameter in each row.");
    settings.declare("Queries/Probes",
                     "",
                     Anything(),
                     "Points of the deformed domain at which to report the "
                     "solution, between semicolons.");
    settings.declare("Queries/Write fields",
                     "false",
                     Bool(),
                     "Whether to write each solution as VTU.");
    settings.declare(
      "Queries/Steps per field",
      "1",
      Integer(1),
      "In time, a field is written after every so many steps, and at the end.");
    settings.declare("Queries/Gradients",
                     "false",
                     Bool(),
                     "Whether solves give derivatives by the parameters.");
    settings.declare(
      "Queries/Largest error",
      exact_text(QueryOptions().largest_error),
      Double(1e-300),
      "An answer whose estimated relative error passes this is inaccurate.");
    settings.declare("Queries/Path",
                     "automatic",
                     Selection("automatic|tuned|fevalues"),
                     "How the sampled cells are integrated.");
    settings.declare(
      "Queries/Instruction set",
      "automatic",
      Selection("automatic|avx512|avx2|baseline"),
      "Of the tuned path. By default, the widest that the processor has.");

    settings.declare("Study/Modes",
                     "1, 2, 3, 4, 5, 6, 8, 10",
                     List(Integer(1, 1000)),
                     "The basis sizes to compare.");
    settings.declare(
      "Study/Tolerances",
      "1e-6, 1e-10",
      List(Double(1e-300)),
      "The paper's quadrature tolerances to show beside the default rule.");
    settings.declare("Study/Test parameters",
                     "10",
                     Integer(1, 100000),
                     "The number of unseen parameters.");
    declare_design_entries(settings);

    settings.declare("Explore/Port",
                     "0",
                     Integer(0, 65535),
                     "Of the explorer's address. With 0, any free one.");
    settings.declare("Benchmark/Rounds",
                     "15",
                     Integer(1, 100000),
                     "Each round times every path, with one full solve.");
    settings.declare(
      "Report/Window",
      "",
      List(Double(), 0, 4),
      "The close-up of the pictures: x from, x to, y from, y to.");
    settings.declare(
      "Report/Profile",
      "",
      List(Double(), 0, 4),
      "A line along which to plot the first component: x and y of each end.");
    settings.declare("Report/After full solves",
                     "false",
                     Bool(),
                     "Whether the task full writes a report too.");
  }

  Sampling
  sampling_entry(const Settings &settings, const std::string &path)
  {
    return settings.choice<Sampling>(
      path,
      {{"random", Sampling::random},
       {"grid", Sampling::grid},
       {"latin hypercube", Sampling::latin_hypercube},
       {"sobol", Sampling::sobol}});
  }

  TrainingOptions
  training_options(const Settings &settings)
  {
    TrainingOptions options;
    options.n_snapshots     = settings.count("Training/Snapshots");
    options.sampling        = sampling_entry(settings, "Training/Sampling");
    options.tolerance       = settings.number("Training/Tolerance");
    options.max_full_solves = settings.count("Training/Budget");
    if (const std::string word = settings.text("Training/Derivatives");
        word != "automatic")
      options.with_derivatives = word == "true";
    options.with_error_bars = settings.flag("Error bars/Calibrate");
    options.confidence      = {settings.number("Error bars/Coverage"),
                               settings.number("Error bars/Assurance"),
                               settings.count("Error bars/Solves")};
    options.seed            = settings.count("Training/Seed");
    options.n_modes         = settings.count("Training/Modes");
    options.pod_tolerance   = settings.number("Training/POD tolerance");
    options.eim_tolerance   = settings.number("Training/EIM tolerance");
    options.boundary_norm   = settings.text("Training/Boundary norm") == "l2" ?
                                BoundaryNorm::l2 :
                                BoundaryNorm::extension;
    options.lift            = settings.choice<Lift>("Training/Lift",
                                         {{"automatic", Lift::automatic},
                                                     {"eim", Lift::eim},
                                                     {"affine", Lift::affine},
                                                     {"reference", Lift::reference}});
    options.projection =
      settings.choice<Projection>("Training/Projection",
                                  {{"automatic", Projection::automatic},
                                   {"galerkin", Projection::galerkin},
                                   {"lspg", Projection::lspg}});
    options.test_functions_per_mode =
      settings.number("Training/Test functions per mode");
    options.test_space_tolerance =
      settings.number("Training/Test space tolerance");
    options.n_test_space_snapshots =
      settings.count("Training/Test space snapshots");
    options.snapshot_directory = settings.text("Training/Snapshot directory");
    if (options.snapshot_directory.empty() &&
        settings.flag("Training/Keep snapshots"))
      options.snapshot_directory =
        std::filesystem::path(settings.text("Output directory")) / "snapshots";
    options.ranks_per_snapshot = settings.count("Training/Ranks per snapshot");
    options.n_extra_quadrature_parameters =
      settings.count("Quadrature/Extra parameters");
    options.quadrature        = stopping_rule(settings, "Quadrature");
    options.weights_on_points = settings.text("Quadrature/Weights") == "points";
    options.n_estimator_parameters = settings.count("Estimator/Parameters");
    options.estimator_space_tolerance =
      settings.number("Estimator/Space tolerance");
    options.estimator_quadrature = stopping_rule(settings, "Estimator");
    options.signed_estimator_weights =
      settings.flag("Estimator/Signed weights");
    options.output_quadrature = stopping_rule(settings, "Outputs");
    return options;
  }

  StudyOptions
  study_options(const Settings &settings)
  {
    const auto modes = settings.numbers("Study/Modes");
    return {{modes.begin(), modes.end()},
            settings.numbers("Study/Tolerances"),
            settings.count("Study/Test parameters")};
  }

  QueryOptions
  query_options(const Settings &settings)
  {
    QueryOptions options;
    options.with_gradients = settings.flag("Queries/Gradients");
    options.largest_error  = settings.number("Queries/Largest error");
    options.path =
      settings.choice<AssemblyPath>("Queries/Path",
                                    {{"automatic", AssemblyPath::automatic},
                                     {"tuned", AssemblyPath::tuned},
                                     {"fevalues", AssemblyPath::fe_values}});
    options.instruction_set =
      settings.choice<InstructionSet>("Queries/Instruction set",
                                      {{"automatic", best_instruction_set()},
                                       {"avx512", InstructionSet::avx512},
                                       {"avx2", InstructionSet::avx2},
                                       {"baseline", InstructionSet::baseline}});
    return options;
  }

  NonlinearOptions
  nonlinear_options(const Settings &settings)
  {
    return {settings.number("Solver/Tolerance"),
            settings.count("Solver/Iterations"),
            settings.number("Solver/Initial CFL"),
            settings.number("Solver/Largest step")};
  }

  dtm::LinearSolver
  linear_solver(const Settings &settings, const bool suits_multigrid)
  {
    return settings.choice<dtm::LinearSolver>(
      "Solver/Linear solver",
      {{"automatic",
        suits_multigrid ? dtm::LinearSolver::multigrid :
                          dtm::LinearSolver::direct},
       {"direct", dtm::LinearSolver::direct},
       {"multigrid", dtm::LinearSolver::multigrid}});
  }
} // namespace dtm::internal
