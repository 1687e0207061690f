// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>
#include <dtm/detail/batch_physics.h>

namespace dtm::internal
{
  /** The boundary terms of some physics, as physics of their own. */
  template <typename Physics>
  struct OnBoundary : PointwisePhysics<Physics::dim, Physics::n_components>
  {
    static constexpr bool         uses_hessians = Physics::uses_hessians;
    static constexpr bool         uses_rates    = has_rates<Physics>;
    static constexpr unsigned int n_outputs     = Physics::n_outputs;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      physics.boundary_residual(point, u, terms);
    }

    std::vector<std::string>
    output_names() const
    {
      return physics.output_names();
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &point, const State &u, Integrands &integrands) const
    {

      physics.boundary_outputs(point, u, integrands);
    }

    const Physics &physics;
  };

  template <typename Physics>
  constexpr bool
  has_boundary_terms()
  {
    if constexpr (std::is_base_of_v<
                    PointwisePhysics<Physics::dim, Physics::n_components>,
                    Physics>)
      {
        using std::declval;
        using Point    = PointData<Physics::dim, double>;
        using State    = StateOf<Physics, double>;
        using Residual = decltype(declval<const Physics &>().boundary_residual(
          declval<const Point &>(),
          declval<const State &>(),
          declval<TermsOf<Physics, double> &>()));
        using Outputs  = decltype(declval<const Physics &>().boundary_outputs(
          declval<const Point &>(),
          declval<const State &>(),
          declval<std::array<double, Physics::n_outputs> &>()));
        return !std::is_same_v<Residual, NotWritten> ||
               !std::is_same_v<Outputs, NotWritten>;
      }
    else
      return false;
  }

  /** Owns pointwise physics, and compiles it for each number type. */
  template <typename Physics>
  class CompiledPhysics final : public PointOperator<Physics::dim>
  {
    static constexpr int           dim    = Physics::dim;
    static constexpr PhysicsTraits layout = traits_of<Physics>;

  public:
    explicit CompiledPhysics(Physics physics_)
      : physics(std::move(physics_))
    {
      require(physics.output_names().size() == Physics::n_outputs,
              "The physics' output_names() must give n_outputs names.");
      if constexpr (has_boundary_terms<Physics>())
        boundary = std::make_unique<CompiledPhysics<OnBoundary<Physics>>>(
          OnBoundary<Physics>{{}, physics});
    }

    CompiledPhysics(const CompiledPhysics &) = delete;
    CompiledPhysics &
    operator=(const CompiledPhysics &) = delete;

    PhysicsTraits
    traits() const override
    {
      return layout;
    }

    std::vector<std::string>
    output_names() const override
    {
      return physics.output_names();
    }

    const PointOperator<dim> *
    on_boundary() const override
    {
      return boundary.get();
    }

    bool
    acts_on_boundary(
      [[maybe_unused]] const unsigned int boundary_id) const override
    {
      if constexpr (has_boundary_terms<Physics>())
        return physics.acts_on_boundary(boundary_id);
      else
        return false;
    }

    void
    residual(const PointData<dim, double> &point,
             const double                 *state,
             double                       *result,
             double                       *jacobian) const override
    {
      TermsOf<Physics, double> terms;
      physics.residual(point, unpack<double>(state), terms);
      for (const auto &component : terms.slots)
        result = std::copy(component.begin(), component.end(), result);
      if (jacobian != nullptr)
        with_instruction_set(instruction_set, [&](auto) {
          differentiate(point, state, jacobian);
        });
    }

    void
    outputs(const PointData<dim, double> &point,
            const double                 *state,
            double                       *result) const override
    {
      std::array<double, Physics::n_outputs> integrands{};
      physics.outputs(point, unpack<double>(state), integrands);
      std::copy(integrands.begin(), integrands.end(), result);
    }

    double
    pseudo_time_rate(const PointData<dim, double> &point,
                     const double                 *state,
                     const unsigned int            component) const override
    {
      return physics.pseudo_time_rate(point, unpack<double>(state), component);
    }

    const BatchOperator<dim, 2> &
    batched(Lanes<2>) const override
    {
      return two_lanes;
    }

#ifdef __x86_64__
    const BatchOperator<dim, 4> &
    batched(Lanes<4>) const override
    {
      return four_lanes;
    }

    const BatchOperator<dim, 8> &
    batched(Lanes<8>) const override
    {
      return eight_lanes;
    }
#endif

  private:
    /** Dual numbers get a derivative by each coupled slot. */
    template <typename Number>
    static StateOf<Physics, Number>
    unpack(const double *values)
    {
      StateOf<Physics, Number> state;
      for (auto &component : state.slots)
        for (auto &slot : component)
          slot = *values++;

      if constexpr (!std::is_same_v<Number, double>)
        {
          unsigned int input = 0;
          for (auto &component : state.slots)
            for (unsigned int s = layout.first_coupled_slot();
                 s < component.size();
                 ++s)
              component[s].derivative[input++] = 1;
        }
      if constexpr (layout.uses_rates)
        for (unsigned int c = 0; c < layout.n_components; ++c)
          state.rates[c] = values[0] * state.value(c) + values[1 + c];
      return state;
    }

    void
    differentiate(const PointData<dim, double> &point,
                  const double                 *values,
                  double                       *jacobian) const
    {
      using Number =
        Dual<double, layout.n_components * layout.n_coupled_inputs()>;
      TermsOf<Physics, Number> terms;
      physics.residual(point, unpack<Number>(values), terms);
      for (const auto &component : terms.slots)
        for (unsigned int s = layout.first_coupled_slot(); s < component.size();
             ++s)
          for (const double slope : component[s].derivative)
            *jacobian++ = slope;
    }

    Physics                                   physics;
    std::unique_ptr<const PointOperator<dim>> boundary;

    InstructionSet           instruction_set = best_instruction_set();
    BatchPhysics<Physics, 2> two_lanes{physics};
#ifdef __x86_64__
    BatchPhysics<Physics, 4> four_lanes{physics};
    BatchPhysics<Physics, 8> eight_lanes{physics};
#endif
  };
} // namespace dtm::internal
