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
  std::vector<Measurement>
  Truth<dim>::measure(const ReducedData            &data,
                      const std::vector<Parameter> &parameters)
  {
    for (const Parameter &mu : parameters)
      outputs(mu);

    QueryEngine engine(
      std::make_shared<OnlineModel<dim>>(basis.problem(), data), {});
    const auto view = [](const std::vector<double> &values) {
      return Eigen::Map<const Column>(values.data(), Index(values.size()));
    };
    std::vector<Measurement> found;
    for (const Parameter &mu : parameters)
      {
        const QueryResult &result = engine.solve(mu);
        found.push_back(
          result.has_solution() ?
            measure(mu, view(result.coefficients), view(result.outputs)) :
            Measurement{mu});
        found.back().signs   = engine.error_signs();
        found.back().seconds = result.seconds;
      }
    return found;
  }

  template class Truth<1>;
  template class Truth<2>;
  template class Truth<3>;
} // namespace dtm::internal
