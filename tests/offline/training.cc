// SPDX-License-Identifier: LGPL-2.1-or-later

// Trained models are close to the best that their bases allow, and their
// estimates to the exact dual norm.

#include "offline/reductor.h"
#include "offline/study.h"

#include "problems.h"

using namespace tests;

namespace
{
  struct Cubic : PointwisePhysics<2, 1>
  {
    template <typename Point, typename State, typename Terms>
    void
    residual(const Point & /*point*/, const State &u, Terms &terms) const
    {
      terms.source(0) = 5. * u.value(0) * u.value(0) * u.value(0);
      for (unsigned int d = 0; d < 2; ++d)
        terms.flux(0, d) = u.gradient(0, d);
    }
  };

  template <int dim>
  ModelInfo
  test(const std::string     &name,
       FullModel<dim>        &full,
       const TrainingOptions &options)
  {
    std::cout << name << '\n';
    const auto      result = study(full, options, {{}, {}, 5});
    const StudyRow &row    = result.rows.at(0);
    check_between("error over projection error",
                  row.error / row.error_projection,
                  0.999,
                  1.5);
    check_below("fraction of cells",
                double(row.sampled_cells) / double(result.model.info().cells),
                0.35);
    Worst ratio;
    for (std::size_t k = 0; k < row.estimates.size(); ++k)
      ratio(std::abs(row.estimates[k] / row.dual_norms[k] - 1));
    check_below("error of the estimate", ratio.value, 0.05);

    // The same, through the public interface alone.
    const Parameter  &mu     = result.test_parameters[0];
    const QueryResult answer = result.model.solve(mu);
    const auto        field  = result.model.reconstruct(answer, full);
    check_below("reconstruction",
                relative_error(as_column(field), as_column(full.solve(mu))),
                1e-3);
    check_below(
      "hyper-reduced outputs",
      (as_column(answer.outputs) - as_column(full.outputs(mu, field))).norm(),
      1e-4);
    return result.model.info();
  }

  /** |estimate - exact| <= |psi - P psi|^2 / (exact + |Y^T r|) + quadrature
   * error */
  void
  test_appendix_bound(FullModel<2> &full)
  {
    auto options                      = quick_training(3);
    options.estimator_space_tolerance = 0.1;
    options.estimator_quadrature      = {0.3};
    Reductor<2>     reductor(full, options);
    const Basis<2> &basis = reductor.basis();
    const Fit       fit{3};
    const auto      model =
      reductor.seal(reductor.reduce(fit, {3, 0, options.quadrature}));
    auto             &all_cells = reductor.builder_for(fit).all_cells;
    const CellSample &rule      = model.online_model().data.estimator_rule;
    const auto        assembler =
      model.online_model().make_assembler(Part::estimator, {});

    // The model keeps its test functions on the sampled cells only. They are
    // the POD of the scaled representers, which is formed again here.
    const InnerProduct h1          = basis.norm().inner_product();
    const auto         representer = [&](const Parameter &mu) {
      all_cells.move(mu);
      return basis.norm().riesz(all_cells.sum(
        all_cells.local_residuals(as_column(model.solve(mu).coefficients))));
    };
    auto parameters =
      basis.draw(Purpose::estimator, options.n_estimator_parameters);
    for (const auto &corner : sample(model.parameters(), Sampling::grid, 4))
      parameters.push_back(corner);
    Matrix representers(basis.modes(1).rows(), parameters.size());
    for (Index k = 0; k < representers.cols(); ++k)
      representers.col(k) = representer(parameters[k]);
    const Matrix space =
      pod(representers * h1.norms(representers).cwiseInverse().asDiagonal(),
          h1,
          0.1)
        .modes;

    Worst tightness;
    for (const auto &mu :
         sample(ParameterBox({{"bend", -0.05, 0.2}, {"wave", 0.5, 2.5}}),
                Sampling::random,
                20))
      {
        const QueryResult result       = model.solve(mu);
        const Matrix      psi          = representer(mu);
        const Column      on_all_cells = h1(space, psi);
        Column            on_sample(rule.test.cols());
        require(!assembler->move(mu), "inverted");
        assembler->assemble(as_column(result.coefficients), on_sample, nullptr);
        const double exact = h1.norms(psi)[0];
        const double bound =
          std::pow(h1.norms(psi - space * on_all_cells)[0], 2) /
            (exact + on_all_cells.norm()) +
          (on_sample.head(space.cols()) - on_all_cells).norm();
        tightness(std::abs(result.estimate - exact) / bound);
      }
    check_between(
      "the estimate's error over its bound", tightness.value, 0.5, 1 + 1e-8);
  }
} // namespace

int
main()
{
  const auto problem =
    bent_problem<2>(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 2);
  Meshed<2>       meshed(problem, Cells::hanging, 10);
  auto           &full  = *meshed.full;
  const ModelInfo plain = test("defaults", full, quick_training(5));
  check("sizes",
        plain.modes == 5 && plain.snapshots == 30 && plain.full_solves == 30 &&
          plain.warnings.empty());

  auto options                     = quick_training(0);
  options.pod_tolerance            = 1e-6;
  options.sampling                 = Sampling::sobol;
  options.boundary_norm            = BoundaryNorm::extension;
  options.signed_estimator_weights = true;
  options.quadrature               = {0, 1e-12};
  test("energy criterion, extension norm, signed weights, the paper's rule",
       full,
       options);
  const Matrix weights =
    train(full, options).online_model().data.estimator_rule.point_weights;
  check("some weights are negative", (weights.array() < 0).any());

  test("a kernel on FEValues, triangles",
       *Meshed<2>(bent_problem<2>(
                    std::make_shared<PoissonKernel<2>>(), 1, Cells::simplices),
                  Cells::simplices,
                  9)
          .full,
       quick_training(4));
  auto line =
    bent_problem<1>(make_kernel(diffusion<1>([](const auto &point) {
                      return 1.5 + sin(3. * point.mu[1] * point.position[0]);
                    })),
                    2);
  line.dirichlet.push_back({1, line.dirichlet[0].value});
  test("1D", *Meshed<1>(line, Cells::cubes, 80).full, quick_training(7));
  test("3D",
       *Meshed<3>(
          bent_problem<3>(make_kernel(diffusion<3>()), 1), Cells::hanging, 5)
          .full,
       quick_training(4));
  test("nonlinear",
       *Meshed<2>(bent_problem(make_kernel(Cubic()), 1), Cells::cubes, 14).full,
       quick_training(5));
  test_appendix_bound(full);

  options             = quick_training(10);
  options.n_snapshots = 3;
  const auto small    = train(full, options);
  check("more modes than snapshots",
        small.info().modes == 3 &&
          small.solve({0.1, 1.5}).status == Status::ok);
  check_mentions(small.info().warnings.at(0), "3 modes instead of 10");

  auto zero      = problem;
  zero.kernel    = make_kernel(diffusion<2>());
  zero.dirichlet = {{0}};
  const QueryResult nothing =
    train(*Meshed<2>(zero, Cells::cubes, 3).full, quick_training(2))
      .solve({0.1, 1.5});
  check("a solution that is zero",
        nothing.status == Status::ok && nothing.estimate == 0 &&
          nothing.outputs[0] == 0);

  options.parameters          = {{0.1, 1}, {-3, 1}};
  const unsigned int n_solves = full.n_solves();
  check_throws<InvertedCellError>("inverted at bend = -3",
                                  [&] { train(full, options); });
  check("before any solve", full.n_solves() == n_solves);
  options.eim_tolerance = NAN;
  check_throws("EIM tolerance", [&] { train(full, options); });
}
