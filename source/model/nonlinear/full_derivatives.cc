// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/nonlinear/full_derivatives.h"

#include <dtm/base/errors.h>

namespace dtm::internal
{
  template <int dim>
  FullDerivatives<dim>::FullDerivatives(Discretization<dim> &discretization,
                                        Linearization<dim>  &jacobian,
                                        const bool           is_jacobian_exact,
                                        Parameter            mu_,
                                        Column               u,
                                        const bool           is_second_order)
    : discretization(discretization)
    , jacobian(jacobian)
    , is_jacobian_exact(is_jacobian_exact)
    , mu(std::move(mu_))
    , peaks(peaks_of(u))
    , here(terms_at(mu, std::move(u)))
    , round_off(
        std::max(discretization.scales.round_off,
                 is_second_order ? 2 * Difference::most_noise_for_one_step : 0))
  {
    // An offset costs digits in each cell, as a far origin does.
    const double n_across = std::pow(
      discretization.dof_handler.get_triangulation().n_global_active_cells(),
      1. / dim);
    for (unsigned int c = 0; c < discretization.problem.element->n_components();
         ++c)
      if (const auto [least, most] = discretization.space.extremes(here.u, c);
          most > least)
        round_off =
          std::clamp(std::numeric_limits<double>::epsilon() * n_across *
                       std::max(most, -least) / (most - least),
                     round_off,
                     std::max(round_off, 1e-9));
    differentiate(Matrix::Zero(here.u.size(), mu.size()));
  }

  template <int dim>
  typename FullDerivatives<dim>::Terms
  FullDerivatives<dim>::terms_at(const Parameter &other, Column v) const
  {
    discretization.move(other);
    discretization.impose(discretization.dirichlet_values(other), v);
    const MeshAssembler<dim> &assembler = discretization.assembler();
    const Matrix              on_cells  = assembler.on_cells(v);
    const LocalResiduals parts = assembler.local_residuals(on_cells.col(0));
    return {std::move(v),
            parts,
            assembler.sum(parts),
            assembler.cell_outputs(on_cells.col(0)),
            discretization.maxima->at(peaks, on_cells.col(0))};
  }

  template <int dim>
  std::vector<Peak>
  FullDerivatives<dim>::peaks_of(const Column &u) const
  {
    discretization.move(mu);
    return discretization.maxima->peaks(
      discretization.assembler().on_cells(u).col(0));
  }

  template <int dim>
  Column
  FullDerivatives<dim>::output_change(const Terms &terms) const
  {
    const Matrix &reactions = discretization.reactions;
    Column        change(here.shares.rows() + reactions.cols());
    change.head(here.shares.rows()) =
      (terms.shares - here.shares).rowwise().sum();
    if (reactions.cols() > 0)
      change.tail(reactions.cols()) =
        reactions.transpose() * (terms.residual - here.residual);
    discretization.space.communicator().sum(change.data(), change.size());
    change.conservativeResize(change.size() + here.maxima.size());
    change.tail(here.maxima.size()) = terms.maxima - here.maxima;
    return change;
  }

  template <int dim>
  double
  FullDerivatives<dim>::differentiate_by(const unsigned int d,
                                         const Difference  &difference,
                                         const ColumnView  &direction)
  {
    of_vector.col(d).setZero();
    of_residual.col(d).setZero();
    of_outputs.col(d).setZero();
    double change = 0;
    for (const auto &[value, weight] : difference.terms)
      {
        Parameter moved = mu;
        moved[d]        = value;
        const Terms there =
          terms_at(moved, here.u + (value - mu[d]) * direction);
        of_vector.col(d) += weight * (there.u - here.u);
        of_residual.col(d) += weight * (there.residual - here.residual);
        of_outputs.col(d) += weight * output_change(there);
        change = (there.parts.cells - here.parts.cells)
                   .template lpNorm<Eigen::Infinity>();
      }
    const Communicator &ranks = discretization.space.communicator();
    return ranks.largest(change).first /
           ranks.largest(here.parts.cells.template lpNorm<Eigen::Infinity>())
             .first;
  }

  template <int dim>
  ParameterBox
  FullDerivatives<dim>::box_for_steps()
  {
    // A value may be tiny against its effect, as a small offset is.
    constexpr double            widest = 1, felt = 1e-7;
    const ParameterBox         &box = discretization.problem.parameters;
    std::vector<ParameterRange> ranges;
    for (unsigned int d = 0; d < box.size(); ++d)
      ranges.push_back(box[d]);
    for (unsigned int d = 0; d < box.size(); ++d)
      for (double width = std::abs(mu[d]);
           box[d].lower == box[d].upper && width > 0 && width < widest;
           width *= 30)
        {
          if (differentiate_by(d,
                               Difference(ParameterBox(ranges), mu, d, 0),
                               Column::Zero(here.u.size())) > felt)
            break;
          ranges[d] = {box[d].name, mu[d] - width, mu[d] + width};
        }
    return ParameterBox(ranges);
  }

  template <int dim>
  void
  FullDerivatives<dim>::differentiate(const Matrix &directions)
  {
    of_vector.resize(here.u.size(), Index(mu.size()));
    of_residual.resizeLike(of_vector);
    of_outputs.resize(here.shares.rows() + discretization.reactions.cols() +
                        here.maxima.size(),
                      of_vector.cols());
    const ParameterBox box = box_for_steps();
    for (unsigned int d = 0; d < mu.size(); ++d)
      differentiate_by(d, Difference(box, mu, d, round_off), directions.col(d));
    if (!std::isfinite(
          discretization.space.communicator().sum(of_residual.sum())))
      throw ComputationError(
        "The equations have no derivative at " +
        discretization.problem.parameters.describe(mu) +
        ": they are NaN right beside it. Check the kernel and its data.");
  }

  template <int dim>
  const Matrix &
  FullDerivatives<dim>::slopes()
  {
    if (!known_slopes)
      {
        known_slopes = of_vector - jacobian.solve(of_residual);
        if (!is_jacobian_exact)
          refine_slopes();
        for (auto slope : known_slopes->colwise())
          jacobian.normalize(slope);
      }
    return *known_slopes;
  }

  template <int dim>
  void
  FullDerivatives<dim>::refine_slopes()
  {
    constexpr unsigned int most_steps = 100;
    constexpr double       converged = 1e-8, usable = 1e-4;
    const ParameterBox    &box = discretization.problem.parameters;
    Column                 widths(mu.size());
    for (unsigned int d = 0; d < box.size(); ++d)
      widths[d] = value_per_unit(box[d], mu[d]);
    const auto size = [&](const Matrix &columns) {
      return std::sqrt(discretization.space.communicator().sum(
        (columns * widths.asDiagonal()).squaredNorm()));
    };

    const double whole = size(*known_slopes);
    double       left  = whole;
    for (unsigned int k = 0; k < most_steps && left > converged * whole; ++k)
      {
        differentiate(*known_slopes);
        const Matrix step = jacobian.solve(of_residual);
        *known_slopes -= step;
        // The differences' noise ends the progress.
        if (const double before = std::exchange(left, size(step));
            left >= before && left < usable * whole)
          break;
      }
    if (!(left <= usable * whole))
      throw ComputationError(
        "The derivatives at " + box.describe(mu) +
        " do not converge with the kernel's approximate Jacobian. Give it the "
        "exact one, or derive the kernel from ResidualKernel.");
  }

  template <int dim>
  const Matrix &
  FullDerivatives<dim>::adjoints()
  {
    if (!known_adjoints)
      {
        discretization.move(mu);
        known_adjoints = jacobian.solve_transposed(
          discretization.assembler().output_derivatives(here.u));
      }
    return *known_adjoints;
  }

  template <int dim>
  Matrix
  FullDerivatives<dim>::gradients()
  {
    // Refined slopes leave so little residual that inexact adjoints do no harm.
    if (!is_jacobian_exact)
      slopes();
    Matrix felt = transposed_product(adjoints(), of_residual);
    discretization.space.communicator().sum(felt.data(), felt.size());
    return of_outputs - felt;
  }

  template <int dim>
  bool
  FullDerivatives<dim>::is_smooth()
  {
    constexpr double    step = 1e-4, largest_miss = 0.05;
    const ParameterBox &box   = discretization.problem.parameters;
    const Communicator &ranks = discretization.space.communicator();
    Parameter           moved = mu;
    for (unsigned int d = 0; d < box.size(); ++d)
      moved[d] += (box.scaled(mu, d) > 0.5 ? -step : step) *
                  value_per_unit(box[d], mu[d]);
    const Column predicted = solution_near(moved);
    const Terms  there     = terms_at(moved, predicted);
    const Column miss =
      there.u - predicted - jacobian.solve(there.residual - here.residual);
    return ranks.sum(miss.squaredNorm()) <=
           largest_miss * largest_miss *
             ranks.sum((predicted - here.u).squaredNorm());
  }

  template <int dim>
  Column
  FullDerivatives<dim>::solution_near(const Parameter &other)
  {
    return along_slopes(
      discretization.problem.parameters, mu, here.u, slopes(), other);
  }

  template <int dim>
  Column
  FullDerivatives<dim>::outputs_near(const Parameter &other)
  {
    if (!known_outputs)
      {
        discretization.move(mu);
        const auto values = discretization.assembler().outputs(here.u);
        known_outputs =
          Eigen::Map<const Column>(values.data(), Index(values.size()));
      }
    const Terms there = terms_at(other, solution_near(other));
    Column      felt =
      transposed_product(adjoints(), there.residual - here.residual);
    discretization.space.communicator().sum(felt.data(), felt.size());
    return *known_outputs + output_change(there) - felt;
  }

  Column
  along_slopes(const ParameterBox &box,
               const Parameter    &from,
               const ColumnView   &u,
               const MatrixView   &slopes,
               const Parameter    &to)
  {
    Column steps(box.size());
    for (unsigned int d = 0; d < box.size(); ++d)
      steps[d] = spans_decades(box[d]) && from[d] * to[d] > 0 ?
                   from[d] * std::log(to[d] / from[d]) :
                   to[d] - from[d];
    return u + product(slopes, steps);
  }

  template class FullDerivatives<1>;
  template class FullDerivatives<2>;
  template class FullDerivatives<3>;
} // namespace dtm::internal
