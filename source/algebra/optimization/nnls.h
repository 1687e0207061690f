// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/distributed.h"

namespace dtm::internal
{
  /**
   * Sparse solutions of min |G x - b| with x >= 0, by Lawson and Hanson's
   * active set method. The caller takes steps until its own stopping rule is
   * met:
   * @code
   * Nnls nnls(G, b);
   * while (nnls.largest_gradient() > tolerance && nnls.step())
   *   ;
   * @endcode
   * The QR factors of the chosen columns are updated, never recomputed. Zero,
   * duplicate and badly scaled columns are harmless. The columns of G and the
   * entries of x may be spread over ranks, and all members are then collective.
   */
  class Nnls
  {
  public:
    enum class Selection
    {
      /** The largest entry of the gradient, as MATLAB's `lsqnonneg` takes. */
      steepest,
      /** The column that lowers the residual most. It needs fewer columns. */
      best_gain,
      /** The same among a shortlist that is renewed every few steps. It is
         several times faster for many columns. */
      shortlisted
    };

    /** With @p signed_entries, x may be negative too. */
    Nnls(Matrix              matrix,
         Column              right_hand_side,
         Selection           selection      = Selection::best_gain,
         bool                signed_entries = false,
         const Communicator &communicator   = Communicator());

    /** Has the first steps choose among the columns at which an earlier @p
     * solution is not zero, which is far cheaper. */
    void
    start_from(const Column &solution);

    /** Takes in one column, and may drop others. False if none helps. */
    bool
    step();

    /** |b - G x| */
    double
    residual_norm() const;

    /** The largest entry of G^T (b - G x) among the columns not chosen. */
    double
    largest_gradient() const;

    Column
    solution() const;

    /** The number of columns chosen, on all ranks. */
    Index
    size() const;

  private:
    /** Column @p j's promise; not positive if it cannot help. */
    double
    score(Index j) const;

    /** Extends the factors, unless the column is dependent or does not help. */
    bool
    append(Index j, unsigned int owner);

    void
    remove(Index position);

    /** Moves to the least-squares solution, dropping the entries that hit 0. */
    void
    restore_feasibility();

    void
    update_gradient();

    /** Notes that Q has gained a direction or, with a @p sign of -1, lost it.
     */
    void
    account_for(const ColumnView &direction, double sign, double gain);

    /** Brings the columns that are not on the shortlist up to date, and empties
     * it. */
    void
    catch_up();

    void
    renew_shortlist();

    /** Makes these columns the shortlist, for so many changes of Q. */
    void
    list(std::vector<Index> columns, Index n_changes);

    /** Among the columns that are up to date. */
    bool
    take_best();

    Matrix    matrix;
    Column    right_hand_side;
    Selection selection;
    bool      signed_entries;

    Communicator communicator;

    /**
     * The chosen columns (-1 for another rank's), their entries of x, and their
     * factors Q R.
     */
    std::vector<Index> chosen;
    std::vector<bool>  is_chosen;
    Column             entries;
    Matrix             q;
    Matrix             r;
    Column             projected_right_hand_side;

    Column residual;
    Column gradient;
    double residual_at_refresh = std::numeric_limits<double>::infinity();

    /** Between its projections, the residual is only updated. */
    double residual_at_projection = 0;

    /** Each column's squared norm, whole and outside the span of Q. */
    Column squared_norms;
    Column squared_remainders;

    /** Its columns of G, and the directions that the others have missed, with
     * their signs and gains. */
    std::vector<Index> shortlist;
    Matrix             listed_columns;
    Matrix             missed;
    Matrix             missed_factors;
    Index              n_missed      = 0;
    bool               has_shortlist = false;

    /** Of start_from(): this rank's columns, and how many steps are left to
     * them. */
    std::vector<Index> earlier;
    Index              n_earlier_steps = 0;

    Index n_steps = 0;
  };
} // namespace dtm::internal
