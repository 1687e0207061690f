// SPDX-License-Identifier: LGPL-2.1-or-later

// Far outside the box, a query is inverted exactly where the full mesh is, even
// if every sampled cell is valid.

#include "online/online_model.h"

#include "problems.h"

using namespace tests;

namespace
{
  template <int dim>
  void
  test(const std::string &name, const Cells cells, const unsigned int n)
  {
    std::cout << name << '\n';
    // Two small dents, whose cells hardly matter to the solution.
    auto problem = bent_problem<dim>(
      make_kernel(diffusion<dim>(Constant{1}, Constant{1})), 2, cells);
    problem.parameters = ParameterBox(
      {{"bend", 0, 0.1}, {"dent", -0.002, 0.002}, {"other", -0.002, 0.002}});
    problem.dirichlet = {{0}};
    problem.shape_map = std::make_shared<CombinedMap<dim>>(
      std::vector<std::shared_ptr<const ShapeMap<dim>>>{
        problem.shape_map,
        std::make_shared<FunctionMap<dim>>(
          [](const Point<dim> &x, const Parameter &mu) {
            Point<dim> corner = Point<dim>::unit_vector(0), shift;
            shift[0]          = mu[1] * std::exp(-150 * x.square());
            shift[1] = mu[2] * std::exp(-150 * x.distance_square(corner));
            return 3 * shift;
          })});
    Meshed<dim> meshed(problem, cells, n);
    train(*meshed.full, quick_training(2)).save("model.h5");
    const auto model = ReducedModel<dim>::load("model.h5", problem, false);

    ReducedData blind = model.online_model().data;
    blind.sentinels   = {};
    QueryEngine unguarded(
      std::make_shared<OnlineModel<dim>>(model.online_model().problem, blind),
      {});

    unsigned int n_inverted = 0, n_wrong = 0, n_unsampled = 0;
    for (const Parameter &mu : sample(ParameterBox({{"bend", -0.5, 0.6},
                                                    {"dent", -0.04, 0.04},
                                                    {"other", -0.04, 0.04}}),
                                      Sampling::random,
                                      1000,
                                      99))
      {
        const bool is_inverted =
          meshed.full->discretization().mesh.move(mu).has_value();
        n_inverted += is_inverted ? 1 : 0;
        n_wrong +=
          (model.solve(mu).status == Status::inverted) != is_inverted ? 1 : 0;
        n_unsampled +=
          is_inverted && unguarded.solve(mu).status != Status::inverted ? 1 : 0;
      }
    check_between("inverted shapes", n_inverted, 100, 900);
    check_between("those that no sampled cell shows", n_unsampled, 20, 900);
    check_below("wrong statuses", n_wrong, 0);
    check_below("sentinels", model.info().sentinel_cells, 30);
  }
} // namespace

int
main()
{
  test<2>("quadrilaterals", Cells::hanging, 12);
  test<2>("triangles", Cells::simplices, 12);
  test<3>("hexahedra", Cells::cubes, 4);
}
