// SPDX-License-Identifier: LGPL-2.1-or-later

// POD recovers a known spectrum in a weighted product, down to 1e-11 of it.

#include "algebra/compression/pod.h"

#include "tests.h"

using namespace tests;

int
main()
{
  const Index        rows = 60, rank = 12, columns = 25;
  const Column       weights = random_matrix(rows, 1).array().exp();
  const InnerProduct weighted{
    [&](const MatrixView &v) -> Matrix { return weights.asDiagonal() * v; }};
  Column spectrum(rank);
  for (Index i = 0; i < rank; ++i)
    spectrum[i] = std::pow(10., -i);
  const Matrix modes = weights.cwiseSqrt().cwiseInverse().asDiagonal() *
                       orthonormal_factor(random_matrix(rows, rank));
  const Matrix snapshots =
    modes * spectrum.asDiagonal() *
    orthonormal_factor(random_matrix(columns, rank)).transpose();

  const Pod all = pod(snapshots, weighted, 0, 20);
  check("more modes than the rank gives the rank", all.modes.cols() == rank);
  check_below(
    "orthonormality",
    (weighted(all.modes, all.modes) - Matrix::Identity(rank, rank)).norm(),
    1e-12);
  check_below(
    "singular values, each relative",
    (all.singular_values.cwiseQuotient(spectrum).array() - 1).abs().maxCoeff(),
    1e-3);

  const Matrix five = pod(snapshots, weighted, 0, 5).modes;
  const double left_out =
    weighted.norms(snapshots - five * weighted(five, snapshots)).norm();
  check_below("the projection error is the tail",
              std::abs(left_out / spectrum.tail(rank - 5).norm() - 1),
              1e-8);
  check("energy 2e-14 keeps 7",
        pod(snapshots, weighted, 2e-14).modes.cols() == 7);
  check("energy 5e-15 keeps 8",
        pod(snapshots, weighted, 5e-15).modes.cols() == 8);

  check("zero snapshots give no mode",
        pod(Matrix::Zero(rows, 3), weighted, 0).modes.cols() == 0);
  check("repeated snapshots give one",
        pod(snapshots.col(0).replicate(1, 4), weighted, 0).modes.cols() == 1);
  check("more snapshots than rows",
        pod(random_matrix(3, 9), {}, 0).modes.cols() == 3);
  check_throws<ComputationError>(
    "NaN", [] { pod(Matrix::Constant(3, 2, NAN), {}, 0); });

  // Many snapshots of a slowly decaying spectrum, in bounded memory.
  Matrix stream =
    random_matrix(150, 150) *
    Column::LinSpaced(150, 0, -12).array().exp().matrix().asDiagonal() *
    random_matrix(150, 400);
  stream *= std::sqrt(stream.cols()) / stream.norm();
  SnapshotSpan span({}, 25, 1);
  Index        most_held = 0;
  for (Index first = 0; first < stream.cols(); first += 20)
    {
      span.add(stream.middleCols(first, 20));
      most_held = std::max(most_held, span.rank());
    }
  const Pod    streamed = span.pod(span.size(), 0, 10);
  const double error =
    (stream - streamed.modes * (streamed.modes.transpose() * stream))
      .squaredNorm();
  const Column &values = streamed.singular_values;
  check_below("vectors held", double(most_held), 45);
  check_between("its error over the stated bound",
                error / (values.tail(values.size() - 10).squaredNorm() +
                         span.dropped_energy()),
                0.9,
                1 + 1e-12);
  check_between("and over the best one",
                error / svd(stream).values.tail(140).squaredNorm(),
                1 - 1e-12,
                1.01);
}
