// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/model/field_output.h>
#include <dtm/model/full_model.h>
#include <dtm/model/nonlinear_solver.h>

namespace dtm
{
  template <int dim>
  FullModel<dim>::FullModel(
    const Problem<dim>                      &problem,
    const dealii::DoFHandler<dim>           &dof_handler,
    const dealii::AffineConstraints<double> &constraints,
    const AdditionalData                    &data)
    : discrete(
        std::make_unique<internal::Discretization<dim>>(problem,
                                                        dof_handler,
                                                        constraints,
                                                        data.reference_mapping,
                                                        data.linear_solver))
  {
  }

  template <int dim>
  FullModel<dim>::~FullModel() = default;

  template <int dim>
  const Problem<dim> &
  FullModel<dim>::problem() const
  {
    return discrete->problem;
  }

  template <int dim>
  dealii::Vector<double>
  FullModel<dim>::solve(const Parameter &mu)
  {
    discrete->move(mu);
    if (!solver)
      solver = std::make_unique<internal::NonlinearSolver<dim>>(*discrete);
    ++solve_count;
    const internal::Column u = solver->solve(mu);
    return {u.data(), u.data() + u.size()};
  }

  template <int dim>
  unsigned int
  FullModel<dim>::n_solves() const
  {
    return solve_count;
  }

  template <int dim>
  std::vector<std::string>
  FullModel<dim>::output_names() const
  {
    return internal::output_names(problem());
  }

  template <int dim>
  std::vector<double>
  FullModel<dim>::outputs(const Parameter              &mu,
                          const dealii::Vector<double> &solution)
  {
    discrete->move(mu);
    return discrete->outputs(discrete->space.view(solution));
  }

  template <int dim>
  std::vector<double>
  FullModel<dim>::probe(const Parameter              &mu,
                        const dealii::Vector<double> &solution,
                        const dealii::Point<dim>     &point)
  {
    discrete->move(mu);
    return internal::probe(*discrete, discrete->space.view(solution), point);
  }

  template <int dim>
  void
  FullModel<dim>::write_vtu(const Parameter              &mu,
                            const dealii::Vector<double> &solution,
                            const std::filesystem::path  &path)
  {
    discrete->move(mu);
    internal::write_vtu(*discrete, discrete->space.view(solution), path);
  }

  template <int dim>
  const dealii::Mapping<dim> &
  FullModel<dim>::mapping(const Parameter &mu)
  {
    discrete->move(mu);
    return discrete->mesh.mapping();
  }

  template <int dim>
  internal::Discretization<dim> &
  FullModel<dim>::discretization()
  {
    return *discrete;
  }

  template class FullModel<1>;
  template class FullModel<2>;
  template class FullModel<3>;
} // namespace dtm
