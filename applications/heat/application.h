// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

// A pulse of heat runs into a tapered fin: the heat equation, against FEValues.

#include <dtm/driver/application.h>
#include <dtm/physics/transient.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>

namespace heat
{
  using namespace dealii;

  // Aluminium in air, in SI units.
  constexpr double conductivity = 200, capacity = 2.4e6, transfer = 100,
                   ambient = 293;

  constexpr types::boundary_id root = 0;

  inline void
  integrate_mass(const FEValues<2>  &fe,
                 FullMatrix<double> &matrix,
                 Vector<double> & /*rhs*/)
  {
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        for (const unsigned int j : fe.dof_indices())
          matrix(i, j) +=
            capacity * fe.shape_value(i, q) * fe.shape_value(j, q) * fe.JxW(q);
  }

  /** Conduction inside, and convection on all faces but the root. */
  struct Fin : dtm::LinearKernel<2>
  {
    void
    assemble(const dtm::CellView<2> &cell,
             FullMatrix<double>     &matrix,
             Vector<double>         &rhs) const override
    {
      const FEValues<2> &fe = cell.fe_values();
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          for (const unsigned int j : fe.dof_indices())
            matrix(i, j) += conductivity * fe.shape_grad(i, q) *
                            fe.shape_grad(j, q) * fe.JxW(q);

      for_each_wet_point(
        cell, [&](const FEFaceValues<2> &face, const unsigned int q) {
          for (const unsigned int i : face.dof_indices())
            {
              const double weight =
                transfer * face.shape_value(i, q) * face.JxW(q);
              rhs[i] += weight * ambient;
              for (const unsigned int j : face.dof_indices())
                matrix(i, j) += weight * face.shape_value(j, q);
            }
        });
    }

    template <typename Visitor>
    static void
    for_each_wet_point(const dtm::CellView<2> &cell, const Visitor &visit)
    {
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        if (cell.at_boundary(f) && cell.boundary_id(f) != root)
          {
            const FEFaceValues<2> &face = cell.face_values(f);
            for (const unsigned int q : face.quadrature_point_indices())
              visit(face, q);
          }
    }

    UpdateFlags
    face_update_flags() const override
    {
      return update_values | update_JxW_values;
    }

    std::vector<std::string>
    output_names() const override
    {
      return {"cooling"};
    }

    void
    outputs(const dtm::CellView<2> &cell,
            const Vector<double>   &u,
            std::vector<double>    &shares) const override
    {
      for_each_wet_point(
        cell, [&](const FEFaceValues<2> &face, const unsigned int q) {
          for (const unsigned int i : face.dof_indices())
            shares[0] += transfer * (u[i] - ambient) * face.shape_value(i, q) *
                         face.JxW(q);
        });
    }
  };

  struct Heat : dtm::Application<2>
  {
    std::string
    name() const override
    {
      return "dtm-heat";
    }

    std::string
    title() const override
    {
      return "A pulse of heat in a fin";
    }

    void
    declare(dtm::Settings &settings) const override
    {
      settings.set("Mesh/Refinements", "1");
      settings.set("Training/Snapshots", "8");
      settings.set("Training/Modes", "10");
      settings.set("Study/Modes", "4, 10");
      settings.set("Study/Tolerances", "");
      settings.set("Study/Test parameters", "5");
      settings.set("Queries/Probes", "0.02, 0");
    }

    dtm::Problem<2>
    make_problem(const dtm::Settings & /*settings*/) const override
    {
      dtm::Problem<2> problem;
      problem.parameters =
        dtm::ParameterBox({{"length", 0.03, 0.06}, {"taper", 0, 0.7}});
      problem.shape_map = std::make_shared<dtm::FunctionMap<2>>(
        [](const Point<2> &x, const dtm::Parameter &mu) {
          const double along = x[0] / 0.04;
          return Point<2>(along * mu[0] - x[0], -mu[1] * along * x[1]);
        });
      problem.element = std::make_shared<FE_Q<2>>(2);

      problem.kernel = dtm::make_transient_kernel<2>(
        dtm::make_linear_kernel<2>(integrate_mass), std::make_shared<Fin>());
      problem.evolution.end           = 40;
      problem.evolution.n_steps       = 80;
      problem.evolution.initial_value = [](const auto &, const auto &, auto) {
        return ambient;
      };
      problem.evolution.varying = dtm::Evolution<2>::Varying::nothing;

      const auto pulse = [](const Point<2> &, const dtm::Parameter &mu, auto) {
        const double time = mu.back();
        return ambient +
               60 *
                 std::pow(std::sin(numbers::PI * std::min(time / 20, 1.)), 2);
      };
      problem.dirichlet = {{root, pulse}};
      return problem;
    }

    void
    make_mesh(const dtm::Settings & /*settings*/,
              Triangulation<2> &triangulation) const override
    {
      GridGenerator::subdivided_hyper_rectangle(triangulation,
                                                {12, 2},
                                                Point<2>(0, -0.003),
                                                Point<2>(0.04, 0.003),
                                                true);
    }
  };
} // namespace heat
