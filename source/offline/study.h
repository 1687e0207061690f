// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>
#include <dtm/online/reduced_model.h>

namespace dtm::internal
{
  struct StudyOptions
  {
    std::vector<unsigned int> modes;

    /** The paper's tolerances to show beside the training options' own rule. */
    std::vector<double> tolerances;

    unsigned int n_test_parameters = 20;
  };

  /** One model's figures at unseen parameters. What it cannot give is NaN. */
  struct StudyRow
  {
    static constexpr double missing = std::numeric_limits<double>::quiet_NaN();

    unsigned int modes = 0;

    /** 0 for the rule that stops by accuracy. */
    double tolerance = 0;

    /** Whether train() would choose this rule. */
    bool is_default = false;

    unsigned int sampled_cells    = 0;
    unsigned int output_cells     = 0;
    unsigned int estimator_modes  = 0;
    unsigned int estimator_cells  = 0;
    unsigned int sampled_points   = 0;
    unsigned int estimator_points = 0;

    /** Means of the worst field's relative error: the paper's E_avg. */
    double error_projection      = missing;
    double error_full_quadrature = missing;
    double error                 = missing;

    /** Of the first guess alone, which solves no equation. */
    double error_regression = missing;

    /** The mean relative error of each field, in its own norm. */
    std::vector<double> field_errors;

    /** At each test parameter. */
    std::vector<double> errors;
    std::vector<double> estimates;
    std::vector<double> dual_norms;

    /** NaN without error bars. */
    std::vector<double> error_bounds;

    /** The largest error of each output, relative as the tolerance is. */
    std::vector<double> output_errors;
  };

  template <int dim>
  struct Study
  {
    /** What train() gives for the same options. */
    ReducedModel<dim> model;

    std::vector<Parameter> test_parameters;

    /** The full model's outputs at each of them. */
    std::vector<std::vector<double>> test_outputs;

    std::vector<StudyRow> rows;
  };

  /** Trains models of several sizes and rules from one set of snapshots. */
  template <int dim>
  Study<dim>
  study(FullModel<dim>        &full,
        const TrainingOptions &training_options,
        const StudyOptions    &options);
} // namespace dtm::internal
