// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/peaks/peak_search.h"

#include "model/quantities/mesh_maxima.h"
#include "online/equations/error_equation.h"

namespace dtm::internal
{
  namespace
  {
    /** The candidates of one maximum, among this rank's places. */
    template <int dim>
    class Candidates
    {
    public:
      explicit Candidates(const Discretization<dim> &discretization)
        : discretization(discretization)
        , maxima(*discretization.maxima)
        , ranks(discretization.space.communicator())
      {
      }

      /** Takes in what the @p values at one state call for. Returns what was
       * missed of their maximum. */
      double
      cover(Column values, const double size, const double accuracy)
      {
        // A lower spot is held the more loosely, the further it is from taking
        // over.
        constexpr double       near = 0.15, share_of_gap = 0.25;
        constexpr unsigned int most_spots = 8;

        const double top = maxima.peak_of(values).value;
        const double missed =
          top -
          best_within(values, {}, std::numeric_limits<double>::infinity());
        std::vector<std::pair<Index, dealii::Point<dim>>> hot;
        for (Index place = 0; place < values.size(); ++place)
          if (values[place] >= top - near * size)
            hot.emplace_back(place, maxima.position(place));

        for (unsigned int n = 0; n < most_spots; ++n)
          {
            const Peak spot = maxima.peak_of(values);
            if (!(spot.value >= top - near * size))
              break;
            const dealii::Point<dim> x      = maxima.position(spot);
            const double             radius = radius_of(spot);
            const double             covered =
              n == 0 ? top - missed : best_within(values, x, radius);
            if (spot.value - covered >
                  accuracy * size + share_of_gap * (top - spot.value) &&
                spot.rank == ranks.rank())
              places.insert(spot.place);
            for (const auto &[place, position] : hot)
              if (position.distance(x) <= radius)
                values[place] = -std::numeric_limits<double>::infinity();
          }
        return missed / size;
      }

      std::set<Index> places;

    private:
      /** A few of its cell's widths. */
      double
      radius_of(const Peak &spot) const
      {
        constexpr double n_widths = 4;
        return ranks.sum(
          spot.rank == ranks.rank() ?
            n_widths * std::pow(discretization.scales
                                  .cell_volumes[spot.place / maxima.n_nodes()],
                                1. / dim) :
            0);
      }

      double
      best_within(const Column             &values,
                  const dealii::Point<dim> &x,
                  const double              radius) const
      {
        double best = -std::numeric_limits<double>::infinity();
        for (const Index place : places)
          if (values[place] > best &&
              maxima.position(place).distance(x) <= radius)
            best = values[place];
        return ranks.largest(best).first;
      }

      const Discretization<dim> &discretization;
      const MeshMaxima<dim>     &maxima;
      const Communicator        &ranks;
    };

    template <int dim>
    PeakCandidates
    gathered(const std::vector<Candidates<dim>> &all,
             const FullQuadrature<dim>          &wide)
    {
      const unsigned int n_nodes = wide.discretization.maxima->n_nodes();
      std::map<unsigned int, std::vector<PeakCandidates::Node>> by_cell;
      for (unsigned int m = 0; m < all.size(); ++m)
        for (const Index place : all[m].places)
          by_cell[place / n_nodes].push_back({m, 0, unsigned(place % n_nodes)});

      const Communicator &ranks  = wide.discretization.space.communicator();
      const auto          offset = unsigned(ranks.offset(by_cell.size()));
      std::vector<unsigned int>         cells;
      std::vector<PeakCandidates::Node> nodes;
      for (const auto &[cell, own] : by_cell)
        {
          for (const auto &node : own)
            nodes.push_back(
              {node.maximum, offset + unsigned(cells.size()), node.node});
          cells.push_back(cell);
        }
      return {
        wide.sample.subset(cells, wide.sample.test.leftCols(0)).gather(ranks),
        ranks.concatenate(nodes)};
    }
  } // namespace

  template <int dim>
  PeakChoice
  choose_peak_candidates(const Basis<dim>                &basis,
                         FullQuadrature<dim>             &wide,
                         const OutputSizes               &sizes,
                         const std::vector<ReducedState> &states,
                         const double                     accuracy,
                         Log                             &log)
  {
    const MeshMaxima<dim> &maxima = *basis.discretization.maxima;
    if (maxima.size() == 0)
      return {};
    const Column                 floors = sizes.floors().tail(maxima.size());
    std::vector<Candidates<dim>> all(maxima.size(),
                                     Candidates<dim>(basis.discretization));

    // What the last states were missed by, before they had their say, is what a
    // query may be.
    const std::size_t n_last  = (states.size() + 4) / 5;
    Column            squares = Column::Zero(maxima.size()),
           coefficients(wide.sample.basis.cols());
    Progress progress(log, "Peaks", states.size());
    for (std::size_t k = 0; k < states.size(); ++k, progress.advance())
      {
        widen(states[k].coefficients,
              states[k].coefficients.size() - basis.lift_terms().size(),
              coefficients);
        wide.move(states[k].mu);
        take_step(wide, states[k]);
        const Matrix values = maxima.at_nodes(wide.prepare(coefficients));
        for (Index m = 0; m < maxima.size(); ++m)
          {
            const double top = maxima.peak_of(values.col(m)).value;
            if (!std::isfinite(top))
              throw ComputationError(
                concat("The quantity ",
                       maxima.quantities[m].name,
                       " is NaN or infinite at ",
                       basis.problem().parameters.describe(states[k].mu),
                       ". Check it, or train with more modes."));
            const double missed = all[m].cover(
              values.col(m),
              std::max(
                {std::abs(top), floors[m], std::numeric_limits<double>::min()}),
              accuracy);
            if (k > 0 && k + n_last >= states.size())
              squares[m] += missed * missed / double(n_last);
          }
      }
    constexpr double round_off = 1e-13;
    return {gathered(all, wide),
            squares.cwiseSqrt().array() + round_off + basis.round_off()};
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template PeakChoice choose_peak_candidates(                                  \
    const Basis<dim> &,                                                        \
    FullQuadrature<dim> &,                                                     \
    const OutputSizes &,                                                       \
    const std::vector<ReducedState> &,                                         \
    double,                                                                    \
    Log &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
