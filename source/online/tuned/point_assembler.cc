// SPDX-License-Identifier: LGPL-2.1-or-later

// Pointwise physics on a rule of points, with a point in each lane of a
// register.
//
// No local dof is left: the basis and the tests are tabulated at the points. An
// integral is a product with one table, the physics, and a product with the
// other.

#include "online/tuned/jacobian_sums.h"
#include "online/tuned/point_geometry.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim, unsigned int lanes>
    class PointAssembler final
      : public ReducedAssembler
      , public PointShares
    {
      using Real  = Pack<lanes>;
      using Table = FunctionTable<lanes>;

    public:
      /** The physics takes about @p terms_per_chunk coupled terms in a lane at
       * a time. */
      PointAssembler(const PointTables<dim> &tables,
                     const unsigned int      terms_per_chunk)
        : ReducedAssembler(tables.sizes)
        , geometry(tables)
        , chunks(make_chunks(tables, terms_per_chunk))
        , state(most_entries())
        , terms(state.size())

        , integrals(sizes.n_outputs)
        , residual_sums(sizes.n_tests)
        , jacobian_sums(sizes, tables.is_symmetric, state.size())

      {
        for (Chunk &chunk : chunks)
          chunk.batch.state = state.data();
        if (std::any_of(
              chunks.begin(), chunks.end(), std::mem_fn(&Chunk::is_fixed)))
          sum_fixed_points(tables.shortcuts.center,
                           Column::Unit(tables.nodes.terms.cols(), 0));
      }

      std::optional<Inversion>
      move(const Shape &shape) override
      {
        for (Chunk &chunk : chunks)
          chunk.batch.mu = &shape.mu;
        skips_fixed_points = shape.terms != nullptr && fixed_sums.size() > 0;
        return geometry.move(shape);
      }

      void
      set_step(const TimeStep &step) override
      {
        for (Chunk &chunk : chunks)
          {
            chunk.batch.mu     = &step.instant;
            chunk.batch.time   = step.instant.back();
            chunk.batch.factor = step.factor;
            chunk.batch.past   = chunk.past.data();
            chunk.past_values.combine(step.past.data(), chunk.past.data());
          }
      }

      void
      allow_rounding() override
      {
        // Tables that outgrow the nearer caches are read at the speed of
        // memory.
        constexpr std::size_t large = 1 << 21;

        std::size_t bytes = 0;
        for (const Chunk &chunk : chunks)
          bytes += chunk.modes.bytes();
        if (bytes > large)
          for (Chunk &chunk : chunks)
            for (Table *table :
                 {&chunk.modes, &chunk.tests, &chunk.past_values})
              table->round();
      }

      void
      assemble(const Column &c, Column &residual, Matrix *jacobian) override
      {
        clear_residual();
        jacobian_sums.clear();
        for (const Chunk &chunk : chunks)
          if (!(skips_fixed_points && chunk.is_fixed))
            add_chunk(chunk, c, jacobian != nullptr);
        for (Index j = 0; j < residual.size(); ++j)
          residual[j] = sum_of_lanes(residual_sums[j]);
        if (skips_fixed_points)
          {
            residual += fixed_sums.col(c.size());
            residual.noalias() += fixed_sums.leftCols(c.size()) * c;
          }
        if (jacobian != nullptr)
          jacobian_sums.collect(*jacobian);
      }

      void
      outputs(const Column &c, Eigen::Ref<Column> sums) override
      {
        sums.setZero();
        for (const Chunk &chunk : chunks)
          {
            interpolate(chunk, c, true);
            chunk.physics->outputs(chunk.batch, integrals.data());
            for (Index i = 0; i < sums.size(); ++i)
              sums[i] += sum_of_lanes(integrals[i]);
          }
      }

      Matrix
      residual_shares(const Column &c) override
      {
        return shares(residual_sums, [&](const Chunk &chunk) {
          clear_residual();
          add_chunk(chunk, c, false);
        });
      }

      Matrix
      output_shares(const Column &c) override
      {
        return shares(integrals, [&](const Chunk &chunk) {
          interpolate(chunk, c, true);
          chunk.physics->outputs(chunk.batch, integrals.data());
        });
      }

      std::pair<double, double>
      flops_and_bytes(const Column &c) const override
      {
        const auto n_modes = double(sizes.n_unknowns),
                   n_tests = double(sizes.n_tests);
        const auto n_used  = double((c.array() != 0).count());
        const auto n_others =
          double((c.tail(c.size() - sizes.n_unknowns).array() != 0).count());
        double products = 0, numbers = 0;
        for (const Chunk &chunk : chunks)
          {
            const auto   n_points = double(chunk.numbers.size());
            const double n_inputs =
              double(chunk.modes.n_entries()) / chunk.batch.n_points;
            const double n_terms =
              double(chunk.coupled_tests().n_entries()) / chunk.batch.n_points;
            // Gradients go to the deformed cell and fluxes back: for the state,
            // and for each mode or else each slope.
            const double maps = 2 * dim * n_terms;
            const double tangent =
              std::min(n_modes * maps, n_inputs * (maps + n_modes * n_terms));
            products +=
              n_points * (n_inputs * n_used + maps + tangent +
                          n_terms * (n_tests + jacobian_sums.n_entries()));
            if (chunk.has_source)
              {
                const double n_sources = n_points *
                                         double(chunk.test_values.n_entries()) /
                                         chunk.batch.n_points;
                products += n_sources * n_tests;
                numbers += n_sources * n_tests;
              }
            numbers += n_points *
                       (n_inputs * (n_modes + n_others) +
                        (chunk.tests.n_entries() > 0 ? n_terms * n_tests : 0) +
                        1 + dim * dim);
          }
        return {2 * products, 8 * numbers};
      }

    private:
      /** Some packs of a group in a row, whose state and terms stay in the
       * cache. */
      struct Chunk
      {
        const Table &
        coupled_tests() const
        {
          return tests.n_entries() > 0 ? tests : modes;
        }

        const BatchOperator<dim, lanes> *physics;
        CellBatch<dim, Real>             batch;

        /** Of its points in the rule. */
        std::vector<unsigned int> numbers;

        /** The coupled slots of the unknowns' modes, of the other functions,
         * and of the tests unless those are the modes. */
        Table modes;
        Table others;
        Table tests;

        /** The values of all functions and of the tests, if the Jacobian has no
         * use for them. */
        Table values;
        Table test_values;

        /** For physics with rates: the values of all functions, and a step's
         * past from them. */
        Table             past_values;
        std::vector<Real> past;

        bool is_fixed;

        /** Whether the last terms needed the `test_values`. */
        mutable bool has_source;
      };

      /** A Jacobian's few points are not worth it. */
      static bool
      sums_fixed_points(const PointTables<dim> &tables)
      {
        return tables.shortcuts.sums_fixed_points &&
               tables.sizes.n_unknowns == 0 && tables.sizes.n_tests > 0;
      }

      std::vector<Chunk>
      make_chunks(const PointTables<dim> &tables,
                  const unsigned int      terms_per_chunk) const
      {
        std::vector<Chunk> all;
        for (std::size_t g = 0; g < tables.groups.size(); ++g)
          {
            const PointGroup<dim> &group  = tables.groups[g];
            const PhysicsTraits    traits = group.physics->traits();
            const std::size_t n_packs = n_blocks(group.points.size(), lanes);
            const std::size_t n_fixed =
              sums_fixed_points(tables) ? group.n_fixed / lanes : 0;
            const std::size_t length = n_blocks(
              terms_per_chunk, traits.n_components * traits.n_coupled_terms());
            for (std::size_t begin = 0, end = 0; begin < n_packs; begin = end)
              {
                end =
                  std::min(begin + length, begin < n_fixed ? n_fixed : n_packs);
                all.push_back(make_chunk(tables, g, begin, end));
                all.back().is_fixed = begin < n_fixed;
              }
          }
        return all;
      }

      Chunk
      make_chunk(const PointTables<dim> &tables,
                 const std::size_t       g,
                 const std::size_t       begin,
                 const std::size_t       end) const
      {
        const PointGroup<dim> &group  = tables.groups[g];
        const PhysicsTraits    traits = group.physics->traits();
        const unsigned int n = end - begin, first = traits.first_coupled_slot();
        const unsigned int n_inputs = traits.n_state_slots(),
                           n_terms  = traits.n_term_slots();

        Chunk chunk{};
        chunk.physics = &group.physics->batched(Lanes<lanes>());
        chunk.batch   = {tables.is_simplex,
                         group.boundary_id,
                         geometry.points(g) + begin,
                         n,
                         nullptr,
                         nullptr,
                         n * n_inputs};
        for (std::size_t i = begin * lanes;
             i < std::min(end * lanes, group.points.size());
             ++i)
          chunk.numbers.push_back(group.points[i].number);

        // Of the slots from `from` up to `to`, where a component has `n_slots`.
        const auto table = [&](const MatrixView  &functions,
                               const unsigned int n_slots,
                               const unsigned int from,
                               const unsigned int to,
                               const bool         padded) {
          std::vector<unsigned int> places;
          for (unsigned int q = 0; q < n; ++q)
            for (const unsigned int slot :
                 slots_of(traits.n_components, n_inputs, from, to))
              places.push_back(slot * n + q);
          return Table(functions,
                       rows_of_packs<lanes>(
                         begin,
                         end,
                         group.points.size(),
                         traits.n_components * n_slots,
                         slots_of(traits.n_components, n_slots, from, to)),
                       places,
                       padded);
        };
        chunk.modes = table(group.basis.leftCols(sizes.n_unknowns),
                            n_inputs,
                            first,
                            n_inputs,
                            true);
        chunk.others =
          table(group.basis.rightCols(sizes.n_functions - sizes.n_unknowns),
                n_inputs,
                first,
                n_inputs,
                false);
        if (!tables.is_galerkin || n_inputs != n_terms)
          chunk.tests =
            table(group.test, n_terms, first, n_terms, sizes.n_unknowns > 0);
        chunk.values      = table(group.basis, n_inputs, 0, first, false);
        chunk.test_values = table(group.test, n_terms, 0, first, false);
        if (traits.uses_rates)
          {
            chunk.past_values = table(group.basis, n_inputs, 0, 1, false);
            chunk.past.resize(traits.n_components * chunk.batch.stride);
          }
        return chunk;
      }

      std::size_t
      most_entries() const
      {
        std::size_t most = 0;
        for (const Chunk &chunk : chunks)
          most =
            std::max(most, chunk.others.n_entries() + chunk.values.n_entries());
        return most;
      }

      void
      clear_residual()
      {
        compiled_for(Lanes<lanes>(), [&] {
          std::fill(residual_sums.begin(), residual_sums.end(), Real(0.));
        });
      }

      /** Sets the state. The residual never needs values that the Jacobian
       * ignores. */
      void
      interpolate(const Chunk &chunk, const Column &c, const bool with_values)
      {
        chunk.others.combine(c.data() + sizes.n_unknowns, state.data());
        chunk.modes.combine(c.data(), state.data(), true);
        if (with_values)
          chunk.values.combine(c.data(), state.data());
      }

      void
      add_chunk(const Chunk &chunk, const Column &c, const bool with_jacobian)
      {
        const Table &tests = chunk.coupled_tests();
        interpolate(chunk, c, false);
        if (with_jacobian)
          jacobian_sums.add(*chunk.physics,
                            chunk.batch,
                            chunk.modes.data(),
                            tests.data(),
                            tests.n_entries(),
                            terms.data());
        else
          chunk.physics->residual(chunk.batch, terms.data());
        tests.add_products(terms.data(), residual_sums.data());
        chunk.has_source = !chunk.test_values.are_zero(terms.data());
        if (chunk.has_source)
          chunk.test_values.add_products(terms.data(), residual_sums.data());
      }

      void
      sum_fixed_points(const Parameter &center, const Column &its_terms)
      {
        if (move({center, &its_terms}))
          return;

        // So large that taking the load away costs a slope no digit, in any
        // units.
        constexpr double length = 0x1p200;
        const Index      n      = sizes.n_functions;
        fixed_sums.resize(sizes.n_tests, n + 1);
        for (Index j = n; j >= 0; --j)
          {
            const Column unit = Column::Unit(n + 1, j).head(n) * length;
            clear_residual();
            for (const Chunk &chunk : chunks)
              if (chunk.is_fixed)
                add_chunk(chunk, unit, false);
            for (Index i = 0; i < sizes.n_tests; ++i)
              {
                const double sum = sum_of_lanes(residual_sums[i]);
                fixed_sums(i, j) =
                  j == n ? sum : (sum - fixed_sums(i, n)) / length;
              }
          }
      }

      /** What `compute(chunk)` leaves in the lanes of @p sums, if each chunk is
       * one pack. */
      template <typename Compute>
      Matrix
      shares(const std::vector<Real> &sums, const Compute &compute)
      {
        Index n_points = 0;
        for (const Chunk &chunk : chunks)
          n_points += Index(chunk.numbers.size());
        Matrix result(sums.size(), n_points);
        for (const Chunk &chunk : chunks)
          {
            compute(chunk);
            for (unsigned int l = 0; l < chunk.numbers.size(); ++l)
              for (Index i = 0; i < result.rows(); ++i)
                result(i, chunk.numbers[l]) = lane(sums[i], l);
          }
        return result;
      }

      PointGeometry<dim, lanes> geometry;
      std::vector<Chunk>        chunks;

      // Scratch space for one chunk.
      std::vector<Real> state;
      std::vector<Real> terms;

      std::vector<Real> integrals;

      std::vector<Real>   residual_sums;
      JacobianSums<lanes> jacobian_sums;

      /** The fixed points' residual for each function, then for none. */
      Matrix fixed_sums;
      bool   skips_fixed_points = false;
    };

    template <typename Interface, int dim>
    std::unique_ptr<Interface>
    make_for(const PointTables<dim> &tables,
             const InstructionSet    instruction_set,
             const unsigned int      terms_per_chunk)
    {
      return with_lanes(
        instruction_set, [&](const auto lanes) -> std::unique_ptr<Interface> {
          return std::make_unique<PointAssembler<dim, decltype(lanes)::value>>(
            tables, terms_per_chunk);
        });
    }
  } // namespace

  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_point_assembler(const PointTables<dim> &tables,
                       const InstructionSet    instruction_set)
  {
    // A chunk's tangent should stay in the first cache.
    return make_for<ReducedAssembler>(
      tables, instruction_set, tables.sizes.n_unknowns > 0 ? 32 : 64);
  }

  template <int dim>
  std::unique_ptr<PointShares>
  make_point_shares(const PointTables<dim> &tables)
  {
    return make_for<PointShares>(tables, best_instruction_set(), 1);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::unique_ptr<ReducedAssembler> make_point_assembler(             \
    const PointTables<dim> &, InstructionSet);                                 \
  template std::unique_ptr<PointShares> make_point_shares(                     \
    const PointTables<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
