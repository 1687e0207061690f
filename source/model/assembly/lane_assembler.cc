// SPDX-License-Identifier: LGPL-2.1-or-later

// Pointwise physics on the full mesh, with a cell in each lane of a register.
//
// Nothing is kept for a cell: its geometry is computed as it is needed, so the
// memory does not grow with the mesh. A cell's matrix comes from the physics'
// slopes at each point, so the physics runs as often for any degree.

#include "model/assembly/local_assembler.h"
#include "model/batches/batch_mapping.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim, unsigned int lanes>
    class LaneAssembler final : public LocalAssembler
    {
      using Real                          = Pack<lanes>;
      static constexpr unsigned int width = modes_per_block;

    public:
      LaneAssembler(const Discretization<dim> &discretization,
                    const PointOperator<dim>  &physics)
        : discretization(discretization)
        , sites(make_sites(discretization.problem, physics))
        , dofs(sites[0].dofs)
        , n(dofs.size())
        , mapping({discretization.labels,
                   discretization.mesh.node_set().slots,
                   discretization.mesh.node_positions(),
                   discretization.wall_distances()},
                  sites,
                  longest_stretch)
        , local(n + rows_per_block)
        , state(physics.traits().n_components *
                  largest_of(sites, &Site<dim>::stride),
                0.)
        , terms(state.size())
        , past(physics.traits().uses_rates ? state.size() : 0)
        , integrals(physics.output_names().size())
        , panel(n * width)
        , inputs(largest_of(sites, &Site<dim>::n_inputs) * width)
        , tangent(largest_of(sites, &Site<dim>::n_terms) * width)
        , slopes(tangent.size() * n_blocks(physics.traits().n_components *
                                             physics.traits().n_state_slots(),
                                           width))
      {
        for (const Site<dim> &site : sites)
          points.emplace_back(site.n_points, blank_point<dim, Real>());
      }

      void
      residuals(const Stretch     &stretch,
                const ColumnView  &u,
                Eigen::Ref<Matrix> residuals,
                Matrix            *matrices) override
      {
        residuals.setZero();
        if (matrices != nullptr)
          matrices->setZero();
        for (const Batch<lanes> &next : batches_of(stretch))
          {
            go_to(next, stretch, u);
            add_residuals(residuals);
            if (matrices == nullptr)
              continue;
            compute_slopes();
            for (std::size_t first = 0; first < n; first += width)
              {
                differentiate_along_dofs(first);
                integrate_tangent();
                add_panel(
                  std::min<std::size_t>(width, n - first),
                  [&](const std::size_t column, const std::size_t m) {
                    return &(*matrices)(dofs[first + m], column);
                  },
                  n);
              }
          }
      }

      void
      derivatives(const Stretch     &stretch,
                  const ColumnView  &u,
                  const MatrixView  &directions,
                  Eigen::Ref<Matrix> residuals,
                  Matrix            &images) override
      {
        residuals.setZero();
        images.setZero();
        for (const Batch<lanes> &next : batches_of(stretch))
          {
            go_to(next, stretch, u);
            add_residuals(residuals);
            for (Index first = 0; first < directions.cols(); first += width)
              {
                const Index count =
                  std::min<Index>(width, directions.cols() - first);
                differentiate_along(directions.middleCols(first, count));
                integrate_tangent();
                add_panel(
                  count,
                  [&](const std::size_t column, const std::size_t m) {
                    return &images(column * n, first + m);
                  },
                  1);
              }
          }
      }

      void
      outputs(const Stretch     &stretch,
              const ColumnView  &u,
              Eigen::Ref<Matrix> shares) override
      {
        shares.setZero();
        for (const Batch<lanes> &next : batches_of(stretch))
          {
            go_to(next, stretch, u);
            physics->outputs(view, integrals.data());
            for (unsigned int l = 0; l < batch.n_cells; ++l)
              for (std::size_t i = 0; i < integrals.size(); ++i)
                shares(i, batch.cells[l] - first_cell) += lane(integrals[i], l);
          }
      }

    private:
      std::vector<Batch<lanes>>
      batches_of(const Stretch &stretch) const
      {
        return make_batches<lanes>(
          discretization.labels, stretch.begin, stretch.end, sites[0].physics);
      }

      /** Computes the geometry and the solution at a batch's points. */
      void
      go_to(const Batch<lanes> &next,
            const Stretch      &stretch,
            const ColumnView   &u)
      {
        batch      = next;
        first_cell = stretch.begin;
        site       = &sites[batch.site];
        physics    = &site->physics.batched(Lanes<lanes>());
        compiled_for(Lanes<lanes>(), [&] {
          view       = mapping.view(batch, points[batch.site].data());
          view.mu    = &discretization.current_parameter();
          view.state = state.data();
          mapping.map(batch, 1., points[batch.site].data());
          const auto interpolate = [&](const double *cell_wise,
                                       Real         *at_points) {
            for (std::size_t i = 0; i < n; ++i)
              local[i] = batch.gather([&](const std::size_t k) {
                return cell_wise[k * n + dofs[i]];
              });
            site->interpolate(local.data(), at_points, true);
          };
          interpolate(u.data(), state.data());

          const TimeStep &step = discretization.current_step();
          view.time            = discretization.current_time();
          view.factor          = step.factor;
          if (!past.empty() && step.past.size() > 0)
            {
              interpolate(step.past.data(), past.data());
              view.past = past.data();
            }
        });
      }

      void
      add_residuals(Eigen::Ref<Matrix> &residuals)
      {
        physics->residual(view, terms.data());
        compiled_for(Lanes<lanes>(),
                     [&] { site->integrate(terms.data(), local.data()); });
        for (unsigned int l = 0; l < batch.n_cells; ++l)
          for (std::size_t i = 0; i < n; ++i)
            residuals(dofs[i], batch.cells[l] - first_cell) +=
              lane(local[i], l);
      }

      /** The terms' derivatives by each of a point's inputs, in blocks. */
      void
      compute_slopes()
      {
        compiled_for(Lanes<lanes>(), [&] {
          const std::size_t at_point = site->n_inputs() / site->n_points;
          for (std::size_t first = 0; first < at_point; first += width)
            {
              std::fill_n(inputs.begin(), site->n_inputs() * width, Real(0.));
              for (std::size_t q = 0; q < site->n_points; ++q)
                for (std::size_t m = 0; m < width && first + m < at_point; ++m)
                  inputs[(q * at_point + first + m) * width + m] = 1.;
              physics->tangent(view,
                               inputs.data(),
                               1,
                               &slopes[first * site->n_terms()],
                               nullptr);
            }
        });
      }

      /** From the slopes, the tangent along a block of shape functions. */
      void
      differentiate_along_dofs(const std::size_t first)
      {
        compiled_for(Lanes<lanes>(), [&] {
          const std::size_t n_slots  = site->traits.n_coupled_inputs();
          const std::size_t at_point = site->n_terms() / site->n_points;
          std::fill_n(tangent.begin(), site->n_terms() * width, Real(0.));
          for (std::size_t m = 0, c = 0; m < width && first + m < n; ++m)
            {
              while (c + 1 < site->components.size() &&
                     site->components[c + 1].first_dof <= first + m)
                ++c;
              const auto   &component = site->components[c];
              const double *shape     = &component.shapes.table(
                site->traits.first_coupled_slot() * site->n_points,
                first + m - component.first_dof);
              for (std::size_t input = c * n_slots; input < (c + 1) * n_slots;
                   ++input)
                {
                  const Real *from =
                    &slopes[input / width * width * site->n_terms() +
                            input % width];
                  Real *to = &tangent[m];
                  for (std::size_t q = 0; q < site->n_points; ++q)
                    {
                      const Real factor = *shape++;
                      for (std::size_t t = 0; t < at_point;
                           ++t, from += width, to += width)
                        *to += factor * *from;
                    }
                }
            }
        });
      }

      /** The tangent along up to a block of cell-wise vectors. */
      void
      differentiate_along(const MatrixView &directions)
      {
        compiled_for(Lanes<lanes>(), [&] {
          for (Index m = 0; m < width; ++m)
            for (std::size_t i = 0; i < n; ++i)
              panel[i * width + m] = m < directions.cols() ?
                                       batch.gather([&](const std::size_t k) {
                                         return directions(k * n + dofs[i], m);
                                       }) :
                                       Real(0.);
          for (const auto &component : site->components)
            component.to_inputs.apply(panel.data(), inputs.data());
        });
        physics->tangent(view, inputs.data(), 1, tangent.data(), nullptr);
      }

      void
      integrate_tangent()
      {
        compiled_for(Lanes<lanes>(), [&] {
          for (const auto &component : site->components)
            component.from_terms.apply(tangent.data(), panel.data());
        });
      }

      /**
       * Adds the panel's first @p count vectors. A cell's begins at
       * `start(cell in the stretch, vector)`, and has this @p stride.
       */
      template <typename Start>
      void
      add_panel(const std::size_t count,
                const Start      &start,
                const std::size_t stride) const
      {
        for (unsigned int l = 0; l < batch.n_cells; ++l)
          for (std::size_t m = 0; m < count; ++m)
            {
              double *const to = start(batch.cells[l] - first_cell, m);
              for (std::size_t i = 0; i < n; ++i)
                to[dofs[i] * stride] += lane(panel[i * width + m], l);
            }
      }

      const Discretization<dim>       &discretization;
      const std::vector<Site<dim>>     sites;
      const std::vector<unsigned int> &dofs;
      const std::size_t                n;
      BatchMapping<dim, lanes>         mapping;

      // The batch at hand.
      Batch<lanes>                     batch{};
      unsigned int                     first_cell = 0;
      const Site<dim>                 *site       = nullptr;
      const BatchOperator<dim, lanes> *physics    = nullptr;
      CellBatch<dim, Real>             view{};

      /** For each site. */
      std::vector<std::vector<MappedPoint<dim, Real>>> points;

      std::vector<Real> local;
      std::vector<Real> state;
      std::vector<Real> terms;
      std::vector<Real> past;
      std::vector<Real> integrals;

      // A block of vectors: at the dofs, at the points, and through the
      // physics.
      std::vector<Real> panel;
      std::vector<Real> inputs;
      std::vector<Real> tangent;

      /** Indexed by [block of inputs][point][term][input in the block]. */
      std::vector<Real> slopes;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<LocalAssembler>
  make_lane_assembler(const Discretization<dim> &discretization,
                      const PointOperator<dim>  &physics,
                      const InstructionSet       instruction_set)
  {
    return with_lanes(
      instruction_set,
      [&](const auto lanes) -> std::unique_ptr<LocalAssembler> {
        return std::make_unique<LaneAssembler<dim, decltype(lanes)::value>>(
          discretization, physics);
      });
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::unique_ptr<LocalAssembler> make_lane_assembler(                \
    const Discretization<dim> &, const PointOperator<dim> &, InstructionSet)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
