// SPDX-License-Identifier: LGPL-2.1-or-later

// Cell routines with common habits, against plain deal.II on a mesh whose
// vertices really moved.

#include "base/text/text.h"
#include "geometry/cells/gauss_rule.h"

#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/lapack_full_matrix.h>

#include <thread>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  const Parameter unseen{0.37};

  template <int dim>
  Tensor<1, dim>
  shift(const Point<dim> &x, const Parameter &mu)
  {
    Tensor<1, dim> result;
    result[0] = mu[0] * x[0] * (1 + x[dim - 1] / 2);
    return result;
  }

  Vector<double>
  solution_of(const FullMatrix<double> &matrix, Vector<double> rhs)
  {
    LAPACKFullMatrix<double> factors(matrix.m());
    factors = matrix;
    factors.compute_lu_factorization();
    factors.solve(rhs);
    return rhs;
  }

  /** A cube with marks on its cells, and data of the kinds that programs keep.
   */
  template <int dim>
  struct Program
  {
    explicit Program(const Cells cells = Cells::cubes)
    {
      fill_unit_cube(mesh, cells, dim == 3 ? 2 : 3);
      if (cells == Cells::cubes)
        mesh.refine_global(dim == 3 ? 0 : 1);
      dofs.reinit(mesh);
      dofs.distribute_dofs(
        *lagrange_element<dim>(mesh.begin()->reference_cell(), 2));
      for (const auto &cell : mesh.active_cell_iterators())
        {
          by_index.push_back(1 + cell->active_cell_index() % 3);
          by_id[cell->id()] = by_index.back();
          cell->set_material_id(cell->center()[0] > 0.5 ? 2 : 1);
          cell->set_manifold_id(cell->center()[dim - 1] > 0.5 ? 7 : 5);
          if (cell->center().norm() < 0.6)
            cell->set_user_flag();
          for (const auto &face : cell->face_iterators())
            if (face->at_boundary())
              face->set_boundary_id(face->center()[0] < 1e-9 ? 0 : 1);
        }
      // deal.II's own mapping of a simplex insists on one manifold.
      if (cells == Cells::simplices)
        mesh.set_all_manifold_ids(5);
      global.reinit(dofs.n_dofs());
      for (unsigned int i = 0; i < global.size(); ++i)
        global[i] = 2 + std::sin(i);

      problem.parameters     = ParameterBox({{"stretch", 0, 0.6}});
      problem.shape_map      = std::make_shared<FunctionMap<dim>>(shift<dim>);
      problem.mapping_degree = 1;
      problem.dirichlet      = {{0}};
    }

    void
    set_user_indices()
    {
      for (const auto &cell : mesh.active_cell_iterators())
        cell->set_user_index(by_index[cell->active_cell_index()]);
    }

    void
    set_user_pointers()
    {
      for (const auto &cell : mesh.active_cell_iterators())
        cell->set_user_pointer(&by_index[cell->active_cell_index()]);
    }

    /** It knows nothing of the library. */
    template <typename Routine>
    Vector<double>
    solve_plainly(Routine routine)
    {
      const auto at_rest = mesh.get_vertices();
      const auto place   = [&](const Parameter &mu) {
        for (const auto &cell : mesh.active_cell_iterators())
          for (const unsigned int v : cell->vertex_indices())
            cell->vertex(v) = at_rest[cell->vertex_index(v)] +
                              shift(at_rest[cell->vertex_index(v)], mu);
      };
      place(unseen);

      const auto type = dofs.get_fe().reference_cell();
      const auto mapping =
        get_default_linear_mapping(dofs.get_triangulation()).clone();
      FEValues<dim> values(
        *mapping,
        dofs.get_fe(),
        gauss_rule<dim>(type, 3),
        update_values | update_gradients | update_quadrature_points |
          update_JxW_values |
          (type.is_hyper_cube() ? update_hessians : update_default));
      AffineConstraints<double> zero;
      DoFTools::make_zero_boundary_constraints(dofs, 0, zero);
      zero.close();
      FullMatrix<double>                   matrix(dofs.n_dofs());
      Vector<double>                       u(dofs.n_dofs());
      std::vector<types::global_dof_index> indices(values.dofs_per_cell);
      for (const auto &cell : dofs.active_cell_iterators())
        {
          FullMatrix<double> cell_matrix(indices.size());
          Vector<double>     cell_rhs(indices.size());
          values.reinit(cell);
          routine(values, cell_matrix, cell_rhs);
          cell->get_dof_indices(indices);
          zero.distribute_local_to_global(
            cell_matrix, cell_rhs, indices, matrix, u);
        }
      place({0});

      return solution_of(matrix, u);
    }

    ReducedModel<dim>
    train(std::shared_ptr<const CellKernel<dim>> kernel)
    {
      problem.kernel = std::move(kernel);
      full           = std::make_unique<FullModel<dim>>(
        problem, dofs, AffineConstraints<double>());
      auto options                   = quick_training(dim == 1 ? 3 : 6);
      options.n_snapshots            = 10;
      options.n_estimator_parameters = 20;
      return dtm::train(*full, options);
    }

    Triangulation<dim>       mesh;
    DoFHandler<dim>          dofs;
    std::vector<double>      by_index;
    std::map<CellId, double> by_id;
    Vector<double>           global;

    /** It has no element, as in the README. */
    Problem<dim>                    problem;
    std::unique_ptr<FullModel<dim>> full;
  };

  template <int dim>
  void
  add_poisson(const FEValues<dim> &values,
              const double         k,
              FullMatrix<double>  &matrix,
              Vector<double>      &rhs)
  {
    for (const unsigned int q : values.quadrature_point_indices())
      for (const unsigned int i : values.dof_indices())
        {
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) += k * values.shape_grad(i, q) *
                            values.shape_grad(j, q) * values.JxW(q);
          rhs(i) += values.shape_value(i, q) * values.JxW(q);
        }
  }

  /** Poisson's routine, with a coefficient from its FEValues. */
  template <int dim = 2, typename Coefficient>
  auto
  from_values(const Coefficient &k)
  {
    return
      [k](const FEValues<dim> &values,
          FullMatrix<double>  &matrix,
          Vector<double> &rhs) { add_poisson(values, k(values), matrix, rhs); };
  }

  template <int dim = 2, typename Coefficient>
  auto
  from_view(const Coefficient &k)
  {
    return [k](const CellView<dim> &cell,
               FullMatrix<double>  &matrix,
               Vector<double>      &rhs) {
      add_poisson(cell.fe_values(), k(cell), matrix, rhs);
    };
  }

  /** A model of @p ported, saved and loaded, solves what @p plain does. */
  template <int dim, typename Plain, typename Ported>
  void
  check_right(const std::string   &name,
              Program<dim>        &program,
              const Plain         &plain,
              const Ported        &ported,
              const RoutineTraits &traits = {})
  {
    const auto trained = program.train(make_linear_kernel<dim>(ported, traits));
    trained.save("model.h5");
    const auto model   = ReducedModel<dim>::load("model.h5", program.problem);
    const auto results = model.solve_batch(std::vector<Parameter>(40, unseen));
    const Column exact = as_column(program.solve_plainly(plain));

    Worst error;
    for (const QueryResult &result : results)
      error(relative_error(as_column(model.reconstruct(result, *program.full)),
                           exact));
    check_below(name + ", full",
                relative_error(as_column(program.full->solve(unseen)), exact),
                1e-11);
    check_below(name + ", reduced", error.value, 1e-5);
    check(name + ", no warning",
          model.info().warnings.empty(),
          model.info().warnings.empty() ? "" : model.info().warnings[0]);
  }

  template <int dim, typename Routine>
  void
  check_works(const std::string   &name,
              Program<dim>        &program,
              const Routine       &routine,
              const RoutineTraits &traits = {})
  {
    check_right(name, program, routine, routine, traits);
  }

  template <typename Plain, typename Ported>
  void
  check_refused(const std::string &name,
                Program<2>        &program,
                const Plain       &plain,
                const std::string &advice,
                const Ported      &ported)
  {
    check_throws(advice, [&] { program.train(make_linear_kernel<2>(plain)); });
    check("before any solve", program.full->n_solves() == 0);
    check_right(name, program, plain, ported);
  }

  template <typename Plain, typename Ported>
  void
  check_warned(const std::string &name,
               Program<2>        &program,
               const Plain       &plain,
               const std::string &advice,
               const Ported      &ported)
  {
    check_mentions(
      join(program.train(make_linear_kernel<2>(plain)).info().warnings),
      advice);
    check_right(name, program, plain, ported);
  }

  template <int dim>
  void
  check_marks(const std::string &name, const Cells cells)
  {
    Program<dim> program(cells);
    program.set_user_indices();
    check_works(
      name, program, from_values<dim>([](const FEValues<dim> &values) {
        const auto cell = values.get_cell();
        double     k    = cell->material_id() + cell->manifold_id() +
                   3. * cell->user_index() + (cell->user_flag_set() ? 4 : 0) +
                   (cell->at_boundary() ? 2 : 0);
        for (const unsigned int f : cell->face_indices())
          k += (cell->at_boundary(f) ? 3 : 0) +
               (cell->face(f)->at_boundary() ? 1 : 0) +
               (cell->face(f)->boundary_id() == 1 ? 5 : 0);
        return k;
      }));
  }

  void
  check_data_of_the_full_mesh()
  {
    Program<2> program;
    const auto by_index = from_view(
      [&](const CellView<2> &cell) { return program.by_index[cell.index()]; });
    check_refused(
      "active_cell_index",
      program,
      from_values([&](const FEValues<2> &values) {
        return program.by_index[values.get_cell()->active_cell_index()];
      }),
      "CellView::index()",
      by_index);
    check_refused("id",
                  program,
                  from_values([&](const FEValues<2> &values) {
                    return program.by_id.at(values.get_cell()->id());
                  }),
                  "CellView::id()",
                  from_view([&](const CellView<2> &cell) {
                    return program.by_id.at(cell.id());
                  }));

    std::vector<double> at_points(9);
    check_refused("a global vector",
                  program,
                  from_values([&](const FEValues<2> &values) {
                    values.get_function_values(program.global, at_points);
                    return at_points[2];
                  }),
                  "CellView::dof_indices()",
                  from_view([&](const CellView<2> &cell) {
                    cell.fe_values().get_function_values(
                      program.global, cell.dof_indices(), at_points);
                    return at_points[2];
                  }));

    const auto beside = [](const auto &cell) {
      return cell->at_boundary(1) ? 1. : cell->neighbor(1)->material_id();
    };
    std::vector<double> of_neighbors;
    for (const auto &cell : program.mesh.active_cell_iterators())
      of_neighbors.push_back(beside(cell));
    check_refused("a neighbour",
                  program,
                  from_values([&](const FEValues<2> &values) {
                    return beside(values.get_cell());
                  }),
                  "cell->neighbor()",
                  from_view([&](const CellView<2> &cell) {
                    return of_neighbors[cell.index()];
                  }));

    program.set_user_pointers();
    check_refused("user_pointer",
                  program,
                  from_values([](const FEValues<2> &values) {
                    return *static_cast<const double *>(
                      values.get_cell()->user_pointer());
                  }),
                  "fails on the reduced model's copy of cell 0",
                  by_index);

    check_throws("crashes on the model's cells", [&] {
      program.problem.kernel =
        make_linear_kernel<2>(from_values([](const FEValues<2> &values) {
          return *static_cast<const double *>(
            values.get_cell()->user_pointer());
        }));
      ReducedModel<2>::load("model.h5", program.problem).solve(unseen);
    });
    unsigned int counter = 0;
    check_throws("a counter of cells", [&] {
      program.train(make_linear_kernel<2>(from_values(
        [&](const FEValues<2> &) { return counter++ % 36 < 18 ? 1. : 10.; })));
    });
    check_throws("copy of cell 35", [&] {
      program.train(
        make_linear_kernel<2>(from_view([](const CellView<2> &cell) {
          return cell.index() == 35 ?
                   1 + 1e-6 * cell.fe_values().get_cell()->level() :
                   1.;
        })));
    });
  }

  void
  check_geometry()
  {
    Program<2> program;
    check_warned(
      "center",
      program,
      from_values([](const FEValues<2> &values) {
        return 1 + values.get_cell()->center()[0];
      }),
      "CellView::center()",
      from_view([](const CellView<2> &cell) { return 1 + cell.center()[0]; }));
    // The longer diagonal stays the longer one, so this is smooth in the
    // parameter.
    check_warned(
      "diameter",
      program,
      from_values([](const FEValues<2> &values) {
        return values.get_cell()->diameter();
      }),
      "diameter()",
      from_view([](const CellView<2> &cell) { return cell.diameter(); }));
    check_warned(
      "measure",
      program,
      from_values(
        [](const FEValues<2> &values) { return values.get_cell()->measure(); }),
      "measure()",
      from_view([](const CellView<2> &cell) { return cell.measure(); }));

    const auto with_flux = [](const bool has_mapping) {
      return [=](const FEValues<2>  &values,
                 FullMatrix<double> &matrix,
                 Vector<double>     &rhs) {
        add_poisson(values, 1, matrix, rhs);
        const auto cell = values.get_cell();
        if (!cell->at_boundary(3))
          return;
        FEFaceValues<2> face(
          has_mapping ? values.get_mapping() :
                        get_default_linear_mapping(cell->get_triangulation()),
          values.get_fe(),
          QGauss<1>(3),
          update_values | update_JxW_values);
        face.reinit(cell, 3);
        for (const unsigned int q : face.quadrature_point_indices())
          for (const unsigned int i : face.dof_indices())
            rhs(i) += face.shape_value(i, q) * face.JxW(q);
      };
    };
    check_warned("its own face values",
                 program,
                 with_flux(false),
                 "CellView::face_values()",
                 with_flux(true));
  }

  void
  check_hessians()
  {
    Program<2> program;
    const auto routine = [](const FEValues<2>  &values,
                            FullMatrix<double> &matrix,
                            Vector<double>     &rhs) {
      add_poisson(values, 1, matrix, rhs);
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          rhs(i) += 0.01 * trace(values.shape_hessian(i, q)) * values.JxW(q);
    };
    check_throws("needs update_hessians, but",
                 [&] { program.train(make_linear_kernel<2>(routine)); });
    check_throws("needs update_hessians, but",
                 [&] { program.full->solve(unseen); });
    check_throws("needs update_hessians, but", [&] {
      program.train(make_linear_kernel<2>([&](const CellView<2>  &cell,
                                              FullMatrix<double> &matrix,
                                              Vector<double>     &rhs) {
        if (cell.index() == 20 && cell.parameter()[0] > 0.5)
          routine(cell.fe_values(), matrix, rhs);
        else
          add_poisson(cell.fe_values(), 1, matrix, rhs);
      }));
    });
    check_works("Hessians", program, routine, {update_hessians});
  }

  void
  check_scratch_space()
  {
    Program<2>       program;
    std::atomic<int> n_inside   = 0;
    bool             overlapped = false;
    check_works(
      "shared scratch space",
      program,
      [&, scratch = FullMatrix<double>(9)](const FEValues<2>  &values,
                                           FullMatrix<double> &matrix,
                                           Vector<double>     &rhs) mutable {
        overlapped = ++n_inside > 1 || overlapped;
        scratch    = 0;
        add_poisson(values, 1, scratch, rhs);
        std::this_thread::yield();
        matrix = scratch;
        --n_inside;
      });
    check("calls take turns", !overlapped);

    FullMatrix<double> never_zeroed(9);
    check_throws("keeps something from one call to the next", [&] {
      program.train(make_linear_kernel<2>([&](const FEValues<2>  &values,
                                              FullMatrix<double> &matrix,
                                              Vector<double>     &rhs) {
        add_poisson(values, 1, never_zeroed, rhs);
        matrix = never_zeroed;
      }));
    });
  }

  /** -div grad u + 40 u^3 = 1, with faults. */
  struct Cubic : CellKernel<2>
  {
    Cubic(const double sign,
          const double slope_factor,
          const bool   claims_linear = false)
      : sign(sign)
      , slope_factor(slope_factor)
      , claims_linear(claims_linear)
    {
    }

    void
    residual(const CellView<2>    &cell,
             const Vector<double> &u,
             Vector<double>       &residual,
             FullMatrix<double>   *jacobian) const override
    {
      const auto        &values = cell.fe_values();
      FullMatrix<double> matrix(u.size());
      add_poisson(values, 1, matrix, residual);
      residual *= -1;
      matrix.vmult_add(residual, u);
      const double lumped = 40 * cell.measure() / u.size();
      for (const unsigned int i : values.dof_indices())
        {
          residual[i] += lumped * std::pow(u[i], 3);
          matrix(i, i) += 3 * lumped * u[i] * u[i];
        }
      residual *= sign;
      if (jacobian != nullptr)
        jacobian->add(slope_factor, matrix);
    }

    bool
    is_linear() const override
    {
      return claims_linear;
    }

    double sign, slope_factor;
    bool   claims_linear;
  };

  void
  check_jacobians()
  {
    Program<2> program;
    const auto warnings = [&](const Cubic &kernel) {
      return join(
        program.train(std::make_shared<Cubic>(kernel)).info().warnings);
    };
    check("a right Jacobian, no warning", warnings({1, 1}).empty());
    check_throws("opposite signs", [&] { warnings({-1, 1}); });
    check_throws("opposite signs", [&] { program.full->solve(unseen); });
    check_throws("let is_linear() return false", [&] {
      warnings({1, 1, true});
    });
    check_mentions(warnings({1, 1.1}),
                   "Jacobian does not fit its residual: it is 4.8% off");
    check_throws<ComputationError>("Jacobian does not fit", [&] {
      warnings({1, 50});
    });
  }

  /** A Newton step's cell loop, as it stands in a program. */
  struct NewtonStep : CellKernel<2>
  {
    void
    residual(const CellView<2>    &cell,
             const Vector<double> &u,
             Vector<double>       &residual,
             FullMatrix<double>   *jacobian) const override
    {
      const auto               &values = cell.fe_values();
      std::vector<Tensor<1, 2>> gradients(values.n_quadrature_points);
      if (iterate != nullptr)
        values.get_function_gradients(*iterate, gradients);
      else
        values[FEValuesExtractors::Scalar(0)]
          .get_function_gradients_from_local_dof_values(
            std::vector<double>(u.begin(), u.end()), gradients);

      FullMatrix<double> unwanted(u.size());
      add_poisson(values,
                  1,
                  jacobian != nullptr || !checks_pointer ? *jacobian : unwanted,
                  residual);
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          residual[i] += gradients[q] * values.shape_grad(i, q) * values.JxW(q);
    }

    const Vector<double> *iterate        = nullptr;
    bool                  checks_pointer = true;
  };

  void
  check_newton_steps()
  {
    Program<2> program;
    const auto kernel = std::make_shared<NewtonStep>();
    check("a ported Newton step, no warning",
          program.train(kernel).info().warnings.empty());
    kernel->iterate = &program.global;
    check_throws("the solution itself from the argument u",
                 [&] { program.train(kernel); });
    check_throws("does not depend on its argument u",
                 [&] { program.full->solve(unseen); });
    kernel->iterate        = nullptr;
    kernel->checks_pointer = false;
    check_throws("null pointer", [&] { program.train(kernel); });
  }

  /** A face term that uses every member that FaceView shares with
   * FEInterfaceValues. */
  template <typename Face>
  void
  add_face_term(const Face &face, const double k, FullMatrix<double> &matrix)
  {
    for (unsigned int q = 0; q < face.get_JxW_values().size(); ++q)
      {
        const auto &n = face.get_normal_vectors()[q];
        for (unsigned int i = 0; i < face.n_current_interface_dofs(); ++i)
          for (unsigned int j = 0; j < face.n_current_interface_dofs(); ++j)
            matrix(i, j) += face.get_JxW_values()[q] *
                            (face.jump_in_shape_values(i, q) *
                               (k * 100 * face.jump_in_shape_values(j, q) -
                                face.average_of_shape_gradients(j, q) * n +
                                face.get_quadrature_points()[q][0] * n[0] *
                                  face.shape_value(n[0] > 0, j, q)) +
                             0.1 * face.average_of_shape_values(i, q) *
                               (face.jump_in_shape_gradients(j, q) * n));
      }
  }

  struct Discontinuous : LinearKernel<2>
  {
    void
    assemble(const CellView<2>  &cell,
             FullMatrix<double> &matrix,
             Vector<double>     &rhs) const override
    {
      add_poisson(cell.fe_values(), 1, matrix, rhs);
      matrix.diagadd(cell.measure());
    }

    UpdateFlags
    interior_face_update_flags() const override
    {
      return update_flags();
    }

    void
    assemble_interior_face(const FaceView<2>  &face,
                           FullMatrix<double> &matrix,
                           Vector<double> & /*rhs*/) const override
    {
      add_face_term(face, k(face), matrix);
    }

    std::function<double(const FaceView<2> &)> k;
  };

  void
  check_interior_faces()
  {
    Program<2> program;
    program.dofs.distribute_dofs(FE_DGQ<2>(1));
    program.problem.dirichlet.clear();
    const auto &k      = program.by_index;
    const auto  kernel = std::make_shared<Discontinuous>();
    kernel->k          = [&](const FaceView<2> &face) {
      return k[face.fe_values(0).get_cell()->active_cell_index()];
    };
    check_throws("copy of the face between cell",
                 [&] { program.train(kernel); });
    kernel->k = [&](const FaceView<2> &face) {
      return k[face.cell_index(0)] + k[face.cell_index(1)];
    };
    const auto model = program.train(kernel);

    const Mapping<2> &mapping = program.full->mapping(unseen);
    const auto        flags   = kernel->update_flags() | update_JxW_values;
    FEValues<2> values(mapping, program.dofs.get_fe(), QGauss<2>(2), flags);
    FEInterfaceValues<2>                 face(mapping,
                              program.dofs.get_fe(),
                              QGauss<1>(2),
                              flags | update_normal_vectors);
    FullMatrix<double>                   matrix(program.dofs.n_dofs());
    Vector<double>                       u(matrix.m());
    const AffineConstraints<double>      none;
    std::vector<types::global_dof_index> indices(4);
    for (const auto &cell : program.dofs.active_cell_iterators())
      {
        FullMatrix<double> cell_matrix(4);
        Vector<double>     cell_rhs(4);
        values.reinit(cell);
        add_poisson(values, 1, cell_matrix, cell_rhs);
        cell_matrix.diagadd(as_column(values.get_JxW_values()).sum());
        cell->get_dof_indices(indices);
        none.distribute_local_to_global(
          cell_matrix, cell_rhs, indices, matrix, u);
        for (const unsigned int f : {1, 3})
          if (!cell->at_boundary(f))
            {
              FullMatrix<double> face_matrix(8);
              face.reinit(cell,
                          f,
                          numbers::invalid_unsigned_int,
                          cell->neighbor(f),
                          f - 1,
                          numbers::invalid_unsigned_int);
              add_face_term(face,
                            k[cell->active_cell_index()] +
                              k[cell->neighbor(f)->active_cell_index()],
                            face_matrix);
              none.distribute_local_to_global(
                face_matrix, face.get_interface_dof_indices(), matrix);
            }
      }
    const Column exact = as_column(solution_of(matrix, u));
    check_below("FaceView against FEInterfaceValues",
                relative_error(as_column(program.full->solve(unseen)), exact),
                1e-11);
    check_below("the same, reduced",
                relative_error(as_column(model.reconstruct(model.solve(unseen),
                                                           *program.full)),
                               exact),
                1e-5);
  }

  /** It has a source on all faces, and an output that vanishes for a constant.
   */
  struct OnAllFaces : LinearKernel<3>
  {
    void
    assemble(const CellView<3>  &cell,
             FullMatrix<double> &matrix,
             Vector<double>     &rhs) const override
    {
      add_poisson(cell.fe_values(), 1, matrix, rhs);
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        {
          const auto &face = cell.face_values(f);
          for (const unsigned int q : face.quadrature_point_indices())
            for (const unsigned int i : face.dof_indices())
              rhs(i) += std::exp(face.quadrature_point(q)[1]) *
                        face.shape_value(i, q) * face.JxW(q);
        }
    }

    UpdateFlags
    face_update_flags() const override
    {
      return update_flags() | update_JxW_values | update_normal_vectors;
    }

    std::vector<std::string>
    output_names() const override
    {
      return {"flux"};
    }

    void
    outputs(const CellView<3>    &cell,
            const Vector<double> &u,
            std::vector<double>  &shares) const override
    {
      const auto &face = cell.face_values(0);
      for (const unsigned int q : face.quadrature_point_indices())
        for (const unsigned int i : face.dof_indices())
          shares[0] +=
            u[i] * face.shape_grad(i, q) * face.normal_vector(q) * face.JxW(q);
    }
  };

  void
  check_element_from_the_file()
  {
    Program<2> program(Cells::simplices);
    program.dofs.distribute_dofs(
      FESystem<2>(*lagrange_element<2>(ReferenceCells::Triangle, 2),
                  2,
                  *lagrange_element<2>(ReferenceCells::Triangle, 1),
                  1));
    const auto model =
      program.train(make_linear_kernel<2>([](const FEValues<2>  &values,
                                             FullMatrix<double> &matrix,
                                             Vector<double>     &rhs) {
        add_poisson(values, 1, matrix, rhs);
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            if (values.get_fe().system_to_component_index(i).first !=
                values.get_fe().system_to_component_index(j).first)
              matrix(i, j) = 0;
      }));
    model.save("system.h5");
    check("a system of simplex elements loads",
          ReducedModel<2>::load("system.h5", program.problem)
              .solve(unseen)
              .coefficients == model.solve(unseen).coefficients);
  }
} // namespace

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 2);
  check_marks<1>("marks in 1D", Cells::cubes);
  check_marks<2>("marks in 2D", Cells::cubes);
  check_marks<2>("marks on triangles", Cells::simplices);
  check_marks<3>("marks in 3D", Cells::cubes);
  check_data_of_the_full_mesh();
  check_geometry();
  check_hessians();
  check_scratch_space();
  check_jacobians();
  check_newton_steps();
  check_interior_faces();
  check_element_from_the_file();
  check("faces of tetrahedra, no warning",
        Program<3>(Cells::simplices)
          .train(std::make_shared<OnAllFaces>())
          .info()
          .warnings.empty());
}
