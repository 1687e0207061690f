// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/design/local_model.h"

#include "base/box/unit_box.h"
#include "offline/greedy.h"
#include "offline/training.h"

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    struct Unchecked : ComputationError
    {
      using ComputationError::ComputationError;
    };

    ParameterBox
    box_around(const ParameterBox &bounds,
               const Parameter    &mu,
               const double        reach)
    {
      std::vector<ParameterRange> ranges;
      for (unsigned int d = 0; d < bounds.size(); ++d)
        {
          const double place = unit_coordinate(bounds, mu, d);
          ranges.push_back(
            {bounds[d].name,
             std::min(mu[d], value_at(bounds[d], place - reach)),
             std::max(mu[d], value_at(bounds[d], place + reach))});
        }
      return ParameterBox(ranges);
    }
  } // namespace

  template <int dim>
  ReducedModel<dim>
  train_around(FullModel<dim>               &full,
               const ParameterBox           &bounds,
               const Parameter              &mu,
               const dealii::Vector<double> &solution,
               TrainingOptions               options)
  {
    constexpr double       widest = 0.05, narrowest = 1e-4;
    constexpr unsigned int n_checks = 2, few_states = 40;
    options.parameters       = {mu};
    options.solutions        = {solution};
    options.with_derivatives = true;
    options.n_modes          = 0;
    options.n_estimator_parameters =
      options.tolerance > 0 ?
        options.n_estimator_parameters :
        std::min(options.n_estimator_parameters, few_states);

    // So small a box is covered by few states, if each gives many rows.
    constexpr double least_effort = 0.2, most_effort = 0.5,
                     tests_for_full_effort = 8;
    // Its share of a model's error at the checks.
    constexpr double share_of_quadrature = 0.3;
    const auto       reduce_briefly      = [&](Reductor<dim> &reductor) {
      reductor.add_witnesses(draw_corners(
        full.problem().parameters, options.seed, Purpose::witnesses, n_checks));
      if (const auto &attempts = reductor.attempts();
          std::any_of(attempts.begin(),
                      attempts.end(),
                      [](const auto &attempt) { return !attempt.second; }) &&
          reductor.witnesses().empty())
        throw Unchecked("The full solves that were to check it have failed. " +
                        reductor.log.warnings.back());
      const Basis<dim> &basis = reductor.basis();
      double            error = 0;
      for (const Parameter &mu : reductor.witnesses())
        error = std::max(error, basis.projection_error(mu, basis.rank()));
      const unsigned int n_tests =
        basis.rank() * (full.problem().kernel->is_linear() ? 1 : 2);
      Reduction reduction = reductor.reduce(
        {basis.rank(),
         0,
         options.quadrature,
         {share_of_quadrature * error,
          std::clamp(
            tests_for_full_effort / n_tests, least_effort, most_effort)}});
      // The checks say more than a rule's shortfall does.
      reduction.warnings.clear();
      if (const Measurement &worst = worst_of(reduction.measurements);
          !(worst.worst <= ordinary_error))
        reduction.warnings.push_back(
          concat("The model around the optimum has an error of ",
                 std::setprecision(2),
                 worst.worst,
                 " at ",
                 full.problem().parameters.describe(worst.mu),
                 ". Search again with a tolerance."));
      return reduction;
    };

    for (double reach = widest;; reach /= 4)
      try
        {
          const typename Discretization<dim>::OtherBox narrowed(
            full.discretization(), box_around(bounds, mu, reach));
          Reductor<dim> reductor(full, options);
          Reduction     reduction            = options.tolerance > 0 ?
                                                 reduce_to_tolerance(reductor) :
                                                 reduce_briefly(reductor);
          reduction.data.provenance.is_local = true;
          return reductor.seal(std::move(reduction));
        }
      catch (const InvertedCellError &)
        {
          if (reach < narrowest)
            throw;
        }
      catch (const Unchecked &)
        {
          if (reach < narrowest)
            throw;
        }
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template ReducedModel<dim> train_around(FullModel<dim> &,                    \
                                          const ParameterBox &,                \
                                          const Parameter &,                   \
                                          const dealii::Vector<double> &,      \
                                          TrainingOptions)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
