// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/shapes/sentinel_search.h"

#include <dtm/base/sampling.h>

#include "base/box/box_search.h"
#include "model/space/cell_margins.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    class SentinelSearch
    {
    public:
      /** In half-widths of the box. */
      static constexpr double reach = 100;

      static constexpr std::size_t most_cells = 256;

      explicit SentinelSearch(const Discretization<dim> &discretization)
        : discretization(discretization)
        , problem(discretization.problem)
        , ranks(discretization.space.communicator())
        , margins(discretization)
      {
        rebuild();
      }

      /** Whether it had to add a cell on the ray through this point of the box.
       */
      bool
      follow(const Parameter &point, const double fraction)
      {
        const std::size_t before = found.labels.size();
        const Parameter   center = problem.parameters.center();
        const double length = 2 * problem.parameters.distance(point, center);
        if (length == 0)
          return false;
        const auto at = [&](const double radius) {
          Parameter mu = center;
          for (std::size_t d = 0; d < mu.size(); ++d)
            mu[d] += radius / length * (point[d] - center[d]);
          return mu;
        };

        // Just before the sentinels fire, no other cell may have inverted.
        for (double last = reach; !is_full();)
          {
            double valid = 0, invalid = 1;
            for (; invalid < last && !fires(at(invalid)); invalid *= 1.5)
              valid = invalid;
            for (invalid = std::min(invalid, last);
                 invalid - valid > 1e-3 * invalid && invalid > 1e-3;)
              (fires(at((valid + invalid) / 2)) ? invalid : valid) =
                (valid + invalid) / 2;
            if (!covers_anew(at(valid)))
              break;
            last = valid;
          }

        // A map that is not monotone can invert cells anywhere along the ray.
        if (const Parameter mu = at(0.3 * std::pow(reach / 0.3, fraction));
            !is_full() && !fires(mu))
          covers_anew(mu);
        return found.labels.size() > before;
      }

      bool
      is_full() const
      {
        return found.labels.size() >= most_cells;
      }

      Sentinels found;

    private:
      /** A user's map may refuse a parameter that far out. */
      bool
      fires(const Parameter &mu)
      {
        try
          {
            return (*watch)(mu).has_value();
          }
        catch (const std::exception &)
          {
            return true;
          }
      }

      /** Adds the most crushed cell, if any is inverted. */
      bool
      covers_anew(const Parameter &mu)
      {
        Index  cell  = 0;
        double crush = -1;
        try
          {
            if (const Column found = margins(mu); found.size() > 0)
              crush = -found.minCoeff(&cell);
          }
        catch (const std::exception &)
          {
          }

        const auto [worst, owner] = ranks.largest(crush);
        if (worst < 0)
          return false;
        const bool is_new = owner == ranks.rank() &&
                            std::count(own.begin(), own.end(), cell) == 0;
        if (is_new)
          own.push_back(cell);
        rebuild();
        return ranks.sum(is_new ? 1 : 0) > 0;
      }

      void
      rebuild()
      {
        std::vector<CellLabel> labels;
        labels.reserve(own.size());
        for (const unsigned int cell : own)
          labels.push_back(discretization.labels[cell]);
        found = {
          ranks.concatenate(labels),
          discretization.mesh.node_set()
            .select(own, discretization.mesh.node_element().n_dofs_per_cell())
            .gather(ranks)};
        watch.emplace(
          problem,
          std::make_shared<MovingNodes<dim>>(found.nodes, problem.shape_map),
          found.labels.size());
      }

      const Discretization<dim> &discretization;
      const Problem<dim>        &problem;
      const Communicator        &ranks;
      CellMargins<dim>           margins;

      std::vector<unsigned int>         own;
      std::optional<SentinelWatch<dim>> watch;
    };
  } // namespace

  template <int dim>
  Sentinels
  find_sentinels(const Discretization<dim> &discretization,
                 const std::uint64_t        seed,
                 const bool                 is_brief,
                 Log                       &log)
  {
    SentinelSearch<dim> search(discretization);
    const ParameterBox &box = discretization.problem.parameters;
    if (!discretization.problem.shape_map || box.size() == 0)
      return search.found;

    // A ray costs two passes over the mesh, so a large mesh gets fewer.
    const double n_cells =
      discretization.dof_handler.get_triangulation().n_global_active_cells();
    const auto enough =
      unsigned(std::clamp(1e6 / n_cells, 20., box.size() > 1 ? 400. : 60.));
    // With many parameters, new cells hardly ever stop coming.
    const auto points =
      sample(box,
             Sampling::sobol,
             is_brief ? 40 : (has_many_corners(box) ? 3 : 20) * enough,
             seed);
    unsigned int n_clean = 0;
    for (std::size_t k = 0;
         k < points.size() && n_clean < enough && !search.is_full();
         ++k)
      n_clean = search.follow(points[k], std::fmod(0.618034 * double(k), 1.)) ?
                  0 :
                  n_clean + 1;
    if (search.is_full())
      log.warn("Outside the box, over ",
               search.most_cells,
               " different cells can be the first to invert. A query may miss "
               "some there, unless it asks for a field or a probe.");
    return search.found;
  }

  template Sentinels
  find_sentinels(const Discretization<1> &, std::uint64_t, bool, Log &);
  template Sentinels
  find_sentinels(const Discretization<2> &, std::uint64_t, bool, Log &);
  template Sentinels
  find_sentinels(const Discretization<3> &, std::uint64_t, bool, Log &);
} // namespace dtm::internal
