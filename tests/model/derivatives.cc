// SPDX-License-Identifier: LGPL-2.1-or-later

// Adjoint gradients and the solution's derivatives match central differences of
// full solves, for each kind of kernel.

#include "model/nonlinear/full_derivatives.h"

#include <deal.II/distributed/tria.h>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** -div grad u + 5 mu_1 u u_x = 1, with an output that is not quadratic. */
  struct Burgers : PointwisePhysics<2, 1>
  {
    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0) = 5. * point.mu[1] * u.value(0) * u.gradient(0, 0) - 1.;
      terms.flux(0)   = u.gradient(0);
    }
  };

  /** -div (1 + u^2 / 4) grad u = 1, whose matrix leaves out the coefficient's
   * change. */
  class PicardKernel : public CellKernel<2>
  {
  public:
    void
    residual(const CellView<2>    &cell,
             const Vector<double> &u,
             Vector<double>       &residual,
             FullMatrix<double>   *jacobian) const override
    {
      const auto &values = cell.fe_values();
      for (const unsigned int q : values.quadrature_point_indices())
        {
          double value = 0;
          for (const unsigned int j : values.dof_indices())
            value += u[j] * values.shape_value(j, q);
          for (const unsigned int i : values.dof_indices())
            {
              residual[i] -= values.shape_value(i, q) * values.JxW(q);
              for (const unsigned int j : values.dof_indices())
                {
                  const double entry =
                    (1 + value * value / 4) *
                    (values.shape_grad(i, q) * values.shape_grad(j, q)) *
                    values.JxW(q);
                  residual[i] += entry * u[j];
                  if (jacobian != nullptr)
                    (*jacobian)(i, j) += entry;
                }
            }
        }
    }
  };

  /** The left side has its own name, so that its reaction is not the whole
   * load. */
  std::unique_ptr<Meshed<2>>
  on_all_ranks(Problem<2> problem)
  {
    problem.dirichlet.push_back({1, problem.dirichlet[0].value});
    problem.reactions = {{"flux", {1}, {1.}}};
    // Central differences magnify what a nonlinear solve leaves.
    FullModel<2>::AdditionalData data;
    data.nonlinear.tolerance = 1e-14;
    return std::make_unique<Meshed<2>>(
      problem,
      std::make_unique<parallel::distributed::Triangulation<2>>(MPI_COMM_WORLD),
      [](Triangulation<2> &mesh) {
        fill_unit_cube(mesh, Cells::hanging, 6);
        for (const auto &face : mesh.active_face_iterators())
          if (face->at_boundary() && face->center()[0] < 1e-9)
            face->set_boundary_id(1);
      },
      data);
  }

  void
  compare(const std::string &name,
          const Problem<2>  &problem,
          const double       bend = 0.05)
  {
    const auto          meshed = on_all_ranks(problem);
    FullModel<2>       &full   = *meshed->full;
    const Communicator &ranks  = full.discretization().space.communicator();
    const Parameter     mu{bend, 1.7};
    const auto          u = full.solve(mu);

    Matrix slopes    = Matrix::Zero(u.size(), 2),
           gradients = Matrix::Zero(full.output_names().size(), 2);

    // Of fourth order, so that long steps keep the solver's noise small.
    constexpr double step = 2e-3;
    for (Index d = 0; d < 2; ++d)
      for (const auto &[steps, weight] :
           {std::pair(1, 8.), {-1, -8.}, {2, -1.}, {-2, 1.}})
        {
          Parameter moved = mu;
          moved[d] += steps * step;
          const auto there = full.solve(moved);
          slopes.col(d) += weight / (12 * step) * as_column(there);
          gradients.col(d) +=
            weight / (12 * step) * as_column(full.outputs(moved, there));
        }

    // The factors at hand are those of another parameter.
    const auto found       = full.gradients(mu, u);
    auto       derivatives = full.derivatives(mu, u);
    Worst      worst;
    for (Index i = 0; i < gradients.rows(); ++i)
      worst(relative_error(as_column(found[i]), gradients.row(i).transpose()));
    check_below(name + ": gradients", worst.value, 3e-7);
    check_below(
      name + ": slopes",
      std::sqrt(ranks.sum((derivatives.slopes() - slopes).squaredNorm()) /
                ranks.sum(slopes.squaredNorm())),
      3e-6);
    check(name + ": smooth", derivatives.is_smooth());

    if (problem.kernel->is_linear())
      {
        const auto miss = [&](const double length) {
          const Parameter other{mu[0] + 0.1 * length, mu[1] - length};
          const Column    estimate = derivatives.outputs_near(other);
          return (estimate - as_column(full.outputs(other, full.solve(other))))
            .norm();
        };
        check_between(name + ": order of the corrected outputs' error",
                      std::log2(miss(0.04) / miss(0.02)),
                      2.8,
                      4.2);
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) > 0)
    std::cout.setstate(std::ios::failbit);

  auto problem =
    bent_problem<2>(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 2);
  compare("diffusion", problem);
  compare("FEValues", bent_problem<2>(std::make_shared<PoissonKernel<2>>(), 2));
  compare("Burgers", bent_problem<2>(make_kernel(Burgers()), 2));
  compare("Picard", bent_problem<2>(std::make_shared<PicardKernel>(), 2));

  auto warm = problem;
  warm.dirichlet[0].value =
    [cold = problem.dirichlet[0].value](
      const Point<2> &x, const Parameter &mu, const unsigned int c) {
      return 293 + cold(x, mu, c);
    };
  compare("an offset", warm);

  auto fixed       = warm;
  fixed.parameters = ParameterBox({{"bend", 1e-8, 1e-8}, {"wave", 1, 2}});
  compare("a tiny fixed value", fixed, 1e-8);

  // Single precision makes steps of a map.
  problem.shape_map = std::make_shared<FunctionMap<2>>(
    [](const Point<2> &x, const Parameter &mu) {
      return Point<2>(float(1 + mu[0] * x[0] * x[1]) - 1., 0);
    });
  const auto      meshed = on_all_ranks(problem);
  const Parameter mu{0.05, 1.7};
  check("a map in steps is not smooth",
        !meshed->full->derivatives(mu, meshed->full->solve(mu)).is_smooth());
}
