// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/scales/field_sizes.h"
#include "offline/snapshots/snapshots.h"

namespace dtm::internal
{
  template <int dim>
  class Basis;

  /**
   * The runs of a problem in time, as a Basis takes them in and measures them.
   * A run's error is that of its worst time. It is found from small matrices,
   * and so costs no pass over the mesh for each step. The members are
   * collective.
   */
  template <int dim>
  class RunSnapshots
  {
  public:
    /** Both must outlive it. */
    RunSnapshots(const Basis<dim> &basis, Snapshots<dim> &snapshots)
      : basis(basis)
      , snapshots(snapshots)
    {
    }

    /** The most that each field strays from its initial mean, and its largest
     * norm. */
    FieldNorms
    norms(const Parameter &mu) const;

    /** What the basis is to hold of the run at @p mu: as if each step were a
     * snapshot. */
    Matrix
    weighted(const Parameter &mu, const FieldValues &sizes) const;

    /** After the modes have changed. */
    void
    forget_projections();

    /** At each time, the coefficients of @p n_modes and the lift that fit best.
     */
    Matrix
    projected(const Parameter &mu, unsigned int n_modes);

    /** The same for the first stage of the start. It is empty after a user's
     * own stepper. */
    std::optional<Column>
    first_stage(const Parameter &mu, unsigned int n_modes);

    /** The relative error of each field, for such @p states. */
    FieldValues
    errors(const Parameter &mu, const MatrixView &states);

    FieldValues
    projection_errors(const Parameter &mu, unsigned int n_modes);

    /** The part of an error that the interpolation of the boundary data and of
     * the initial value causes. */
    double
    lift_error(const Parameter &mu);

    /** What the errors are relative to. */
    const FieldValues &
    sizes(const Parameter &mu)
    {
      return projection(mu).sizes;
    }

    /** The trajectory without its vectors. */
    const Trajectory &
    outputs(const Parameter &mu)
    {
      return projection(mu).run;
    }

  private:
    /** A matrix of inner products for each field. */
    using Grams = std::vector<Matrix>;

    struct Projection
    {
      Trajectory  run;
      FieldValues sizes;

      /** Of its vectors: the coefficients in all the modes and the lift, and
       * what those leave. */
      Matrix in_basis;
      Grams  rest;

      std::map<unsigned int, FieldValues> errors = {};
    };

    Matrix
    leading(const Projection &at, unsigned int n_modes) const;

    /** The vectors before the initial value that are stages. */
    Index
    n_stages() const
    {
      return snapshots.has_own_stepper() ? 0 : TimeGrid::n_stages;
    }

    /** With the initial value as a last vector, and with coefficients from the
     * time 0 on. */
    Trajectory
    whole_run(const Parameter &mu) const;

    FieldNorms
    norms_of(const Trajectory &run) const;

    /** Takes the lift from the run's vectors, and returns its coefficients for
     * each. */
    Matrix
    remove_lift(const Parameter &mu, Trajectory &run) const;

    Grams
    grams_of(const MatrixView &vectors) const;

    /** Of all the modes and the lift. */
    const Grams &
    basis_grams();

    Projection &
    projection(const Parameter &mu);

    const Basis<dim> &basis;
    Snapshots<dim>   &snapshots;

    std::map<Parameter, Projection> known;
    Grams                           of_basis;
  };
} // namespace dtm::internal
