// SPDX-License-Identifier: LGPL-2.1-or-later

// The distance to moving walls is the geometric one, and flat walls cost one
// segment however fine the mesh.

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** Its output is the squared error of the distance. */
  template <int dim>
  class DistanceCheck : public PoissonKernel<dim>
  {
  public:
    explicit DistanceCheck(
      std::function<double(const Point<dim> &, const Parameter &)> exact)
      : exact(std::move(exact))
    {
    }

    std::vector<std::string>
    output_names() const override
    {
      return {"error"};
    }

    void
    outputs(const CellView<dim> &cell,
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
    std::function<double(const Point<dim> &, const Parameter &)> exact;
  };

  template <int dim>
  double
  error(Meshed<dim> &meshed, const Parameter &mu)
  {
    return std::sqrt(
      meshed.full->outputs(mu, Vector<double>(meshed.dof_handler.n_dofs()))[0]);
  }

  template <int dim>
  Problem<dim>
  problem_with(
    std::function<double(const Point<dim> &, const Parameter &)> exact,
    const typename FunctionMap<dim>::Function                   &displacement,
    const unsigned int                                           degree,
    const Cells cells = Cells::cubes)
  {
    auto problem = bent_problem<dim>(
      std::make_shared<DistanceCheck<dim>>(std::move(exact)), degree, cells);
    problem.shape_map = std::make_shared<FunctionMap<dim>>(displacement);
    problem.walls     = {0};
    return problem;
  }

  /** A cube whose top tilts: y = 1 + mu x. */
  template <int dim>
  void
  test_tilted(const Cells cells)
  {
    const auto problem = problem_with<dim>(
      [](const Point<dim> &x, const Parameter &mu) {
        return std::min({x[0],
                         1 - x[0],
                         x[1],
                         (1 + mu[0] * x[0] - x[1]) / std::hypot(1., mu[0]),
                         dim == 3 ? std::min(x[dim - 1], 1 - x[dim - 1]) : 1});
      },
      [](const Point<dim> &x, const Parameter &mu) {
        return mu[0] * x[0] * x[1] * Point<dim>::unit_vector(1);
      },
      2,
      cells);
    Meshed<dim> meshed(problem, cells, dim == 2 ? 7 : 3);
    if (dim == 2)
      check("four segments",
            meshed.full->discretization().walls->node_set().slots.size() == 12);
    check_below("a tilted wall", error(meshed, {0.4, 1}), 1e-14);
  }

  /** A ring or a hollow ball that swells. */
  template <int dim>
  void
  test_round(const unsigned int degree, const double bound)
  {
    auto problem = problem_with<dim>(
      [](const Point<dim> &x, const Parameter &mu) {
        return x.norm() - 1 - mu[0];
      },
      [](const Point<dim> &x, const Parameter &mu) { return mu[0] * x; },
      degree);
    const auto shell = [](auto &mesh) {
      GridGenerator::hyper_shell(mesh, {}, 1, 1.5, dim == 2 ? 12 : 6, true);
      mesh.refine_global(2);
    };
    Meshed<dim> meshed(problem, std::make_unique<Triangulation<dim>>(), shell);
    check_below("a round wall", error(meshed, {0.2, 1}), bound);
    problem.walls = {5};
    check_throws("boundary id of a wall", [&] {
      Meshed<dim>(problem, std::make_unique<Triangulation<dim>>(), shell);
    });
  }

  /** Points that are a known way off one bent piece, in every lane. */
  template <int dim>
  void
  test_piece()
  {
    // The wall is z = x^2 / 4 + y^2 / 8, and its last coordinate is z.
    const auto on_wall = [](const double x, const double y) {
      return dim == 2 ? std::vector{x, x * x / 4} :
                        std::vector{x, y, x * x / 4 + y * y / 8};
    };
    std::vector<double>       nodes;
    std::vector<unsigned int> slots;
    for (const auto &[x, y] : std::vector<std::pair<double, double>>{
           {0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0, 0.5}, {0.5, 0.5}})
      if (const auto node = on_wall(x, y); dim == 3 || y == 0)
        {
          nodes.insert(nodes.end(), node.begin(), node.end());
          slots.push_back(slots.size());
        }
    WallTree<dim> tree(slots);
    tree.move(nodes.data());

    Worst miss;
    for (const double distance : {1e-7, -1e-7, 1e-3, 0.2, -3.})
      for (unsigned int trial = 0; trial < 20; ++trial)
        {
          const double x      = 0.25 + 0.2 * random_number();
          const double y      = dim == 2 ? 0 : 0.25 + 0.2 * random_number();
          const double length = std::sqrt(1 + x * x / 4 + y * y / 16);
          const auto   foot   = on_wall(x, y);
          const auto   normal = dim == 2 ? std::vector{-x / 2, 1.} :
                                           std::vector{-x / 2, -y / 4, 1.};
          std::array<double, dim>  point;
          std::array<Pack<2>, dim> points;
          for (unsigned int d = 0; d < dim; ++d)
            points[d] = point[d] = foot[d] + distance * normal[d] / length;
          for (const double square :
               {tree.template nearest<double>(point).squared_distance,
                lane(tree.template nearest<Pack<2>>(points).squared_distance,
                     1)})
            miss(std::abs(std::sqrt(square) / std::abs(distance) - 1));
        }
    check_below(
      "relative miss near and far from a bent piece", miss.value, 1e-8);
  }
} // namespace

int
main()
{
  for (const Cells cells : {Cells::hanging, Cells::simplices})
    {
      test_tilted<2>(cells);
      test_tilted<3>(cells);
    }
  test_round<2>(2, 3e-6);
  test_round<2>(3, 3e-7);
  test_round<3>(2, 1e-3);
  test_piece<2>();
  test_piece<3>();
}
