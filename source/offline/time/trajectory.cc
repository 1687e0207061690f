// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/time/trajectory.h"

#include "algebra/compression/stream_compressor.h"

namespace dtm::internal
{
  /** One field's share of a run. Each is held to its own size, since they
   * have different units. */
  class FieldStream
  {
  public:
    FieldStream(const DofSpace &space,
                const Column   &mask,
                const double    accuracy)
      : compressor(space.communicator())
      , ranks(space.communicator())
      , accuracy(accuracy)
    {
      for (Index dof = 0; dof < mask.size(); ++dof)
        if (mask[dof] != 0)
          dofs.push_back(dof);
    }

    void
    add(const unsigned int k, const Column &u)
    {
      // An offset leaves the variation so few digits.
      constexpr double round_off = 1e-13;

      const Column own = u(dofs);
      if (k == 0)
        level = ranks.sum(own.sum()) / ranks.sum(double(own.size()));
      error = std::max(
        {error,
         accuracy * std::sqrt(ranks.sum((own.array() - level).square().sum())),
         round_off * std::sqrt(ranks.sum(own.squaredNorm()))});
      if (k > 0)
        compressor.add(own, error);
    }

    StreamCompressor   compressor;
    std::vector<Index> dofs;

    /** That a state may have. It grows with the field. */
    double error = std::numeric_limits<double>::min();

  private:
    const Communicator &ranks;
    double              accuracy;
    double              level = 0;
  };

  template <int dim>
  Trajectory
  record_trajectory(FullModel<dim> &full, const Parameter &mu)
  {
    // What the steps' solves leave is noise, which does not compress.
    const DofSpace        &space    = full.discretization().space;
    const double           accuracy = std::max({least_trajectory_error,
                                                2 * full.evolution().tolerance(),
                                                full.discretization().scales.round_off});
    std::list<FieldStream> fields;
    for (const Column &mask : full.discretization().field_masks())
      fields.emplace_back(space, mask, accuracy);
    const FullRun &run =
      full.evolution().run(mu, [&](const unsigned int k, const Column &u) {
        for (FieldStream &field : fields)
          field.add(k, u);
      });

    // The fields move together, and so share their coefficients.
    Matrix all(0, run.outputs.cols() - 1);
    for (FieldStream &field : fields)
      {
        const Matrix own = field.compressor.finish();
        all.conservativeResize(all.rows() + own.rows(), Eigen::NoChange);
        all.bottomRows(own.rows()) = own / field.error;
      }
    if (all.rows() == 0)
      all.setZero(1, all.cols());
    Trajectory result{{}, {}, run.outputs, run.terms};

    const auto [left, values, right] = svd(std::move(all));
    const Index rank    = std::max<Index>(1, (values.array() > 1).count());
    result.coefficients = accuracy * values.head(rank).asDiagonal() *
                          right.leftCols(rank).transpose();
    result.vectors.setZero(space.n_owned(), rank + run.stages.cols());
    if (run.stages.cols() > 0)
      result.vectors.rightCols(run.stages.cols()) = run.stages;
    Index first = 0;
    for (const FieldStream &field : fields)
      if (const Matrix &basis = field.compressor.basis(); basis.cols() > 0)
        {
          result.vectors(field.dofs, Eigen::seqN(0, rank)) = product(
            basis,
            field.error / accuracy * left.block(first, 0, basis.cols(), rank));
          first += basis.cols();
        }
    return result;
  }

  template Trajectory
  record_trajectory(FullModel<1> &, const Parameter &);
  template Trajectory
  record_trajectory(FullModel<2> &, const Parameter &);
  template Trajectory
  record_trajectory(FullModel<3> &, const Parameter &);
} // namespace dtm::internal
