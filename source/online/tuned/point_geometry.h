// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/batches/mapped_point.h"
#include "online/tuned/function_table.h"
#include "online/tuned/sampled_walls.h"

namespace dtm::internal
{
  /**
   * The rows of a table with @p per_point of them for each of @p n_points, for
   * the packs from @p begin up to
   * @p end. Each pack takes the @p chosen ones. Spare lanes repeat the last
   * point.
   */
  template <unsigned int lanes>
  typename FunctionTable<lanes>::Rows
  rows_of_packs(const std::size_t                begin,
                const std::size_t                end,
                const std::size_t                n_points,
                const std::size_t                per_point,
                const std::vector<unsigned int> &chosen)
  {
    typename FunctionTable<lanes>::Rows rows;
    for (std::size_t pack = begin; pack < end; ++pack)
      for (const unsigned int row : chosen)
        {
          auto &of_lanes = rows.emplace_back();
          for (unsigned int l = 0; l < lanes; ++l)
            of_lanes[l] =
              Index(std::min(pack * lanes + l, n_points - 1) * per_point + row);
        }
    return rows;
  }

  /** The places of the slots from @p first up to @p end, among @p n_slots for
   * each component. */
  inline std::vector<unsigned int>
  slots_of(const unsigned int n_components,
           const unsigned int n_slots,
           const unsigned int first,
           const unsigned int end)
  {
    std::vector<unsigned int> places;
    for (unsigned int c = 0; c < n_components; ++c)
      for (unsigned int s = first; s < end; ++s)
        places.push_back(c * n_slots + s);
    return places;
  }

  /**
   * The deformed geometry at a rule's points, with one in each lane. It comes
   * from a few tabulated terms, or for a shape without those from the nodes of
   * the points' cells.
   */
  template <int dim, unsigned int lanes>
  class PointGeometry
  {
  public:
    using Real = Pack<lanes>;

    explicit PointGeometry(const PointTables<dim> &tables)
      : nodes(tables.nodes)
      , walls(tables.walls)
      , check(tables.check_points)
      , with_sizes(!tables.shortcuts.keeps_sizes)
      , n_nodes(tables.check_points.values.rows())
      , volumes(nodes.slots.size() / n_nodes)
      , at_center(Column::Zero(nodes.terms.cols()))
    {
      at_center.head(std::min<Index>(1, at_center.size())).setOnes();
      for (const PointGroup<dim> &group : tables.groups)
        add_group(group);
    }

    /** Those of a group, with a weight of zero in spare lanes. */
    const MappedPoint<dim, Real> *
    points(const std::size_t group) const
    {
      return groups[group].points.data();
    }

    std::optional<Inversion>
    move(const Shape &shape)
    {
      const bool by_terms = shape.terms != nullptr && at_center.size() > 0;
      const bool keeps_fixed =
        std::exchange(has_fixed_points, false) && by_terms;

      // Sizes that the physics does not feel stay those of the centre.
      const double *x = nullptr;
      if (with_sizes || !keeps_fixed)
        {
          x = nodes.move(by_terms && !with_sizes ? Shape(shape.mu, &at_center) :
                                                   shape);
          if (auto inversion =
                check.measure(x, nodes.slots, volumes.size(), volumes.data()))
            return inversion;
        }
      if (!walls.is_empty())
        walls.move(shape, keeps_fixed);

      for (Group &group : groups)
        for (const Run &run : group.runs)
          if (!keeps_fixed || !run.is_fixed)
            {
              if (by_terms)
                run.terms.combine(shape.terms->data(), slots.data());
              else
                interpolate_nodes(group, run, x);
              map_run(group, run, x != nullptr);
            }
      if (!walls.is_empty())
        add_moving_walls();
      has_fixed_points = by_terms;
      return std::nullopt;
    }

  private:
    /** What a pack of points has on every shape. */
    struct Constants
    {
      Real                            weight;
      std::array<Real, dim>           unit_normal;
      std::array<unsigned int, lanes> cells;
    };

    /** A few packs in a row, whose coordinates stay in the cache. */
    struct Run
    {
      std::size_t begin;
      std::size_t end;
      bool        is_fixed;

      /** The entries are [pack][coordinate][slot]. */
      FunctionTable<lanes> terms;

      /** Indexed by [pack][slot][node of the cell]. */
      std::vector<Real> node_shapes;
    };

    struct Group
    {
      bool is_on_faces;
      bool with_position;
      bool with_curvature;

      /** Of a coordinate, without the position if that is not needed. */
      unsigned int n_slots;

      std::vector<Run>                    runs                   = {};
      std::vector<Constants>              constants              = {};
      std::vector<MappedPoint<dim, Real>> points                 = {};
      std::vector<Real>                   squares_to_fixed_walls = {};
    };

    void
    add_group(const PointGroup<dim> &given)
    {
      constexpr std::size_t longest_run = 16;

      const PhysicsTraits traits    = given.physics->traits();
      const bool          has_walls = !walls.is_empty() && !given.is_on_faces;
      const unsigned int  first     = traits.uses_position || has_walls ? 0 : 1,
                         all        = traits.n_state_slots();
      const std::size_t n = given.points.size(), n_packs = n_blocks(n, lanes);
      const std::size_t n_fixed =
        given.n_fixed == n ? n_packs : given.n_fixed / lanes;

      Group &group = groups.emplace_back(Group{
        given.is_on_faces, first == 0, traits.uses_hessians, all - first});
      group.constants.resize(n_packs);
      group.points.resize(n_packs, blank_point<dim, Real>());
      group.squares_to_fixed_walls.resize(has_walls ? n_packs : 0);
      for (std::size_t i = 0; i < n_packs * lanes; ++i)
        {
          const auto        &point     = given.points[std::min(i, n - 1)];
          Constants         &constants = group.constants[i / lanes];
          const unsigned int l         = i % lanes;
          lane(group.points[i / lanes].material_id, l) = point.material_id;
          lane(constants.weight, l) = i < n ? point.weight : 0;
          constants.cells[l]        = point.cell;
          for (unsigned int d = 0; d < dim; ++d)
            lane(constants.unit_normal[d], l) = point.unit_normal[d];
        }

      for (std::size_t begin = 0, end = 0; begin < n_packs; begin = end)
        {
          end =
            std::min(begin + longest_run, begin < n_fixed ? n_fixed : n_packs);
          Run &run = group.runs.emplace_back(
            Run{begin,
                end,
                begin < n_fixed,
                {given.terms,
                 rows_of_packs<lanes>(
                   begin, end, n, dim * all, slots_of(dim, all, first, all))},
                {}});
          for (const auto &rows : rows_of_packs<lanes>(
                 begin, end, n, all, slots_of(1, all, first, all)))
            for (Index i = 0; i < given.node_shapes.cols(); ++i)
              {
                Real &shape = run.node_shapes.emplace_back();
                for (unsigned int l = 0; l < lanes; ++l)
                  lane(shape, l) = given.node_shapes(rows[l], i);
              }
        }
      slots.resize(std::max(slots.size(), longest_run * dim * all));
    }

    void
    interpolate_nodes(const Group &group, const Run &run, const double *x)
    {
      compiled_for(Lanes<lanes>(), [&] {
        const std::size_t n_slots = group.n_slots;
        std::fill_n(
          slots.begin(), (run.end - run.begin) * dim * n_slots, Real(0.));
        for (std::size_t p = 0; p < run.end - run.begin; ++p)
          for (std::size_t i = 0; i < n_nodes; ++i)
            for (unsigned int d = 0; d < dim; ++d)
              {
                const Real coordinate =
                  Real::generate([&](const unsigned int l) {
                    return x[dim * nodes.slots[group.constants[run.begin + p]
                                                   .cells[l] *
                                                 n_nodes +
                                               i] +
                             d];
                  });
                for (std::size_t s = 0; s < n_slots; ++s)
                  slots[(p * dim + d) * n_slots + s] +=
                    coordinate *
                    run.node_shapes[(p * n_slots + s) * n_nodes + i];
              }
      });
    }

    /** From the `slots` to what the physics sees. */
    void
    map_run(Group &group, const Run &run, const bool has_new_volumes)
    {
      compiled_for(Lanes<lanes>(), [&] {
        const unsigned int n_slots = group.n_slots,
                           first   = group.with_position ? 0 : 1;
        const Real *next           = slots.data();
        for (std::size_t p = run.begin; p < run.end;
             ++p, next += std::size_t(dim) * n_slots)
          {
            const Constants &constants = group.constants[p];
            auto            &point     = group.points[p];
            map_point(
              [&](const unsigned int d, const unsigned int s) -> const Real & {
                return next[d * n_slots + s - first];
              },
              constants.weight,
              group.with_position,
              group.with_curvature,
              point);
            if (group.is_on_faces)
              turn_to_face(constants.unit_normal, point);
            if (has_new_volumes)
              point.cell_size =
                size_of_volume<dim>(Real::generate([&](const unsigned int l) {
                  return volumes[constants.cells[l]];
                }));
            if (!group.squares_to_fixed_walls.empty())
              group.squares_to_fixed_walls[p] =
                walls.fixed.template nearest<Real>(point.position)
                  .squared_distance;
          }
      });
    }

    void
    add_moving_walls()
    {
      compiled_for(Lanes<lanes>(), [&] {
        for (Group &group : groups)
          for (std::size_t p = 0; p < group.squares_to_fixed_walls.size(); ++p)
            {
              auto &point = group.points[p];
              point.wall_distance =
                sqrt(walls.moving
                       .template nearest<Real>(
                         point.position, {group.squares_to_fixed_walls[p]})
                       .squared_distance);
            }
      });
    }

    TabulatedNodes      nodes;
    SampledWalls<dim>   walls;
    ValidityCheck<dim>  check;
    bool                with_sizes;
    std::size_t         n_nodes;
    std::vector<double> volumes;

    /** Shape::terms at the centre of the box. */
    Column at_center;

    std::vector<Group> groups;

    /** Of one run. */
    std::vector<Real> slots;

    /** Whether the last shape had terms, and so has left what they do not move.
     */
    bool has_fixed_points = false;
  };
} // namespace dtm::internal
