// SPDX-License-Identifier: LGPL-2.1-or-later

// Pointwise physics on a rule of cells, with a cell in each lane of a register.
//
// The residual goes through the local dofs, as in any finite element code. The
// Jacobian never does: the modes are tabulated at the quadrature points, the
// physics is differentiated along them, and the result is tested on the spot.

#include <dtm/detail/pointwise_kernel.h>

#include "online/assembly/batch_geometry.h"
#include "online/tuned/jacobian_sums.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim, unsigned int lanes>
    class CellAssembler final : public ReducedAssembler
    {
      using Real = Pack<lanes>;

    public:
      CellAssembler(const BoundSample<dim>   &bound,
                    const PointOperator<dim> &physics,
                    const unsigned int        n_unknowns)
        : ReducedAssembler(
            equation_sizes(bound.problem, bound.sample, n_unknowns))
        , sample(bound.sample)
        , sites(make_sites(bound.problem, physics))
        , dofs(sites[0].dofs)
        , geometry(bound, sites)

        , basis(at_dofs(sample.basis, false))
        , test(at_dofs(sample.test, true))
        , local(dofs.size() + rows_per_block)
        , state(physics.traits().n_components *
                  largest_of(sites, &Site<dim>::stride),
                0.)
        , terms(state.size())
        , past(physics.traits().uses_rates ? state.size() : 0)

        , tested(sample.test.cols() + rows_per_block)
        , integrals(physics.output_names().size())
        , residual_sums(sample.test.cols())
        , jacobian_sums(sizes,
                        sample.is_galerkin(n_unknowns) &&
                          physics.traits().is_symmetric,
                        largest_of(sites, &Site<dim>::n_terms))
      {
        const auto modes       = sample.basis.leftCols(n_unknowns);
        const bool is_galerkin = sample.is_galerkin(n_unknowns);
        for (std::size_t b = 0; b < geometry.batches.size(); ++b)
          {
            const Batch<lanes> &batch = geometry.batches[b];
            const Site<dim>    &site  = sites[batch.site];
            geometry[b].state         = state.data();

            Tables &own =
              tables.emplace_back(Tables{site,
                                         site.physics.batched(Lanes<lanes>()),
                                         at_points.size(),
                                         at_points.size()});
            if (n_unknowns == 0)
              continue;
            tabulate(modes, batch, site.traits.n_coupled_inputs());
            // Galerkin's test functions are the modes, and share their table.
            if (!is_galerkin || site.traits.uses_hessians)
              {
                own.tests = at_points.size();
                tabulate(sample.test, batch, site.traits.n_coupled_terms());
              }
          }
      }

      std::optional<Inversion>
      move(const Shape &shape) override
      {
        return geometry.move(shape);
      }

      void
      set_step(const TimeStep &step) override
      {
        past_coefficients = past.empty() ? nullptr : &step.past;
        for (std::size_t b = 0; b < tables.size(); ++b)
          {
            geometry[b].mu     = &step.instant;
            geometry[b].time   = step.instant.back();
            geometry[b].factor = step.factor;
            geometry[b].past   = past.data();
          }
      }

      void
      assemble(const Column &c, Column &residual, Matrix *jacobian) override
      {
        compiled_for(Lanes<lanes>(), [&] {
          std::fill(residual_sums.begin(), residual_sums.end(), Real(0.));
          if (jacobian != nullptr)
            jacobian_sums.clear();
          for (std::size_t b = 0; b < tables.size(); ++b)
            {
              interpolate_solution(
                b, c, !tables[b].site.traits.couples_gradients_only);
              if (jacobian != nullptr)
                add_jacobian(b);
              else
                tables[b].physics.residual(geometry[b], terms.data());
              add_residual(b);
            }
          for (Index j = 0; j < residual.size(); ++j)
            residual[j] = sum_of_lanes(residual_sums[j]);
          if (jacobian != nullptr)
            jacobian_sums.collect(*jacobian);
        });
      }

      void
      outputs(const Column &c, Eigen::Ref<Column> sums) override
      {
        sums.setZero();
        compiled_for(Lanes<lanes>(), [&] {
          for (std::size_t b = 0; b < tables.size(); ++b)
            {
              interpolate_solution(b, c, true);
              tables[b].physics.outputs(geometry[b], integrals.data());
              for (std::size_t i = 0; i < integrals.size(); ++i)
                sums[i] += sum_of_lanes(integrals[i]);
            }
        });
      }

      std::pair<double, double>
      flops_and_bytes(const Column &c) const override
      {
        const double n_dofs = dofs.size(), n_tests = residual_sums.size();
        const double n_modes  = double(sizes.n_unknowns);
        const double n_used   = double((c.array() != 0).count());
        double       products = 0, numbers = 0;
        for (std::size_t b = 0; b < tables.size(); ++b)
          {
            const Site<dim> &site    = tables[b].site;
            const double     n_cells = geometry.batches[b].n_cells;
            const double     slots =
              site.traits.n_coupled_inputs() + site.traits.n_term_slots();
            products +=
              n_cells * (n_dofs * (n_used + n_tests + slots * site.n_points) +
                         site.n_terms() * jacobian_sums.n_entries()
                         // Gradients go to the deformed cell, and fluxes back.
                         + (1 + n_modes) * site.n_points *
                             site.traits.n_components * 2 * dim * dim);
            numbers +=
              n_cells *
              (n_dofs * (n_used + n_tests) + site.n_inputs() * n_modes +
               (tables[b].tests == tables[b].modes ? 0 :
                                                     site.n_terms() * n_tests) +
               site.n_points * (1. + dim * dim));
          }
        return {2 * products, 8 * numbers};
      }

    private:
      /** Of one batch. */
      struct Tables
      {
        const Site<dim>                 &site;
        const BatchOperator<dim, lanes> &physics;

        /** Where they start in `at_points`. */
        std::size_t modes;
        std::size_t tests;
      };

      /** Cell-wise vectors as a matrix for each batch, for multiply_blocks().
       */
      std::vector<Real>
      at_dofs(const Matrix &vectors, const bool transposed) const
      {
        const std::size_t n = dofs.size(), m = vectors.cols();
        const std::size_t size =
          std::size_t(n_blocks(transposed ? m : n, rows_per_block)) *
          rows_per_block * (transposed ? n : m);
        std::vector<Real> packed(geometry.batches.size() * size, 0.);
        for (std::size_t b = 0; b < geometry.batches.size(); ++b)
          for (std::size_t j = 0; j < m; ++j)
            for (unsigned int l = 0; l < lanes; ++l)
              for (std::size_t i = 0; i < n; ++i)
                lane(packed[b * size + (transposed ? blocked_index(j, i, n) :
                                                     blocked_index(i, j, m))],
                     l) =
                  vectors(geometry.batches[b].cells[l] * n + dofs[i], j);
        return packed;
      }

      /** Appends [block of modes][point][component][slot][mode] to `at_points`.
       */
      void
      tabulate(const MatrixView   &modes,
               const Batch<lanes> &batch,
               const unsigned int  n_coupled)
      {
        const Site<dim>  &site         = sites[batch.site];
        const std::size_t n_components = site.components.size();
        const std::size_t block_size =
          site.n_points * n_components * n_coupled * modes_per_block;
        const std::size_t start = at_points.size();
        at_points.resize(
          start + n_blocks(modes.cols(), modes_per_block) * block_size, 0.);
        for (unsigned int c = 0; c < n_components; ++c)
          {
            const UnitShapes  &shapes = site.components[c].shapes;
            const unsigned int first  = site.traits.first_coupled_slot();
            const Matrix       table  = shapes.slots(first, first + n_coupled);
            for (unsigned int l = 0; l < lanes; ++l)
              {
                const Matrix values = product(
                  table,
                  modes.middleRows(batch.cells[l] * dofs.size(),
                                   dofs.size())(shapes.dofs, Eigen::all));
                for (Index m = 0; m < modes.cols(); ++m)
                  for (unsigned int s = 0; s < n_coupled; ++s)
                    for (unsigned int q = 0; q < site.n_points; ++q)
                      lane(at_points[start + m / modes_per_block * block_size +
                                     ((q * n_components + c) * n_coupled + s) *
                                       modes_per_block +
                                     m % modes_per_block],
                           l) = values(s * site.n_points + q, m);
              }
          }
      }

      void
      interpolate_solution(const std::size_t b,
                           const Column     &c,
                           const bool        with_values)
      {
        interpolate(b, c, with_values, state.data());
        if (past_coefficients != nullptr)
          interpolate(b, *past_coefficients, true, past.data());
      }

      void
      interpolate(const std::size_t b,
                  const Column     &c,
                  const bool        with_values,
                  Real             *result)
      {
        // A linear problem starts from zero, and then need not read its modes.
        unsigned int first = 0;
        while (first < c.size() && c[first] == 0)
          ++first;
        multiply_blocks(basis.data() + b * (basis.size() / tables.size()),
                        dofs.size(),
                        c.size(),
                        c.data(),
                        first,
                        local.data());
        tables[b].site.interpolate(local.data(), result, with_values);
      }

      void
      add_residual(const std::size_t b)
      {
        tables[b].site.integrate(terms.data(), local.data());
        multiply_blocks(test.data() + b * (test.size() / tables.size()),
                        residual_sums.size(),
                        dofs.size(),
                        local.data(),
                        0,
                        tested.data());
        for (std::size_t j = 0; j < residual_sums.size(); ++j)
          residual_sums[j] += tested[j];
      }

      /** It leaves the terms too. */
      void
      add_jacobian(const std::size_t b)
      {
        const Tables &own = tables[b];
        jacobian_sums.add(own.physics,
                          geometry[b],
                          at_points.data() + own.modes,
                          at_points.data() + own.tests,
                          own.site.n_terms(),
                          terms.data());
      }

      const CellSample                &sample;
      const std::vector<Site<dim>>     sites;
      const std::vector<unsigned int> &dofs;
      BatchGeometry<dim, lanes>        geometry;

      std::vector<Real> basis;
      std::vector<Real> test;

      std::vector<Tables> tables;
      std::vector<Real>   at_points;

      // Scratch space for one batch.
      std::vector<Real> local;
      std::vector<Real> state;
      std::vector<Real> terms;
      std::vector<Real> past;

      std::vector<Real> tested;
      std::vector<Real> integrals;

      // Lanes are added up only after the last batch.
      std::vector<Real>   residual_sums;
      JacobianSums<lanes> jacobian_sums;

      /** Null unless the physics has rates, and is in a step. */
      const Column *past_coefficients = nullptr;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_cell_assembler(const BoundSample<dim> &bound,
                      const unsigned int      n_unknowns,
                      const InstructionSet    instruction_set)
  {

    return with_lanes(
      instruction_set,
      [&](const auto lanes) -> std::unique_ptr<ReducedAssembler> {
        return std::make_unique<CellAssembler<dim, decltype(lanes)::value>>(
          bound, *physics_of(*bound.problem.kernel), n_unknowns);
      });
  }

  template std::unique_ptr<ReducedAssembler>
  make_cell_assembler(const BoundSample<1> &, unsigned int, InstructionSet);
  template std::unique_ptr<ReducedAssembler>
  make_cell_assembler(const BoundSample<2> &, unsigned int, InstructionSet);
  template std::unique_ptr<ReducedAssembler>
  make_cell_assembler(const BoundSample<3> &, unsigned int, InstructionSet);
} // namespace dtm::internal
