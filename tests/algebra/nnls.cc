// SPDX-License-Identifier: LGPL-2.1-or-later

// NNLS meets the optimality conditions, also on awkward matrices, and the row
// compression does not change the problem.

#include "algebra/optimization/nnls.h"

#include "algebra/compression/row_compressor.h"

#include "tests.h"

using namespace tests;

namespace
{
  Column
  solved(Nnls nnls)
  {
    while (nnls.step())
      ;
    return nnls.solution();
  }

  void
  check_optimality(const Nnls::Selection selection)
  {
    Worst negativity;
    Worst violation;
    Worst increase;
    for (Index trial = 0; trial < 200; ++trial)
      {
        Matrix matrix = random_matrix(3 + trial % 23, 4 + trial % 31);
        if (trial % 2 == 1)
          {
            matrix.col(0).setZero();
            matrix.col(1) = matrix.col(2);
            for (Index j = 0; j < matrix.cols(); ++j)
              matrix.col(j) *= std::pow(10., 6 * random_number());
          }
        const Column b = random_matrix(matrix.rows(), 1);
        Nnls         nnls(matrix, b, selection);
        for (double before = nnls.residual_norm(); nnls.step();
             before        = nnls.residual_norm())
          increase(nnls.residual_norm() - before);

        const Column x        = nnls.solution();
        const Column gradient = matrix.transpose() * (b - matrix * x);
        negativity(-x.minCoeff());
        for (Index j = 1; j < x.size(); ++j)
          violation((x[j] > 0 ? std::abs(gradient[j]) : gradient[j]) /
                    matrix.col(j).norm());
      }
    check_below("negative entries", negativity.value, 0);
    check_below("violation of the KKT conditions", violation.value, 1e-10);
    check_below("growth of the residual", increase.value, 1e-14);
  }

  void
  check_shortlist()
  {
    const Matrix matrix = random_matrix(150, 2000).array() + 0.1;
    const Column b      = random_matrix(150, 1).array() - 0.5;
    const Column x      = solved(Nnls(matrix, b, Nnls::Selection::shortlisted));
    check_below("a shortlist against all columns, at the end",
                (matrix * (x - solved(Nnls(matrix, b)))).norm(),
                1e-11);

    const auto size_for = [&](const Nnls::Selection selection) {
      Nnls nnls(matrix, b, selection);
      while (nnls.residual_norm() > (matrix * x - b).norm() + 0.1 * b.norm() &&
             nnls.step())
        ;
      return double(nnls.size());
    };
    check_below("and its columns on the way",
                size_for(Nnls::Selection::shortlisted) /
                  size_for(Nnls::Selection::best_gain),
                1.15);

    Nnls restarted(matrix, b + 0.01 * random_matrix(150, 1));
    restarted.start_from(x);
    for (unsigned int k = 0; k < 5; ++k)
      restarted.step();
    check("a start keeps to its columns",
          restarted.size() > 0 &&
            (restarted.solution().array() <= 1e100 * x.array()).all());
    Nnls misled(matrix, b);
    misled.start_from(Column::Ones(2000) - x.cwiseSign());
    check_below("and a poor one ends alike",
                (matrix * (x - solved(misled))).norm(),
                1e-11);
  }
} // namespace

int
main()
{
  check_optimality(Nnls::Selection::steepest);
  check_optimality(Nnls::Selection::best_gain);
  check_shortlist();

  // A positive rule for degree 7 needs at most 8 of the 200 midpoints.
  Matrix moments(8, 200);
  for (Index p = 0; p < 8; ++p)
    moments.row(p) = Column::LinSpaced(200, -0.995, 0.995).array().pow(p);
  const Column rule = solved(Nnls(moments, moments.rowwise().sum()));
  check("a sparse rule", (rule.array() > 0).count() <= 8);
  check_below("its error",
              relative_error(moments * rule, moments.rowwise().sum()),
              1e-13);

  const Matrix square = random_matrix(6, 6);
  const Column x      = random_matrix(6, 1);
  check_below(
    "signed entries",
    relative_error(
      solved(Nnls(square, square * x, Nnls::Selection::best_gain, true)), x),
    1e-11);

  Nnls partial(moments, moments.rowwise().sum(), Nnls::Selection::steepest);
  partial.step();
  const Column gradient = moments.transpose() * (moments.rowwise().sum() -
                                                 moments * partial.solution());
  check_below("the paper's stopping quantity",
              std::abs(partial.largest_gradient() / gradient.maxCoeff() - 1),
              1e-12);
  check("nothing to fit",
        solved(Nnls(square, Column::Zero(6))).isZero() &&
          solved(Nnls(Matrix(0, 4), Column(0))).isZero());

  for (const Index rank : {17, 120})
    {
      Matrix tall = random_matrix(700, rank) * random_matrix(rank, 120);
      tall.row(5).setZero();
      RowCompressor compressor(120, 1e-10);
      for (Index first = 0; first < 700; first += 7)
        compressor.add_rows(tall.middleRows(first, 7));
      const Matrix small = compressor.compressed();
      check(concat("compressed to rank ", rank), small.rows() == rank);
      check_below(
        "the Gram matrix",
        relative_error(small.transpose() * small, tall.transpose() * tall),
        1e-12);
    }
}
