// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/point_operator.h>

namespace dtm::internal
{
  /** Runs pointwise physics on several points at once. */
  template <typename Physics, unsigned int lanes>
  class BatchPhysics final : public BatchOperator<Physics::dim, lanes>
  {
    static constexpr int           dim    = Physics::dim;
    static constexpr PhysicsTraits traits = traits_of<Physics>;
    using Real                            = Pack<lanes>;
    using Batch                           = CellBatch<dim, Real>;

    /** The columns and rows of the Jacobian at a point. */
    static constexpr std::size_t n_inputs =
      traits.n_components * traits.n_coupled_inputs();
    static constexpr std::size_t n_terms =
      traits.n_components * traits.n_coupled_terms();
    static constexpr std::size_t width = modes_per_block;

  public:
    explicit BatchPhysics(const Physics &physics)
      : physics(physics)
    {
    }

    void
    residual(const Batch &batch, Real *result) const override
    {
      compiled_for(Lanes<lanes>(), [&] {
        for (unsigned int q = 0; q < batch.n_points; ++q)
          store(
            batch, q, unit_terms(batch, q, unit_state<Real>(batch, q)), result);
      });
    }

    void
    tangent(const Batch       &batch,
            const Real        *modes,
            const unsigned int n_blocks,
            Real              *derivatives,
            Real              *result) const override
    {
      compiled_for(Lanes<lanes>(), [&] {
        for (unsigned int q = 0; q < batch.n_points; ++q)
          if constexpr (n_inputs <= width)
            apply_slopes(batch, q, modes, n_blocks, derivatives, result);
          else
            for (std::size_t b = 0; b < n_blocks; ++b)
              follow_modes(batch,
                           q,
                           modes + (b * batch.n_points + q) * n_inputs * width,
                           derivatives +
                             (b * batch.n_points + q) * n_terms * width,
                           b == 0 ? result : nullptr);
      });
    }

    void
    outputs(const Batch &batch, Real *integrals) const override
    {
      compiled_for(Lanes<lanes>(), [&] {
        std::fill_n(integrals, Physics::n_outputs, Real(0.));
        for (unsigned int q = 0; q < batch.n_points; ++q)
          {
            std::array<Real, Physics::n_outputs> integrands;
            for (Real &integrand : integrands)
              integrand = 0.;
            physics.outputs(point_data(batch, q),
                            push_forward(batch, q, unit_state<Real>(batch, q)),
                            integrands);
            for (std::size_t i = 0; i < integrands.size(); ++i)
              integrals[i] += batch.points[q].weight * integrands[i];
          }
      });
    }

  private:
    /** With few inputs, the physics runs once for any number of modes. */
    void
    apply_slopes(const Batch       &batch,
                 const unsigned int q,
                 const Real        *modes,
                 const unsigned int n_blocks,
                 Real              *derivatives,
                 Real              *result) const
    {
      auto state = unit_state<Dual<Real, n_inputs>>(batch, q);
      for_each_coupled(state, [](auto &input, const unsigned int i) {
        input.derivative[i] = 1.;
      });
      const auto terms = unit_terms(batch, q, state);
      if (result != nullptr)
        store(batch, q, terms, result);
      for (std::size_t b = 0; b < n_blocks; ++b)
        for (std::size_t m = 0; m < width; ++m)
          {
            const std::size_t          place = b * batch.n_points + q;
            std::array<Real, n_inputs> mode;
            for (std::size_t i = 0; i < n_inputs; ++i)
              mode[i] = modes[(place * n_inputs + i) * width + m];
            for_each_coupled(terms,
                             [&](const auto &term, const unsigned int t) {
                               derivatives[(place * n_terms + t) * width + m] =
                                 sum_over<n_inputs>([&](const auto i) {
                                   return term.derivative[i] * mode[i];
                                 });
                             });
          }
    }

    /** With many, it is differentiated along one block of them at a time. */
    void
    follow_modes(const Batch       &batch,
                 const unsigned int q,
                 const Real        *modes,
                 Real              *derivatives,
                 Real              *result) const
    {
      auto state = unit_state<Dual<Real, width>>(batch, q);
      for_each_coupled(state, [&](auto &input, unsigned int) {
        for (auto &derivative : input.derivative)
          derivative = *modes++;
      });
      const auto terms = unit_terms(batch, q, state);
      if (result != nullptr)
        store(batch, q, terms, result);
      for_each_coupled(terms, [&](const auto &term, unsigned int) {
        for (const auto &derivative : term.derivative)
          *derivatives++ = derivative;
      });
    }

    /** Calls `visit(slot, its number)` for those of a state or of terms. */
    template <typename Slots, typename Visitor>
    static void
    for_each_coupled(Slots &numbers, const Visitor &visit)
    {
      unsigned int i = 0;
      for (auto &component : numbers.slots)
        for (unsigned int s = traits.first_coupled_slot(); s < component.size();
             ++s)
          visit(component[s], i++);
    }

    template <typename Number>
    static void
    store(const Batch                    &batch,
          const unsigned int              q,
          const TermsOf<Physics, Number> &terms,
          Real                           *result)
    {
      for (unsigned int c = 0; c < traits.n_components; ++c)
        for (unsigned int s = 0; s < traits.n_term_slots(); ++s)
          {
            Real &entry = result[c * batch.stride + s * batch.n_points + q];
            if constexpr (std::is_same_v<Number, Real>)
              entry = terms.slots[c][s];
            else
              entry = terms.slots[c][s].value;
          }
    }

    static PointData<dim, Real>
    point_data(const Batch &batch, const unsigned int q)
    {
      const auto &point = batch.points[q];
      return {point.position,
              point.inverse,
              point.wall_distance,
              point.cell_size,
              point.material_id,
              batch.is_simplex,
              *batch.mu,
              point.normal,
              batch.boundary_id,
              batch.time,
              batch.factor};
    }

    template <typename Number>
    static StateOf<Physics, Number>
    unit_state(const Batch &batch, const unsigned int q)
    {
      StateOf<Physics, Number> state;
      for (unsigned int c = 0; c < traits.n_components; ++c)
        for (unsigned int s = 0; s < traits.n_state_slots(); ++s)
          state.slots[c][s] =
            batch.state[c * batch.stride + s * batch.n_points + q];
      return state;
    }

    /**
     * With K = d xi / d x: grad u = K^T grad_xi u, and
     * hess u = K^T (hess_xi u - grad u . hess_xi x) K.
     */
    template <typename Number>
    static StateOf<Physics, Number>
    push_forward(const Batch                    &batch,
                 const unsigned int              q,
                 const StateOf<Physics, Number> &unit)
    {
      const auto              &point = batch.points[q];
      StateOf<Physics, Number> u;
      for (unsigned int c = 0; c < traits.n_components; ++c)
        {
          u.slots[c][0] = unit.value(c);
          if constexpr (traits.uses_rates)
            u.rates[c] =
              batch.factor * unit.value(c) +
              (batch.past != nullptr ? batch.past[c * batch.stride + q] :
                                       Real(0.));
          for (unsigned int d = 0; d < dim; ++d)
            u.slots[c][1 + d] = sum_over<dim>([&](const auto e) {
              return unit.gradient(c, e) * point.inverse[e][d];
            });

          if constexpr (traits.uses_hessians)
            {
              std::array<Number, dim *(dim + 1) / 2> flat;
              for (unsigned int s = 0; s < flat.size(); ++s)
                flat[s] =
                  unit.slots[c][1 + dim + s] - sum_over<dim>([&](const auto d) {
                    return u.gradient(c, d) * point.curvature[d][s];
                  });
              for (unsigned int d = 0; d < dim; ++d)
                {
                  std::array<Number, dim> row;
                  for (unsigned int f = 0; f < dim; ++f)
                    row[f] = sum_over<dim>([&](const auto e) {
                      return flat[symmetric_index(dim, e, f)] *
                             point.inverse[e][d];
                    });
                  for (unsigned int e = d; e < dim; ++e)
                    u.slots[c][1 + dim + symmetric_index(dim, d, e)] =
                      sum_over<dim>([&](const auto f) {
                        return row[f] * point.inverse[f][e];
                      });
                }
            }
        }
      return u;
    }

    /** The weighted factors of a test function and of its derivatives by xi. */
    template <typename Number>
    TermsOf<Physics, Number>
    unit_terms(const Batch                    &batch,
               const unsigned int              q,
               const StateOf<Physics, Number> &state) const
    {
      const auto              &point = batch.points[q];
      TermsOf<Physics, Number> terms;
      physics.residual(
        point_data(batch, q), push_forward(batch, q, state), terms);

      TermsOf<Physics, Number> unit;
      for (unsigned int c = 0; c < traits.n_components; ++c)
        {
          unit.source(c) = terms.source(c) * point.weight;
          for (unsigned int e = 0; e < dim; ++e)
            unit.flux(c, e) = sum_over<dim>([&](const auto d) {
              return terms.flux(c, d) * (point.weight * point.inverse[e][d]);
            });
        }
      return unit;
    }

    const Physics &physics;
  };
} // namespace dtm::internal
