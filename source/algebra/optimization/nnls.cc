// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/optimization/nnls.h"

#include <dtm/base/errors.h>

#include "base/system/interruption.h"

#include <Eigen/Jacobi>

namespace dtm::internal
{
  Nnls::Nnls(Matrix              matrix_,
             Column              right_hand_side_,
             const Selection     selection,
             const bool          signed_entries,
             const Communicator &communicator)
    : matrix(std::move(matrix_))
    , right_hand_side(std::move(right_hand_side_))
    , selection(selection)
    , signed_entries(signed_entries)
    , communicator(communicator)
    , is_chosen(matrix.cols(), false)
    , squared_norms(matrix.colwise().squaredNorm())
    , squared_remainders(squared_norms)
  {
    AssertDimension(matrix.rows(), right_hand_side.size());
    if (!std::isfinite(communicator.sum(squared_norms.sum())) ||
        !right_hand_side.allFinite())
      throw ComputationError(
        "The least-squares problem holds NaN or infinity.");
    const Index capacity =
      std::min(matrix.rows(), Index(communicator.sum(double(matrix.cols()))));
    entries.resize(capacity);
    projected_right_hand_side.resize(capacity);
    q.resize(matrix.rows(), capacity);
    r = Matrix::Zero(capacity, capacity);
    update_gradient();
  }

  Index
  Nnls::size() const
  {
    return Index(chosen.size());
  }

  double
  Nnls::residual_norm() const
  {
    return residual.norm();
  }

  double
  Nnls::largest_gradient() const
  {
    double largest = 0;
    for (Index j = 0; j < matrix.cols(); ++j)
      if (!is_chosen[j])
        largest = std::max(
          largest, signed_entries ? std::abs(gradient[j]) : gradient[j]);
    return communicator.largest(largest).first;
  }

  Column
  Nnls::solution() const
  {
    Column x = Column::Zero(matrix.cols());
    for (Index i = 0; i < size(); ++i)
      if (chosen[i] >= 0)
        x[chosen[i]] = entries[i];
    return x;
  }

  double
  Nnls::score(const Index j) const
  {
    if (is_chosen[j] || squared_norms[j] == 0)
      return 0;
    const double slope = signed_entries ? std::abs(gradient[j]) : gradient[j];
    if (selection == Selection::steepest)
      return slope;
    // The remainders are differences, and lose their meaning near round-off.
    return slope /
           std::sqrt(std::max(squared_remainders[j], 1e-14 * squared_norms[j]));
  }

  bool
  Nnls::step()
  {
    Interruptible::check();
    // The limit on steps only guards against cycling in round-off.
    if (size() == q.cols() || ++n_steps > 30 * q.cols() ||
        residual_norm() <= 1e-15 * right_hand_side.norm())
      return false;

    if (n_earlier_steps > 0 && !has_shortlist)
      list(earlier, n_earlier_steps);
    else if (selection == Selection::shortlisted && !has_shortlist)
      renew_shortlist();
    --n_earlier_steps;
    if (take_best())
      return true;
    if (!has_shortlist)
      return false;
    n_earlier_steps = 0;
    catch_up();
    return take_best();
  }

  void
  Nnls::renew_shortlist()
  {
    constexpr Index least_length = 256, most_missed = 16,
                    columns_per_listed = 10;
    const Index n                      = matrix.cols(),
                length =
                  std::min(n, std::max(least_length, n / columns_per_listed));
    if (communicator.sum(double(n - length)) < 2 * least_length)
      return;

    std::vector<std::pair<double, Index>> ranking(n);
    for (Index j = 0; j < n; ++j)
      ranking[j] = {-score(j), j};
    std::partial_sort(ranking.begin(), ranking.begin() + length, ranking.end());
    std::vector<Index> best(length);
    for (Index i = 0; i < length; ++i)
      best[i] = ranking[i].second;
    list(std::move(best), most_missed);
  }

  void
  Nnls::list(std::vector<Index> columns, const Index n_changes)
  {
    shortlist      = std::move(columns);
    listed_columns = matrix(Eigen::all, shortlist);
    missed.resize(matrix.rows(), n_changes);
    missed_factors.resize(n_changes, 2);
    has_shortlist = true;
  }

  void
  Nnls::start_from(const Column &solution)
  {
    // The last of them would be taken for want of a choice.
    constexpr double share = 0.7;
    for (Index j = 0; j < solution.size(); ++j)
      if (solution[j] != 0)
        earlier.push_back(j);
    n_earlier_steps = Index(share * communicator.sum(double(earlier.size())));
  }

  void
  Nnls::account_for(const ColumnView &direction,
                    const double      sign,
                    const double      gain)
  {
    const Column overlaps =
      transposed_product(has_shortlist ? listed_columns : matrix, direction);
    for (Index i = 0; i < overlaps.size(); ++i)
      {
        const Index j = has_shortlist ? shortlist[i] : i;
        squared_remainders[j] -= sign * overlaps[i] * overlaps[i];
        gradient[j] -= sign * gain * overlaps[i];
      }
    if (!has_shortlist)
      return;
    missed.col(n_missed) = direction;
    missed_factors.row(n_missed++) << sign, sign * gain;
    if (n_missed == missed.cols())
      catch_up();
  }

  void
  Nnls::catch_up()
  {
    if (n_missed > 0)
      {
        // BLAS packs the large factor faster on the right.
        Matrix overlaps =
          transposed_product(missed.leftCols(n_missed), matrix).transpose();
        for (const Index j : shortlist)
          overlaps.row(j).setZero();
        squared_remainders -=
          overlaps.cwiseAbs2() * missed_factors.col(0).head(n_missed);
        gradient -= overlaps * missed_factors.col(1).head(n_missed);
      }
    n_missed = 0;
    shortlist.clear();
    has_shortlist = false;
  }

  bool
  Nnls::take_best()
  {
    Column scores = Column::Zero(matrix.cols());
    for (const Index j : shortlist)
      scores[j] = score(j);
    for (Index j = 0; j < matrix.cols() && !has_shortlist; ++j)
      scores[j] = score(j);
    while (true)
      {
        Index best = 0;
        const auto [score, owner] =
          communicator.largest(scores.size() > 0 ? scores.maxCoeff(&best) : 0);
        if (score <= 0)
          return false;
        if (append(owner == communicator.rank() ? best : -1, owner))
          {
            restore_feasibility();
            if (constexpr double least_share = 0.7;
                residual_norm() < least_share * residual_at_projection)
              update_gradient();
            return true;
          }
        if (owner == communicator.rank())
          scores[best] = 0;
      }
  }

  bool
  Nnls::append(const Index j, const unsigned int owner)
  {
    const Index k = size();
    Column      direction(matrix.rows());
    if (j >= 0)
      direction = matrix.col(j);
    communicator.broadcast(direction.data(), direction.size(), owner);
    const double norm  = direction.norm();
    Column       along = Column::Zero(k);
    for (unsigned int pass = 0; pass < 2; ++pass)
      {
        const Matrix correction = transposed_product(q.leftCols(k), direction);
        subtract_product(q.leftCols(k), correction, direction);
        along += correction;
      }
    const double length = direction.norm();
    if (length <= 1e-13 * norm)
      return false;
    direction /= length;
    const double gain = direction.dot(residual);
    if ((signed_entries ? std::abs(gain) : gain) <=
        1e-15 * right_hand_side.norm())
      return false;

    q.col(k)                     = direction;
    r.col(k).head(k)             = along;
    r(k, k)                      = length;
    projected_right_hand_side[k] = gain;
    entries[k]                   = 0;
    chosen.push_back(j);
    if (j >= 0)
      is_chosen[j] = true;
    residual -= gain * direction;
    account_for(direction, 1, gain);
    return true;
  }

  void
  Nnls::remove(const Index position)
  {
    const Index last = size() - 1;
    if (chosen[position] >= 0)
      is_chosen[chosen[position]] = false;
    chosen.erase(chosen.begin() + position);
    for (Index i = position; i < last; ++i)
      {
        r.col(i).head(last + 1) = r.col(i + 1).head(last + 1);
        entries[i]              = entries[i + 1];
      }
    // Rotations take R from Hessenberg back to triangular form.
    for (Index i = position; i < last; ++i)
      {
        Eigen::JacobiRotation<double> rotation;
        rotation.makeGivens(r(i, i), r(i + 1, i));
        r.middleCols(i, last - i).applyOnTheLeft(i, i + 1, rotation.adjoint());
        r(i + 1, i) = 0;
        projected_right_hand_side.applyOnTheLeft(i, i + 1, rotation.adjoint());
        rotate(q.col(i), q.col(i + 1), rotation.c(), -rotation.s());
      }
    residual += projected_right_hand_side[last] * q.col(last);
    account_for(q.col(last), -1, projected_right_hand_side[last]);
  }

  void
  Nnls::restore_feasibility()
  {
    while (true)
      {
        const Index  k = size();
        const Column target =
          r.topLeftCorner(k, k).triangularView<Eigen::Upper>().solve(
            projected_right_hand_side.head(k));

        double fraction = 2;
        Index  blocking = -1;
        for (Index i = 0; i < k && !signed_entries; ++i)
          if (target[i] <= 0)
            {
              const double reach =
                entries[i] > 0 ? entries[i] / (entries[i] - target[i]) : 0;
              if (reach < fraction)
                {
                  fraction = reach;
                  blocking = i;
                }
            }
        if (blocking < 0)
          {
            entries.head(k) = target;
            return;
          }
        entries.head(k) += fraction * (target - entries.head(k));
        remove(blocking);
      }
  }

  void
  Nnls::update_gradient()
  {
    // A second projection makes the residual orthogonal to Q relative to its
    // own size, without which the gradient of a tiny residual is noise.
    const auto basis = q.leftCols(size());
    residual         = right_hand_side;
    subtract_product(basis, projected_right_hand_side.head(size()), residual);
    const Matrix correction = transposed_product(basis, residual);
    subtract_product(basis, correction, residual);
    projected_right_hand_side.head(size()) += correction;
    residual_at_projection = residual_norm();
    // The updated gradient keeps the round-off of a larger residual.
    if (residual_norm() < 1e-2 * residual_at_refresh)
      {
        catch_up();
        gradient            = transposed_product(matrix, residual);
        residual_at_refresh = residual_norm();
      }
  }
} // namespace dtm::internal
