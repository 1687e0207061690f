// SPDX-License-Identifier: LGPL-2.1-or-later

// The distance to moving walls is the geometric one, and flat walls cost one
// segment however fine the mesh.

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** Its output is the squared error of the distance. */
  class DistanceCheck : public PoissonKernel<2>
  {
  public:
    explicit DistanceCheck(
      std::function<double(const Point<2> &, const Parameter &)> exact)
      : exact(std::move(exact))
    {
    }

    std::vector<std::string>
    output_names() const override
    {
      return {"error"};
    }

    void
    outputs(const CellView<2> &cell,
            const Vector<double> & /*u*/,
            std::vector<double> &shares) const override
    {
      for (const unsigned int q : cell.fe_values().quadrature_point_indices())
        shares[0] += std::pow(cell.wall_distance(q) -
                                exact(cell.fe_values().quadrature_point(q),
                                      cell.parameter()),
                              2) *
                     cell.fe_values().JxW(q);
    }

  private:
    std::function<double(const Point<2> &, const Parameter &)> exact;
  };

  double
  error(Meshed<2> &meshed, const Parameter &mu)
  {
    return std::sqrt(
      meshed.full->outputs(mu, Vector<double>(meshed.dof_handler.n_dofs()))[0]);
  }
} // namespace

int
main()
{
  // A square whose top tilts: y = 1 + mu x.
  for (const Cells cells : {Cells::hanging, Cells::simplices})
    {
      auto problem = bent_problem<2>(
        std::make_shared<DistanceCheck>([](const Point<2>  &x,
                                           const Parameter &mu) {
          return std::min({x[0],
                           1 - x[0],
                           x[1],
                           (1 + mu[0] * x[0] - x[1]) / std::hypot(1., mu[0])});
        }),
        2,
        cells);
      problem.shape_map = std::make_shared<FunctionMap<2>>(
        [](const Point<2> &x, const Parameter &mu) {
          return Point<2>(0, mu[0] * x[0] * x[1]);
        });
      problem.walls = {0};
      Meshed<2> meshed(problem, cells, 7);
      check("four segments",
            meshed.full->discretization().walls->node_set().slots.size() == 8);
      check_below("a tilted wall", error(meshed, {0.4, 1}), 1e-14);
    }

  // A ring that swells. The segments' sagitta is 1.2 (1 - cos(pi / 144)).
  auto problem = bent_problem<2>(
    std::make_shared<DistanceCheck>([](const Point<2> &x, const Parameter &mu) {
      return x.norm() - 1 - mu[0];
    }),
    3);
  problem.shape_map = std::make_shared<FunctionMap<2>>(
    [](const Point<2> &x, const Parameter &mu) { return mu[0] * x; });
  problem.walls   = {0};
  const auto ring = [](auto &mesh) {
    GridGenerator::hyper_shell(mesh, {0, 0}, 1, 1.5, 12, true);
    mesh.refine_global(2);
  };
  Meshed<2> meshed(problem, std::make_unique<Triangulation<2>>(), ring);
  check_below("a round wall", error(meshed, {0.2, 1}), 1e-3);
  problem.walls = {5};
  check_throws("boundary id of a wall", [&] {
    Meshed<2>(problem, std::make_unique<Triangulation<2>>(), ring);
  });
}
