// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

// Water seeps under a dam's foot, in mixed form with Raviart-Thomas elements.

#include <dtm/driver/application.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>

namespace darcy
{
  using namespace dealii;

  const FEValuesExtractors::Vector flux(0);
  const FEValuesExtractors::Scalar head(2);

  constexpr types::boundary_id upstream = 0, downstream = 1, rock = 2, dam = 3;

  /** u / k + grad p = 0 and div u = 0, with p = 1 upstream and 0 downstream. */
  struct DarcyKernel : dtm::LinearKernel<2>
  {
    void
    assemble(const dtm::CellView<2> &cell,
             FullMatrix<double>     &matrix,
             Vector<double>         &rhs) const override
    {
      const FEValues<2> &fe = cell.fe_values();
      const double       k  = cell.material_id() == 1 ? cell.parameter()[2] : 1;
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          for (const unsigned int j : fe.dof_indices())
            matrix(i, j) += (fe[flux].value(i, q) * fe[flux].value(j, q) / k -
                             fe[flux].divergence(i, q) * fe[head].value(j, q) -
                             fe[head].value(i, q) * fe[flux].divergence(j, q)) *
                            fe.JxW(q);
      add_outflow(cell, upstream, -1, rhs);
    }

    /** Adds @p factor times what each shape function lets out through a
     * boundary. */
    static void
    add_outflow(const dtm::CellView<2>  &cell,
                const types::boundary_id id,
                const double             factor,
                Vector<double>          &flows)
    {
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        if (cell.boundary_id(f) == id)
          {
            const FEFaceValues<2> &face = cell.face_values(f);
            for (const unsigned int q : face.quadrature_point_indices())
              for (const unsigned int i : face.dof_indices())
                flows[i] += factor * face[flux].value(i, q) *
                            face.normal_vector(q) * face.JxW(q);
          }
    }

    UpdateFlags
    face_update_flags() const override
    {
      return update_values | update_normal_vectors | update_JxW_values;
    }

    std::vector<std::string>
    output_names() const override
    {
      return {"discharge"};
    }

    void
    outputs(const dtm::CellView<2> &cell,
            const Vector<double>   &u,
            std::vector<double>    &shares) const override
    {
      Vector<double> flows(u.size());
      add_outflow(cell, downstream, 1, flows);
      shares[0] += flows * u;
    }
  };

  struct Darcy : dtm::Application<2>
  {
    std::string
    name() const override
    {
      return "dtm-darcy";
    }

    std::string
    title() const override
    {
      return "Seepage under a dam";
    }

    void
    declare(dtm::Settings &settings) const override
    {
      settings.set("Mesh/Refinements", "1");
      settings.set("Training/Modes", "12");
      settings.set("Study/Modes", "4, 8, 12");
      settings.set("Study/Tolerances", "");
      settings.set("Training/Projection", "lspg");
    }

    dtm::Problem<2>
    make_problem(const dtm::Settings & /*settings*/) const override
    {
      dtm::Problem<2> problem;
      problem.parameters = dtm::ParameterBox(
        {{"depth", 0, 0.4}, {"slope", -0.1, 0.1}, {"clay", 0.2, 1}});
      problem.shape_map = std::make_shared<dtm::FunctionMap<2>>(
        [](const Point<2> &x, const dtm::Parameter &mu) {
          const double foot = mu[0] * std::exp(-4 * x[0] * x[0]);
          return Point<2>(0, mu[1] * x[0] * (1 - x[1]) - foot * x[1]);
        });
      problem.element = std::make_shared<FESystem<2>>(
        FE_RaviartThomas<2>(1), 1, FE_DGQ<2>(1), 1);
      problem.fields = {{"u", 2}, {"p", 1, dtm::Field::Norm::l2}};
      problem.kernel = std::make_shared<DarcyKernel>();

      const ComponentMask normal_flux({true, true, false});
      problem.dirichlet = {{rock, {}, normal_flux}, {dam, {}, normal_flux}};
      return problem;
    }

    void
    make_mesh(const dtm::Settings & /*settings*/,
              Triangulation<2> &triangulation) const override
    {
      GridGenerator::subdivided_hyper_rectangle(
        triangulation, {24, 8}, Point<2>(-1.5, 0), Point<2>(1.5, 1), true);
      for (const auto &cell : triangulation.active_cell_iterators())
        cell->set_material_id(cell->center()[1] < 0.5 ? 1 : 0);
    }
  };
} // namespace darcy
