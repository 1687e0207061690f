// SPDX-License-Identifier: LGPL-2.1-or-later
// A part of interface.cc. Never edit it to make it pass.
#pragma once

#include <dtm/model/cell_kernel.h>
#include <dtm/model/cell_view.h>
#include <dtm/model/face_view.h>
#include <dtm/model/full_model.h>
#include <dtm/model/problem.h>
#include <dtm/model/residual_kernel.h>
#include <dtm/model/solver_options.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>

#include "geometry.h"

namespace
{
  namespace released
  {
    static_assert(count_up(dtm::Field::Norm::h1, dtm::Field::Norm::l2));
    static_assert(count_up(dtm::LinearSolver::direct,
                           dtm::LinearSolver::multigrid));

    /** The unit square in n x n cells of material 3, with boundaries 0 to 3. */
    struct Square
    {
      explicit Square(const FiniteElement<2> &element, const unsigned int n = 4)
      {
        GridGenerator::subdivided_hyper_cube(mesh, n, 0, 1, true);
        for (const auto &cell : mesh.active_cell_iterators())
          cell->set_material_id(3);
        dofs.reinit(mesh);
        dofs.distribute_dofs(element);
      }

      /** The solution of -u'' = source with u(0) = 0 and u(mu[0]) = mu[1]. */
      Vector<double>
      exact(const Mapping<2> &mapping,
            const Parameter  &mu,
            const double      source) const
      {
        std::vector<Point<2>> points(dofs.n_dofs());
        DoFTools::map_dofs_to_support_points(mapping, dofs, points);
        Vector<double> u(dofs.n_dofs());
        for (unsigned int i = 0; i < u.size(); ++i)
          u[i] = points[i][0] *
                 (mu[1] / mu[0] + source * (mu[0] - points[i][0]) / 2);
        return u;
      }

      Triangulation<2> mesh;
      DoFHandler<2>    dofs;
    };

    inline bool
    near(Vector<double>        u,
         const Vector<double> &exact,
         const double          tolerance = 1e-7)
    {
      u -= exact;
      return u.l2_norm() <= tolerance;
    }

    /** A strip of width mu[0], with u = 0 on the left and mu[1] on the right.
     */
    inline dtm::Problem<2>
    strip(const std::shared_ptr<const dtm::CellKernel<2>> &kernel)
    {
      const dtm::DirichletCondition<2> right{1,
                                             [](const Point<2> &,
                                                const Parameter &mu,
                                                unsigned int) { return mu[1]; },
                                             ComponentMask(1, true)};
      const dtm::Reaction<2>           flux{
        "flux", {0}, {1.}, [](const Point<2> &) { return 1.; }};
      return {"strip",
              dtm::ParameterBox({{"width", 1, 2}, {"level", 1, 2}}),
              std::make_shared<Stretch>(),
              std::make_shared<FE_Q<2>>(2),
              1,
              QGauss<2>(3),
              QGauss<1>(2),
              kernel,
              {{0}, right},
              {[](const Parameter &mu) { return mu[1]; }},
              {2},
              {flux},
              [](const Point<2> &x, unsigned int) { return x[0]; },
              {{"u", 1, dtm::Field::Norm::h1, 2}},
              {{"source", "1"}}};
    }

    inline void
    integrate_cell(const FEValues<2>  &fe,
                   FullMatrix<double> &matrix,
                   Vector<double>     &rhs)
    {
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          {
            rhs[i] += fe.shape_value(i, q) * fe.JxW(q);
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) +=
                fe.shape_grad(i, q) * fe.shape_grad(j, q) * fe.JxW(q);
          }
    }

    // Finite volumes for Laplace's equation on the strip, as three kinds of
    // kernel.

    /** The flux out of the strip's ends is conductance * (u - value). */
    inline std::pair<double, double>
    end_of(const dtm::CellView<2> &cell)
    {
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        if (cell.at_boundary(f) && cell.boundary_id(f) < 2)
          {
            const FEFaceValues<2> &face   = cell.face_values(f);
            double                 length = 0;
            for (const unsigned int q : face.quadrature_point_indices())
              length += face.JxW(q);
            return {2 * std::pow(length / cell.size(), 2),
                    cell.boundary_id(f) * cell.parameter()[1]};
          }
      return {0, 0};
    }

    /** The flux through a face, over the jump. The other factors are all 1. */
    inline double
    conductance(const dtm::FaceView<2> &face)
    {
      double sum = 0;
      for (unsigned int q = 0; q < face.n_quadrature_points(); ++q)
        sum += face.JxW(q) * face.normal_vector(q).norm() *
               face.fe_values(1).shape_value(0, q);
      return sum * 2 / (face.cell_width(0) + face.cell_width(1)) *
             face.material_id(0) / 3 * double(face.parameter().size()) / 2;
    }

    template <typename Base>
    struct WithFaces : Base
    {
      UpdateFlags
      update_flags() const override
      {
        return update_values;
      }

      UpdateFlags
      face_update_flags() const override
      {
        return update_JxW_values;
      }

      UpdateFlags
      interior_face_update_flags() const override
      {
        return update_values;
      }

      bool
      is_symmetric() const override
      {
        return true;
      }

      void
      pseudo_time_rates(const dtm::CellView<2> &cell,
                        const Vector<double>   &u,
                        std::vector<double>    &rates) const override
      {
        Base::pseudo_time_rates(cell, u, rates);
      }

      Names
      output_names() const override
      {
        return {"integral", "ids", "materials", "distance"};
      }

      void
      outputs(const dtm::CellView<2> &cell,
              const Vector<double>   &u,
              std::vector<double>    &shares) const override
      {
        shares[0] += u[0] * cell.size() * cell.size();
        shares[1] += cell.id().get_coarse_cell_id();
        shares[2] += cell.material_id();
        for (const unsigned int q : cell.fe_values().quadrature_point_indices())
          shares[3] += cell.wall_distance(q) * cell.fe_values().JxW(q);
      }
    };

    struct ByResidualAndJacobian : WithFaces<dtm::CellKernel<2>>
    {
      ~ByResidualAndJacobian() override = default;

      void
      residual(const dtm::CellView<2> &cell,
               const Vector<double>   &u,
               Vector<double>         &residual,
               FullMatrix<double>     *jacobian) const override
      {
        const auto [k, value] = end_of(cell);
        residual[0] += k * (u[0] - value);
        if (jacobian != nullptr)
          (*jacobian)(0, 0) += k;
      }

      void
      interior_face_residual(const dtm::FaceView<2> &face,
                             const Vector<double>   &u,
                             Vector<double>         &residual,
                             FullMatrix<double>     *jacobian) const override
      {
        for (unsigned int i = 0; i < 2; ++i)
          {
            residual[i] += conductance(face) * (u[i] - u[1 - i]);
            for (unsigned int j = 0; j < 2 && jacobian != nullptr; ++j)
              (*jacobian)(i, j) += (i == j ? 1 : -1) * conductance(face);
          }
      }

      bool
      is_linear() const override
      {
        return true;
      }
    };

    struct ByMatrix : WithFaces<dtm::LinearKernel<2>>
    {
      void
      assemble(const dtm::CellView<2> &cell,
               FullMatrix<double>     &matrix,
               Vector<double>         &rhs) const override
      {
        const auto [k, value] = end_of(cell);
        matrix(0, 0) += k;
        rhs[0] += k * value;
      }

      void
      assemble_interior_face(const dtm::FaceView<2> &face,
                             FullMatrix<double>     &matrix,
                             Vector<double> & /*rhs*/) const override
      {
        for (unsigned int i = 0; i < 2; ++i)
          for (unsigned int j = 0; j < 2; ++j)
            matrix(i, j) += (i == j ? 1 : -1) * conductance(face);
      }
    };

    struct ByResidual : WithFaces<dtm::ResidualKernel<2, ByResidual>>
    {
      template <typename Number>
      void
      cell_residual(const dtm::CellView<2>    &cell,
                    const std::vector<Number> &u,
                    std::vector<Number>       &residual) const
      {
        const auto [k, value] = end_of(cell);
        residual[0] += k * (u[0] - value);
      }

      template <typename Number>
      void
      face_residual(const dtm::FaceView<2>    &face,
                    const std::vector<Number> &u,
                    std::vector<Number>       &residual) const
      {
        for (unsigned int i = 0; i < 2; ++i)
          residual[i] += conductance(face) * (u[i] - u[1 - i]);
      }
    };

    template <typename Kernel>
    void
    use_kernel(const std::string &kind)
    {
      dtm::Problem<2> problem;
      problem.parameters = strip(nullptr).parameters;
      problem.shape_map  = std::make_shared<Stretch>();
      problem.element    = std::make_shared<FE_DGQ<2>>(0);
      problem.kernel     = std::make_shared<Kernel>();
      problem.walls      = {2};
      const Square      square(*problem.element);
      dtm::FullModel<2> full(problem, square.dofs);

      const Parameter           mu{2, 1.5};
      const Vector<double>      u       = full.solve(mu);
      const std::vector<double> outputs = full.outputs(mu, u);
      check(kind + " solves with interior faces",
            near(u, square.exact(full.mapping(mu), mu, 0)));
      check(kind + " sums its outputs",
            near(outputs[0], 1.5, 1e-7) && near(outputs[1], 120) &&
              near(outputs[2], 48) && near(outputs[3], 1));
    }

    inline void
    use_problem()
    {
      const dtm::Problem<2> p =
        strip(dtm::make_linear_kernel<2>(integrate_cell));
      check("Problem keeps its order",
            p.name == "strip" && p.parameters.size() == 2 && p.shape_map &&
              p.element && p.mapping_degree == 1 && p.quadrature.size() == 9 &&
              p.face_quadrature.size() == 2 && p.kernel->is_linear() &&
              p.dirichlet.size() == 2 && p.affine_dirichlet_terms.size() == 1 &&
              p.walls.count(2) == 1 && p.reactions.size() == 1 &&
              p.initial_guess && p.fields.size() == 1 &&
              p.settings.at("source") == "1");
      const auto &right = p.dirichlet[1];
      const auto &flux  = p.reactions[0];
      const auto &field = p.fields[0];
      check("its parts keep their order",
            right.boundary_id == 1 && right.value({}, {1, 5}, 0) == 5 &&
              right.components.size() == 1 && flux.name == "flux" &&
              flux.boundaries.count(0) == 1 && flux.direction.size() == 1 &&
              flux.window && field.name == "u" && field.n_components == 1 &&
              field.norm == dtm::Field::Norm::h1 && field.magnitude == 2);

      const dtm::NonlinearOptions options{1e-8, 50, 3, 0.25, &std::clog};
      check("NonlinearOptions keeps its order",
            options.tolerance == 1e-8 && options.max_iterations == 50 &&
              options.initial_cfl == 3 && options.max_step == 0.25 &&
              options.log == &std::clog);
      const dtm::SolveStatistics done{1, 2, 3, 4, {5}};
      check("SolveStatistics keeps its order",
            done.iterations == 1 && done.chord_steps == 2 &&
              done.assembly_seconds == 3 && done.factorization_seconds == 4 &&
              done.residuals.at(0) == 5);
    }

    inline void
    use_full_model()
    {
      const dtm::Problem<2> problem =
        strip(dtm::make_linear_kernel<2>(integrate_cell));
      const Square              square(*problem.element);
      AffineConstraints<double> constraints;
      constraints.close();
      dtm::FullModel<2> full(problem, square.dofs, constraints);

      const Parameter      mu{2, 1.5};
      const Vector<double> u = full.solve(mu);
      check("a routine of FEValues solves Poisson's equation",
            near(u, square.exact(full.mapping(mu), mu, 1)) &&
              full.problem().name == "strip");
      check("a probe sees the deformed domain",
            near(full.probe(mu, u, {1.5, 0.5}).at(0), 1.5) &&
              full.probe(mu, u, {3, 0.5}).empty());
      check("a reaction is the flux",
            full.output_names() == Names{"flux"} &&
              near(full.outputs(mu, u).at(0), 1.75));
      full.count_solves(2);
      check("solves are counted", full.n_solves() == 3);
      full.write_vtu(mu, u, "strip.vtu");
      check("write_vtu writes a file",
            std::filesystem::file_size("strip.vtu") > 0);
      check("an inverted shape is refused", throws<dtm::InvertedCellError>([&] {
              full.solve({-1, 1});
            }));

      const MappingQ<2> mapping(1);
      dtm::FullModel<2> iterative(
        strip(dtm::make_linear_kernel<2>([](const dtm::CellView<2> &cell,
                                            FullMatrix<double>     &matrix,
                                            Vector<double>         &rhs) {
          integrate_cell(cell.fe_values(), matrix, rhs);
        })),
        square.dofs,
        constraints,
        {&mapping, dtm::LinearSolver::multigrid});
      check("a routine of a CellView solves it, by multigrid",
            near(iterative.solve(mu), u, 1e-6));

      unsigned int                            n_calls = 0;
      const dtm::FullModel<2>::AdditionalData data{
        &mapping,
        dtm::LinearSolver::direct,
        {1e-8},
        [&]() -> dtm::FullModel<2> & { return full; },
        [&](const Mapping<2> &shape, const Parameter &at) {
          ++n_calls;
          return square.exact(shape, at, 1);
        },
        [](MPI_Comm) { return std::shared_ptr<dtm::FullModel<2>>(); }};
      dtm::FullModel<2> own(problem, square.dofs, constraints, data);
      check("one's own solver is used", near(own.solve(mu), u) && n_calls == 1);
      const auto &kept = own.additional_data();
      check("AdditionalData keeps its order",
            kept.reference_mapping == &mapping &&
              kept.linear_solver == dtm::LinearSolver::direct &&
              kept.nonlinear.tolerance == 1e-8 &&
              &kept.coarse_model() == &full && kept.solver &&
              kept.on_communicator);
    }
  } // namespace released
} // namespace
