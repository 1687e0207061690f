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
    const Index n         = centers.cols();
    const auto  of_values = weights.topRows(n_values());
    const auto  of_size   = weights.bottomRows(by_decades ? 1 : 0);

    value            = of_values.col(n);
    double logarithm = of_size.col(n).sum();
    for (unsigned int d = 0; d < box.size(); ++d)
      {
        const double x = coordinate(d);
        value += x * of_values.col(n + 1 + d);
        logarithm += x * of_size.col(n + 1 + d).sum();
      }

    constexpr Index                                     most = 512;
    Eigen::Array<double, Eigen::Dynamic, 1, 0, most, 1> radial;
    for (Index first = 0; first < n; first += most)
      {
        radial.setZero(std::min(most, n - first));
        for (unsigned int d = 0; d < box.size(); ++d)
          radial += (centers.row(d).segment(first, radial.size()).array() -
                     coordinate(d))
                      .square();
        radial *= radial.sqrt();
        value.noalias() +=
          of_values.middleCols(first, radial.size()) * radial.matrix();
        if (by_decades)
          logarithm +=
            of_size.row(0).segment(first, radial.size()).dot(radial.matrix());
      }
    value *= std::exp(logarithm);
  }
} // namespace dtm::internal
