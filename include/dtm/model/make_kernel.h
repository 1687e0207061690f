// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>
#include <dtm/model/batch_physics.h>
#include <dtm/model/pointwise_kernel.h>

namespace dtm
{
  namespace internal
  {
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
        return physics.pseudo_time_rate(
          point, unpack<double>(state), component);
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
      template <typename Number>
      static StateOf<Physics, Number>
      unpack(const double *values)
      {
        StateOf<Physics, Number> state;
        for (auto &component : state.slots)
          for (auto &slot : component)
            slot = *values++;
        return state;
      }

      void
      differentiate(const PointData<dim, double> &point,
                    const double                 *values,
                    double                       *jacobian) const
      {
        using Number =
          Dual<double, layout.n_components * layout.n_coupled_inputs()>;
        auto         state = unpack<Number>(values);
        unsigned int input = 0;
        for (auto &component : state.slots)
          for (unsigned int s = layout.first_coupled_slot();
               s < component.size();
               ++s)
            component[s].derivative[input++] = 1;

        TermsOf<Physics, Number> terms;
        physics.residual(point, state, terms);
        for (const auto &component : terms.slots)
          for (unsigned int s = layout.first_coupled_slot();
               s < component.size();
               ++s)
            for (const double slope : component[s].derivative)
              *jacobian++ = slope;
      }

      Physics                  physics;
      InstructionSet           instruction_set = best_instruction_set();
      BatchPhysics<Physics, 2> two_lanes{physics};
#ifdef __x86_64__
      BatchPhysics<Physics, 4> four_lanes{physics};
      BatchPhysics<Physics, 8> eight_lanes{physics};
#endif
    };
  } // namespace internal

  /** The cell kernel of a PointwisePhysics. Its reduced models are tuned. */
  template <typename Physics>
  std::shared_ptr<const CellKernel<Physics::dim>>
  make_kernel(Physics physics)
  {
    return std::make_shared<internal::PointwiseKernel<Physics::dim>>(
      std::make_unique<internal::CompiledPhysics<Physics>>(std::move(physics)));
  }
} // namespace dtm
