// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/regression.h"

#include <dtm/base/sampling.h>

#include "base/box/unit_box.h"

namespace dtm::internal
{

  Regression
  Regression::fit(const ParameterBox           &box,
                  const std::vector<Parameter> &parameters,
                  const MatrixView             &values,
                  const Column                 &sizes)
  {
    if (sizes.size() != values.cols())
      return fit(box, parameters, values, Column::Ones(values.cols()));

    // The fit takes cubic time, and a query linear time, in the centres.
    if (constexpr std::size_t most = 400; parameters.size() > most)
      {
        const auto             chosen = spread_out(box, parameters, most);
        std::vector<Parameter> fewer(most);
        std::transform(chosen.begin(),
                       chosen.end(),
                       fewer.begin(),
                       [&](const std::size_t k) { return parameters[k]; });
        return fit(
          box, fewer, Matrix(values(Eigen::all, chosen)), sizes(chosen));
      }

    const auto  n    = Index(parameters.size());
    const Index size = n + 1 + box.size();
    Matrix      centers(box.size(), n);
    for (Index k = 0; k < n; ++k)
      for (unsigned int d = 0; d < box.size(); ++d)
        centers(d, k) = unit_coordinate(box, parameters[k], d);

    Matrix system = Matrix::Zero(size, size);
    for (Index k = 0; k < n; ++k)
      {
        system.col(k).head(n) =
          (centers.colwise() - centers.col(k)).colwise().norm().array().cube();
        system(n, k)                   = 1;
        system.col(k).tail(box.size()) = centers.col(k);
      }
    system.topRightCorner(n, size - n) =
      system.bottomLeftCorner(size - n, n).transpose();

    // A solution that vanishes at one parameter must not bend all the
    // logarithms.
    constexpr double least_share = 1e-3;
    Column           smooth      = sizes;
    for (Index k = 0; k < n; ++k)
      {
        Index nearest = 0;
        (system.col(k).head(n) + system.maxCoeff() * Column::Unit(n, k))
          .minCoeff(&nearest);
        smooth[k] = std::max(sizes[k], least_share * sizes[nearest]);
      }
    Matrix rows(values.rows() + 1, n);
    rows.topRows(values.rows()) = values * smooth.cwiseInverse().asDiagonal();
    rows.bottomRows(1)          = smooth.transpose().array().log();

    // The pseudo-inverse copes with repeated points, and with too few of them.
    return {centers,
            product(rows, pseudo_inverse(std::move(system)).topRows(n)),
            true};
  }

  void
  Regression::evaluate(const ParameterBox &box,
                       const Parameter    &mu,
                       Column             &value) const
  {
    const auto coordinate = [&](const unsigned int d) {
      return by_decades ? unit_coordinate(box, mu, d) : box.scaled(mu, d);
    };
    double     logarithm = 0;
    const auto add       = [&](const double factor, const Index column) {
      value += factor * weights.col(column).head(value.size());
      if (by_decades)
        logarithm += factor * weights(value.size(), column);
    };

    const Index n = centers.cols();
    value.setZero(n_values());
    add(1, n);
    for (unsigned int d = 0; d < box.size(); ++d)
      add(coordinate(d), n + 1 + d);
    for (Index k = 0; k < n; ++k)
      {
        double square = 0;
        for (unsigned int d = 0; d < box.size(); ++d)
          square += std::pow(coordinate(d) - centers(d, k), 2);
        add(square * std::sqrt(square), k);
      }
    value *= std::exp(logarithm);
  }
} // namespace dtm::internal
