// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

// The lowest modes of an L-shaped cavity with conducting walls, with Nedelec
// elements.

#include <dtm/driver/application.h>

#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/grid/grid_generator.h>

namespace cavity
{
  using namespace dealii;

  const FEValuesExtractors::Vector field(0);

  inline void
  integrate_curls(const FEValues<2>  &fe,
                  FullMatrix<double> &matrix,
                  Vector<double> & /*rhs*/)
  {
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        for (const unsigned int j : fe.dof_indices())
          matrix(i, j) +=
            fe[field].curl(i, q) * fe[field].curl(j, q) * fe.JxW(q);
  }

  inline void
  integrate_values(const FEValues<2>  &fe,
                   FullMatrix<double> &matrix,
                   Vector<double> & /*rhs*/)
  {
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        for (const unsigned int j : fe.dof_indices())
          matrix(i, j) +=
            fe[field].value(i, q) * fe[field].value(j, q) * fe.JxW(q);
  }

  struct Cavity : dtm::Application<2>
  {
    std::string
    name() const override
    {
      return "dtm-cavity";
    }

    std::string
    title() const override
    {
      return "The modes of an L-shaped cavity";
    }

    void
    declare(dtm::Settings &settings) const override
    {
      settings.set("Mesh/Refinements", "4");
      settings.set("Training/Tolerance", "1e-3");
    }

    dtm::Problem<2>
    make_problem(const dtm::Settings & /*settings*/) const override
    {
      dtm::Problem<2> problem;
      problem.parameters =
        dtm::ParameterBox({{"right", 0.8, 1.2}, {"top", 0.8, 1.2}});
      problem.shape_map = std::make_shared<dtm::FunctionMap<2>>(
        [](const Point<2> &x, const dtm::Parameter &mu) {
          return Point<2>((mu[0] - 1) * std::max(x[0], 0.),
                          (mu[1] - 1) * std::max(x[1], 0.));
        });
      problem.element      = std::make_shared<FE_Nedelec<2>>(1);
      problem.fields       = {{"E", 2}};
      problem.dirichlet    = {{0}};
      problem.kernel       = dtm::make_linear_kernel<2>(integrate_curls);
      problem.eigenproblem = {dtm::make_linear_kernel<2>(integrate_values), 5};
      return problem;
    }

    void
    make_mesh(const dtm::Settings & /*settings*/,
              Triangulation<2> &triangulation) const override
    {
      GridGenerator::hyper_L(triangulation, -1, 1);
    }
  };
} // namespace cavity
