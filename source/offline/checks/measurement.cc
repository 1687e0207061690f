// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/checks/measurement.h"

#include "model/assembly/mesh_assembler.h"

namespace dtm::internal
{
  template <int dim>
  Truth<dim>::Truth(const Basis<dim> &basis)
    : basis(basis)
    , sizes(Index(output_names(basis.problem()).size()))
  {
  }

  template <int dim>
  const Column &
  Truth<dim>::outputs(const Parameter &mu)
  {
    if (known_outputs.count(mu) == 0 && basis.mode_snapshots)
      {
        const Column values = basis.mode_snapshots->outputs(mu);
        sizes.add(known_outputs[mu] = values, values.cwiseAbs());
      }
    else if (known_outputs.count(mu) == 0 && basis.runs)
      {
        const Trajectory &run = basis.runs->outputs(mu);
        Column            magnitudes(run.terms.size());
        OutputSeries::magnitudes(run.outputs, magnitudes);
        sizes.add(magnitudes, run.terms);
        known_outputs[mu] = run.outputs.rightCols(1);
      }
    else if (known_outputs.count(mu) == 0)
      {
        const Column solution = basis.solution(mu);
        basis.discretization.move(mu);
        Column     terms;
        const auto values =
          basis.discretization.assembler().outputs(solution, &terms);
        known_outputs[mu] =
          Eigen::Map<const Column>(values.data(), terms.size());

        // An output that fades with the solution, as when a load is switched
        // off, keeps its relative error. One that vanishes alone passes through
        // zero.
        constexpr double round_off_of_a_square = 1e-26;
        const FieldNorms norms   = basis.norm().field_norms(solution);
        const Column     largest = sizes.spreads().cwiseMax(0);
        if (norms.variations.maxCoeff() >
            FieldNorms::least_share_of_norm * norms.wholes.maxCoeff())
          terms = (terms.array() < round_off_of_a_square * largest.array())
                    .select(largest, terms);
        else
          terms =
            (terms.array() < FieldNorms::least_share_of_norm * largest.array())
              .select(0., terms);
        sizes.add(known_outputs[mu], terms);
      }
    return known_outputs[mu];
  }

  template <int dim>
  Measurement
  Truth<dim>::measure(const Parameter  &mu,
                      const ColumnView &coefficients,
                      const ColumnView &reduced_outputs)
  {
    if (!coefficients.allFinite() || !reduced_outputs.allFinite())
      return {mu};

    Measurement found{mu};
    found.outputs.assign(reduced_outputs.begin(), reduced_outputs.end());
    found.output_errors = outputs(mu) - reduced_outputs;
    const Index n       = basis.problem().eigenproblem.n_eigenvalues;
    found.worst         = found.field =
      basis.mode_snapshots ? found.output_errors.tail(n)
                               .cwiseQuotient(outputs(mu).tail(n))
                               .template lpNorm<Eigen::Infinity>() :
                                     basis.field_errors(mu, coefficients).maxCoeff();
    if (!found.outputs.empty())
      found.worst =
        std::max(found.worst,
                 found.output_errors.cwiseQuotient(sizes.at(outputs(mu)))
                   .cwiseAbs()
                   .maxCoeff());
    return found;
  }

  template <int dim>
  Column
  Truth<dim>::sizes_at(const Parameter &mu)
  {
    Column values = outputs(mu);
    if (basis.runs)
      OutputSeries::magnitudes(basis.runs->outputs(mu).outputs, values);
    return sizes.at(values);
  }

  template <int dim>
  Measurement
  Truth<dim>::measure_run(const Parameter  &mu,
                          const MatrixView &states,
                          const MatrixView &series)
  {
    if (!states.allFinite() || !series.allFinite())
      return {mu};

    Measurement found{mu};
    found.worst = found.field = basis.runs->errors(mu, states).maxCoeff();
    if (series.rows() == 0)
      return found;
    found.outputs.resize(series.rows());
    OutputSeries::magnitudes(
      series, Eigen::Map<Column>(found.outputs.data(), series.rows()));
    found.output_errors = (basis.runs->outputs(mu).outputs - series)
                            .cwiseAbs()
                            .rowwise()
                            .maxCoeff();
    found.worst = std::max(
      found.worst, found.output_errors.cwiseQuotient(sizes_at(mu)).maxCoeff());
    return found;
  }

  template <int dim>
  Measurement
  Truth<dim>::measure(const Parameter &mu, const QueryResult &result)
  {
    const auto view = [](const std::vector<double> &values) {
      return Eigen::Map<const Column>(values.data(), Index(values.size()));
    };
    if (!result.has_solution())
      return {mu};
    if (!basis.runs)
      return measure(mu, view(result.coefficients), view(result.outputs));

    const History &history = result.history;
    Matrix         series(history.outputs.size(), history.time.size());
    for (Index i = 0; i < series.rows(); ++i)
      series.row(i) = view(history.outputs[i]);
    return measure_run(
      mu,
      Eigen::Map<const Matrix>(history.coefficients.data(),
                               Index(result.coefficients.size()),
                               series.cols()),
      series);
  }

  template <int dim>
  std::vector<Measurement>
  Truth<dim>::measure(const ReducedData            &data,
                      const std::vector<Parameter> &parameters)
  {
    for (const Parameter &mu : parameters)
      outputs(mu);

    QueryEngine engine(
      std::make_shared<OnlineModel<dim>>(basis.problem(), data), {});
    std::vector<Measurement> found;
    for (const Parameter &mu : parameters)
      {
        const QueryResult &result = engine.solve(mu);
        found.push_back(measure(mu, result));
        found.back().signs   = engine.error_signs();
        found.back().seconds = result.seconds;
      }
    return found;
  }

  template class Truth<1>;
  template class Truth<2>;
  template class Truth<3>;
} // namespace dtm::internal
