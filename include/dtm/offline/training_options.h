// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/sampling.h>
#include <dtm/online/training_record.h>

#include <deal.II/lac/vector.h>

#include <filesystem>
#include <iostream>
#include <map>
#include <optional>

namespace dtm
{
  /** The norm in which the Dirichlet data is compressed. */
  enum class BoundaryNorm
  {
    /** That of the data itself, on the boundary. */
    l2,
    /** That of the data's extension. It costs solves, but matches H1. */
    extension
  };

  /**
   * When an empirical quadrature rule has enough cells or points.
   *
   * By default, they are added until the rule is measured to be as accurate as
   * `accuracy` asks. A positive `tolerance` selects the paper's rule instead,
   * that of MATLAB's `lsqnonneg`: stop when no entry of G^T (b - G rho) exceeds
   * it. Its meaning depends on the scale of G. One of the two must be positive.
   */
  struct StoppingRule
  {
    double accuracy  = 0;
    double tolerance = 0;
  };

  /**
   * The function that carries the Dirichlet data, to which the modes are added.
   */
  enum class Lift
  {
    /**
     * `reference` for a nonlinear problem with fixed data; else as it allows.
     */
    automatic,
    /** The extension of the data's empirical interpolant. */
    eim,
    /** The extension of data that is constant, or affine in given functions. */
    affine,
    /**
     * The most central snapshot, corrected for data that differs from its own.
     */
    reference
  };

  /** What the reduced equations test the residual with. */
  enum class Projection
  {
    /**
     * Galerkin for a linear kernel, unless it falls far behind the best in the
     * basis and LSPG does better. LSPG for any other kernel.
     */
    automatic,
    /** The modes themselves. */
    galerkin,
    /** Least-squares Petrov-Galerkin, with an empirical test space. */
    lspg
  };

  /**
   * How train() works. Most programs set `tolerance` or `n_modes`, and nothing
   * else. On a distributed mesh, all ranks give the same, but for their own
   * parts of the `solutions`.
   * @code
   * TrainingOptions options;
   * options.tolerance          = 1e-3;
   * options.snapshot_directory = "snapshots"; // to go on after a stop
   * @endcode
   */
  struct TrainingOptions
  {
    /** The snapshots' parameters. If empty, they are sampled from the box. */
    std::vector<Parameter> parameters;

    /**
     * How they are sampled, and how many: 1 to 100,000. With a `tolerance`,
     * neither applies.
     */
    Sampling     sampling    = Sampling::random;
    unsigned int n_snapshots = 50;

    /** For all parameters that training draws at random. */
    std::uint64_t seed = 1;

    /**
     * Snapshots are stored here, reused, and read one block at a time. All
     * ranks must see it. If empty, they are held in memory and not kept.
     */
    std::filesystem::path snapshot_directory;

    /**
     * The basis size N: at most 1000, and cut to the snapshots' rank. With 0,
     * `pod_tolerance` gives the least N. Unless that is loosened, N then grows
     * until the measured error is well within 1%. A `tolerance` overrides it.
     */
    unsigned int n_modes = 0;

    /**
     * The mean square of the snapshots' relative errors in the basis. Like the
     * next three tolerances, it is at least 0 and below 1.
     */
    double pod_tolerance = 1e-7;

    /** The same for the Dirichlet data, and the norm of its errors. */
    double       eim_tolerance = 1e-14;
    BoundaryNorm boundary_norm = BoundaryNorm::l2;

    /** `affine` needs constant data, or Problem::affine_dirichlet_terms. */
    Lift lift = Lift::automatic;

    /** For the reduced solve. The options of the test space are for LSPG. */
    Projection projection = Projection::automatic;

    /** The size of LSPG's test space, over N. At least 1. */
    double test_functions_per_mode = 2;

    /**
     * If positive, the fraction of its energy to leave out sizes it instead.
     */
    double test_space_tolerance = 0;

    /** How many snapshots give it a Jacobian. With 0, up to 17. */
    unsigned int n_test_space_snapshots = 0;

    /** More quadrature rows, from reduced solves with all cells. */
    unsigned int n_extra_quadrature_parameters = 10;

    /**
     * For the reduced solve's cells. The accuracy is the coefficients' error
     * over the projection error.
     */
    StoppingRule quadrature = {0.5};

    /**
     * Reduced solves that train the estimator and the outputs' rule. At least
     * one is needed.
     */
    unsigned int n_estimator_parameters = 100;

    /**
     * The fraction of the residuals' energy that the estimator may leave out.
     */
    double estimator_space_tolerance = 1e-4;

    /**
     * For the estimator's cells. The accuracy is the estimate's relative error.
     */
    StoppingRule estimator_quadrature = {0.02};

    /** Whether those cells may have negative weights. */
    bool signed_estimator_weights = false;

    /**
     * For the outputs' cells. The accuracy is relative to the output's size, as
     * the tolerance is.
     */
    StoppingRule output_quadrature = {2e-6};

    /** Any texts of yours, by name. They are kept in the model file. */
    std::map<std::string, std::string> notes;

    /** Where the first rank's progress and warnings go. Null for silence. */
    std::ostream *log = &std::clog;

    /**
     * Snapshots computed earlier, one for each of `parameters`, as
     * FullModel::solve() would give them. Without a `tolerance`, training then
     * solves nothing.
     */
    std::vector<dealii::Vector<double>> solutions;

    /**
     * The size of the groups of ranks that solve side by side, if the model has
     * `on_communicator`. With 0, one rank for each 400,000 unknowns.
     */
    unsigned int ranks_per_snapshot = 0;

    /**
     * Whether each rank gets the basis on the whole mesh. If not, it keeps its
     * own cells' part: all ranks then save() together, and reconstruct() on
     * this partition only.
     */
    bool gather_fields = true;

    /**
     * If positive, a greedy search chooses the snapshots, the basis and the
     * quadrature, so that the relative error of each field and output stays
     * under this across the box. It is below 1. The search starts from
     * `parameters`, if given. See ModelInfo::greedy for the outcome.
     */
    double tolerance = 0;

    /** That search's budget, the error bars' solves included. */
    unsigned int max_full_solves = 400;

    /**
     * Whether further full solves calibrate error bars. Training to a size
     * whose snapshots are all given or stored, but not those solves, goes
     * without error bars.
     */
    bool with_error_bars = true;

    /** What the error bars promise. */
    Confidence confidence = {};

    /**
     * Whether the rules of pointwise physics weight single quadrature points,
     * which makes queries several times faster. If not, they weight whole
     * cells, as the paper does. So does any other kernel, and a rule with a
     * StoppingRule::tolerance.
     */
    bool weights_on_points = true;

    /**
     * Whether each snapshot brings its derivatives by the parameters, for no
     * further factorisation. If it is not set, they do under a `tolerance` of
     * at least 1e-7, with the direct solver. They never do with your own
     * solver, or where the solution is not smooth in the parameters.
     */
    std::optional<bool> with_derivatives;
  };
} // namespace dtm
