// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/train.h>

#include "base/box/box_search.h"
#include "offline/greedy.h"
#include "offline/training.h"

#include <iomanip>

namespace dtm
{
  namespace internal
  {
    namespace
    {

      template <int dim>
      Accuracy
      accuracy_for_options(Reductor<dim> &reductor)
      {
        // The rest is for the quadrature, and for the box's corners.
        constexpr double share_of_modes = 0.1;

        const TrainingOptions &options = reductor.options;
        const unsigned int     rank    = reductor.basis().rank();
        if (options.n_modes > rank)
          reductor.log.warn("The snapshots have rank ",
                            rank,
                            ", so the basis has ",
                            rank,
                            " modes instead of ",
                            options.n_modes,
                            ". More snapshots may allow more.");
        if (options.n_modes > 0)
          return {std::min(options.n_modes, rank), 0, options.quadrature};

        const bool is_loosened =
          options.pod_tolerance > TrainingOptions().pod_tolerance;
        return {reductor.basis().size_for_mean_square(options.pod_tolerance),
                is_loosened ? 0 : share_of_modes * ordinary_error,
                options.quadrature};
      }

      /** The worst estimate on and near the faces, where few snapshots lie. */
      template <int dim>
      std::pair<double, Parameter>
      worst_near_faces(const Basis<dim> &basis, const ReducedData &data)
      {
        // A run that iterates in each step takes as long as hundreds of steady
        // queries.
        const bool is_dear = data.is_in_time() && !data.run.has_affine_steps;
        const unsigned int most_corners = is_dear ? 16 : 64,
                           n_others     = is_dear ? 20 : 200;

        const ParameterBox &box    = basis.problem().parameters;
        auto                points = draw_near_faces(
          box, basis.options.seed, Purpose::candidates, n_others);
        for (const Parameter &corner : corners(box, most_corners))
          points.push_back(corner);

        QueryEngine engine(
          std::make_shared<OnlineModel<dim>>(basis.problem(), data), {});
        const auto estimate = [&](const Parameter &mu) {
          const QueryResult &result = engine.solve(mu);
          return result.has_solution() ? engine.worst_estimate() : 0;
        };
        std::pair<double, Parameter> worst(0, box.center());
        for (const Parameter &mu : points)
          worst = std::max(worst, {estimate(mu), mu});
        return has_many_corners(box) ? climb(box, worst.second, estimate) :
                                       worst;
      }

      template <int dim>
      Reduction
      reduce_to_size(Reductor<dim> &reductor)
      {
        Reduction reduction = reductor.reduce(accuracy_for_options(reductor));
        const Measurement &worst    = worst_of(reduction.measurements);
        const std::size_t  n_unseen = reductor.checks().size();
        reductor.log.info("The error of ",
                          reduction.data.n_modes,
                          " modes is up to ",
                          std::setprecision(2),
                          worst.worst,
                          ", measured at ",
                          reduction.measurements.size() - n_unseen,
                          " snapshots and ",
                          n_unseen,
                          " other full solves.");
        if (!(worst.worst <= ordinary_error))
          reduction.warnings.push_back(
            concat("The model's error is ",
                   std::setprecision(worst.worst < 1 ? 2 : 6),
                   100 * worst.worst,
                   "% at ",
                   reductor.basis().problem().parameters.describe(worst.mu),
                   ". ",
                   describe(reductor.cause_of(worst))));
        else if (const auto [estimate, mu] =
                   worst_near_faces(reductor.basis(), reduction.data);
                 estimate > ordinary_error)
          reduction.warnings.push_back(
            concat("The model estimates its error to be ",
                   std::setprecision(estimate < 1 ? 2 : 6),
                   100 * estimate,
                   "% at ",
                   reductor.basis().problem().parameters.describe(mu),
                   ". Few snapshots lie that near the box's faces. Train to a "
                   "tolerance, or narrow the box."));
        return reduction;
      }
    } // namespace

    template <int dim>
    ReducedModel<dim>
    train_model(Reductor<dim> &reductor)
    {
      return reductor.seal(reductor.options.tolerance > 0 ?
                             reduce_to_tolerance(reductor) :
                             reduce_to_size(reductor));
    }
  } // namespace internal

  template <int dim>
  ReducedModel<dim>
  train(FullModel<dim> &full, const TrainingOptions &options)
  {
    internal::Reductor<dim> reductor(full, options);
    return internal::train_model(reductor);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template ReducedModel<dim> internal::train_model(internal::Reductor<dim> &); \
  template ReducedModel<dim> train(FullModel<dim> &, const TrainingOptions &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
