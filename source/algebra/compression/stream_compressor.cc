// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/compression/stream_compressor.h"

namespace dtm::internal
{
  void
  StreamCompressor::add(const ColumnView &vector, const double error)
  {
    constexpr Index block_size = 24;
    if (n_waiting == 0)
      block.resize(vector.size(), block_size);
    if (parts.empty())
      directions.resize(vector.size(), 0);
    block.col(n_waiting++) = vector;
    allowed_error          = error;
    if (n_waiting == block_size)
      take_block();
  }

  Matrix
  StreamCompressor::project_out(Matrix &vectors) const
  {
    Matrix along = transposed_product(directions, vectors);
    communicator.sum(along.data(), along.size());
    subtract_product(directions, along, vectors);
    return along;
  }

  void
  StreamCompressor::take_block()
  {
    block.conservativeResize(Eigen::NoChange, std::exchange(n_waiting, 0));
    Matrix along = project_out(block);
    for (;;)
      {
        Column squares = block.colwise().squaredNorm();
        communicator.sum(squares.data(), squares.size());
        Index worst = 0;
        if (!(squares.maxCoeff(&worst) > allowed_error * allowed_error))
          break;

        // Cancellation has left it oblique to the basis.
        Matrix rest = block.col(worst);
        along.col(worst) += project_out(rest);
        block.col(worst)    = rest;
        const double square = communicator.sum(rest.squaredNorm());
        if (square < squares[worst] / 2)
          continue;

        rest /= std::sqrt(square);
        Matrix shares = transposed_product(rest, block);
        communicator.sum(shares.data(), shares.size());
        subtract_product(rest, shares, block);
        directions.conservativeResize(Eigen::NoChange, directions.cols() + 1);
        directions.rightCols(1) = rest;
        along.conservativeResize(along.rows() + 1, Eigen::NoChange);
        along.bottomRows(1) = shares;
      }
    parts.push_back(std::move(along));
    if (directions.cols() <= most_directions)
      return;

    const Matrix all  = coordinates();
    const Matrix kept = svd(all).left.leftCols(2 * most_directions / 3);
    directions        = product(directions, kept);
    parts             = {transposed_product(kept, all)};
  }

  Matrix
  StreamCompressor::coordinates() const
  {
    Index n = 0;
    for (const Matrix &part : parts)
      n += part.cols();
    Matrix all = Matrix::Zero(directions.cols(), n);
    n          = 0;
    for (const Matrix &part : parts)
      {
        all.block(0, n, part.rows(), part.cols()) = part;
        n += part.cols();
      }
    return all;
  }

  Matrix
  StreamCompressor::finish()
  {
    if (n_waiting > 0)
      take_block();
    return coordinates();
  }
} // namespace dtm::internal
