// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/pointwise.h>

#include <memory>

// Pointwise physics behind virtual functions. Only the work at a point is
// compiled with the user's physics; the loops around it are the library's.
namespace dtm::internal
{
  /** The constants of a PointwisePhysics. */
  struct PhysicsTraits
  {
    int          dim;
    unsigned int n_components;
    bool         is_linear;
    bool         is_symmetric;
    bool         uses_hessians;
    bool         uses_position;
    bool         couples_gradients_only;
    bool         uses_rates = false;

    /** A component's numbers in the state and in the terms. */
    constexpr unsigned int
    n_state_slots() const
    {
      return n_slots(dim, uses_hessians);
    }

    constexpr unsigned int
    n_term_slots() const
    {
      return 1 + dim;
    }

    /** Slots before this one take no part in the Jacobian. */
    constexpr unsigned int
    first_coupled_slot() const
    {
      return couples_gradients_only ? 1 : 0;
    }

    /** A component's columns and rows in the Jacobian at a point. */
    constexpr unsigned int
    n_coupled_inputs() const
    {
      return n_state_slots() - first_coupled_slot();
    }

    constexpr unsigned int
    n_coupled_terms() const
    {
      return n_term_slots() - first_coupled_slot();
    }
  };

  /** The tuned path differentiates along this many modes at once. */
  constexpr unsigned int modes_per_block = 5;

  /** The deformed geometry at a quadrature point. */
  template <int dim, typename Real>
  struct MappedPoint
  {
    /** JxW, times the rule's weight. */
    Real weight;

    /** Entry [e][d] is d xi_e / d x_d. */
    std::array<std::array<Real, dim>, dim> inverse;

    Real material_id;

    std::array<Real, dim> position;

    Real cell_size;
    Real wall_distance;

    /** The second derivatives of each x_d by xi. */
    std::array<std::array<Real, dim *(dim + 1) / 2>, dim> curvature;

    /** Only on a face. */
    PointTensor<dim, Real> normal;
  };

  /** A row of points in each lane: those of one cell, or any of a rule. */
  template <int dim, typename Real>
  struct CellBatch
  {
    bool                          is_simplex;
    unsigned int                  boundary_id;
    const MappedPoint<dim, Real> *points;
    unsigned int                  n_points;
    const Parameter              *mu;

    /**
     * The solution and its derivatives by xi, at
     * `component * stride + slot * n_points + point`.
     */
    const Real  *state;
    unsigned int stride;

    /** In a step, the rates are `factor * value + past`. That is laid out as
     * the state is, or null. */
    double      time   = 0;
    double      factor = 0;
    const Real *past   = nullptr;
  };

  /** The physics on a batch. Results are weighted, and in unit coordinates. */
  template <int dim, unsigned int lanes>
  class BatchOperator
  {
  public:
    using Real = Pack<lanes>;

    virtual ~BatchOperator() = default;

    /** @p terms has the layout of the batch's state. */
    virtual void
    residual(const CellBatch<dim, Real> &batch, Real *terms) const = 0;

    /**
     * The terms' derivatives along some blocks of modes. Both arrays are
     * indexed by [block][point][component][coupled slot][mode]. Unless it is
     * null, @p terms gets what residual() gives.
     */
    virtual void
    tangent(const CellBatch<dim, Real> &batch,
            const Real                 *modes,
            unsigned int                n_blocks,
            Real                       *derivatives,
            Real                       *terms) const = 0;

    /** The integral of each output. */
    virtual void
    outputs(const CellBatch<dim, Real> &batch, Real *integrals) const = 0;
  };

  /** The physics at one point, in the deformed coordinates. */
  template <int dim>
  class PointOperator
  {
  public:
    using Point = PointData<dim, double>;

    virtual ~PointOperator() = default;

    virtual PhysicsTraits
    traits() const = 0;

    virtual std::vector<std::string>
    output_names() const = 0;

    /** The physics of the boundary faces. Null if they have none. */
    virtual const PointOperator *
    on_boundary() const = 0;

    virtual bool
    acts_on_boundary(unsigned int boundary_id) const = 0;

    /**
     * @p state and @p terms are indexed by [component][slot]. A @p jacobian
     * that is not null gets a row for each coupled term. For physics with
     * rates, the state goes on with a step's factor, and its past for each
     * component.
     */
    virtual void
    residual(const Point  &point,
             const double *state,
             double       *terms,
             double       *jacobian) const = 0;

    virtual void
    outputs(const Point  &point,
            const double *state,
            double       *integrands) const = 0;

    virtual double
    pseudo_time_rate(const Point  &point,
                     const double *state,
                     unsigned int  component) const = 0;

    virtual const BatchOperator<dim, 2> &batched(Lanes<2>) const = 0;
#ifdef __x86_64__
    virtual const BatchOperator<dim, 4> &batched(Lanes<4>) const = 0;
    virtual const BatchOperator<dim, 8> &batched(Lanes<8>) const = 0;
#endif
  };

  /** Physics need not derive from PointwisePhysics. */
  template <typename Physics, typename = void>
  inline constexpr bool has_rates = false;

  template <typename Physics>
  inline constexpr bool
    has_rates<Physics, std::enable_if_t<Physics::uses_rates>> = true;

  template <typename Physics>
  constexpr PhysicsTraits traits_of{Physics::dim,
                                    Physics::n_components,
                                    Physics::is_linear,
                                    Physics::is_symmetric,
                                    Physics::uses_hessians,
                                    Physics::uses_position,
                                    Physics::couples_gradients_only &&
                                      !has_rates<Physics>,
                                    has_rates<Physics>};

  template <typename Physics, typename Number>
  using StateOf = PointState<Physics::dim,
                             Physics::n_components,
                             Physics::uses_hessians,
                             Number,
                             has_rates<Physics>>;

  template <typename Physics, typename Number>
  using TermsOf = PointTerms<Physics::dim, Physics::n_components, Number>;
} // namespace dtm::internal
