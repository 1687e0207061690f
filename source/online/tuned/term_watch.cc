// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/tuned/term_watch.h"

#include <Eigen/LU>

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    /** The largest |S_m| of each term in one cell. They are infinite if the
     * central shape inverts it. */
    template <int dim>
    Column
    largest_strains(const CheckPoints &points, const Matrix &terms)
    {
      using Tensor            = Eigen::Matrix<double, dim, dim>;
      const auto jacobians_of = [&](const Index m) -> Matrix {
        return terms.col(m).reshaped(dim, points.gradients.rows()) *
               points.gradients;
      };

      Matrix inverses = jacobians_of(0);
      for (Index q = 0; q < inverses.cols(); q += dim)
        {
          const Tensor jacobian = inverses.middleCols<dim>(q);
          if (!(jacobian.determinant() > 0))
            return Column::Constant(terms.cols() - 1,
                                    std::numeric_limits<double>::infinity());
          inverses.middleCols<dim>(q) = jacobian.inverse();
        }

      Column squares = Column::Zero(terms.cols() - 1);
      for (Index m = 0; m < squares.size(); ++m)
        {
          const Matrix jacobians = jacobians_of(1 + m);
          for (Index q = 0; q < inverses.cols(); q += dim)
            {
              const Tensor gradient =
                jacobians.middleCols<dim>(q) * inverses.middleCols<dim>(q);
              squares[m] =
                std::max(squares[m],
                         (gradient + gradient.transpose()).squaredNorm() / 4);
            }
        }
      return squares.cwiseSqrt();
    }
  } // namespace

  template <int dim>
  TermWatch<dim>::TermWatch(const CheckPoints               &points,
                            const std::vector<WatchedCells> &cells)
    : check(points)
  {
    const Index n_nodes = points.values.rows();
    auto        made    = std::make_shared<Tables>();
    for (const WatchedCells &set : cells)
      for (std::size_t first = 0; first < set.slots.size(); first += n_nodes)
        {
          Matrix terms(dim * n_nodes, set.terms.cols());
          for (Index i = 0; i < n_nodes; ++i)
            terms.middleRows<dim>(dim * i) =
              set.terms.middleRows<dim>(Index(dim) * set.slots[first + i]);
          if ((terms.rightCols(terms.cols() - 1).array() != 0).any())
            made->terms.push_back(std::move(terms));
        }

    const auto n_cells = Index(made->terms.size());
    made->strains.resize(n_cells, n_cells > 0 ? made->terms[0].cols() - 1 : 0);
    for (Index k = 0; k < n_cells; ++k)
      made->strains.row(k) = largest_strains<dim>(points, made->terms[k]);
    if (n_cells > 0)
      made->largest_strains = made->strains.colwise().maxCoeff();

    sizes.resize(made->strains.cols());
    bounds.resize(n_cells);
    suspects.resize(dim * n_nodes, n_cells);
    slots.resize(n_nodes * n_cells);
    std::iota(slots.begin(), slots.end(), 0);
    tables = std::move(made);
  }

  template <int dim>
  bool
  TermWatch<dim>::is_valid(const Column &terms)
  {
    // The rest is far more than round-off and the terms' own error can use up.
    constexpr double safe = 0.95;

    sizes = terms.tail(sizes.size()).cwiseAbs();
    if (tables->largest_strains.dot(sizes) < safe)
      return true;

    bounds.noalias()        = tables->strains * sizes;
    unsigned int n_suspects = 0;
    for (Index k = 0; k < bounds.size(); ++k)
      if (!(bounds[k] < safe))
        suspects.col(n_suspects++).noalias() = tables->terms[k] * terms;
    return !check(suspects.data(), slots, n_suspects);
  }

  template class TermWatch<1>;
  template class TermWatch<2>;
  template class TermWatch<3>;
} // namespace dtm::internal
