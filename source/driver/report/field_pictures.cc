// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/report/field_pictures.h"

#include <dtm/base/compatibility.h>

#include "driver/pictures/visibility.h"
#include "model/quantities/mesh_maxima.h"
#include "model/space/field_output.h"

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    /** Some points of a cell that are drawn together, and those that give its
     * colours. */
    template <int dim>
    struct Patch
    {
      std::vector<dealii::Point<dim>> corners;
      std::vector<dealii::Point<dim>> colored;
    };

    /** A square grid of points. On a triangle, its last row shrinks to the
     * third vertex. */
    std::vector<Patch<2>>
    patches_of(const dealii::FiniteElement<2> &element)
    {
      const unsigned int            n = std::max(1U, element.degree);
      std::vector<dealii::Point<2>> grid;
      for (unsigned int j = 0; j <= n; ++j)
        for (unsigned int i = 0; i <= n; ++i)
          {
            const double y = double(j) / n;
            grid.emplace_back(
              double(i) / n *
                (element.reference_cell().is_simplex() ? 1 - y : 1),
              y);
          }
      return {{grid, grid}};
    }

    /** Each face's outline, in the colour of its middle. */
    std::vector<Patch<3>>
    patches_of(const dealii::FiniteElement<3> &element)
    {
      const auto            type = element.reference_cell();
      std::vector<Patch<3>> patches;
      for (const unsigned int f : type.face_indices())
        {
          Patch<3> &patch = patches.emplace_back();
          patch.colored.assign(1, {});
          for (const unsigned int corner :
               {0U, 1U, type.is_simplex() ? 2U : 3U, 2U})
            patch.colored[0] += patch.corners.emplace_back(unit_vertex<3>(
                                  type, face_vertex(type, f, corner))) /
                                4;
        }
      return patches;
    }

    template <int dim>
    class Painter
    {
    public:
      Painter(Discretization<dim>          &discretization,
              const Parameter              &mu,
              const dealii::Vector<double> &solution)
        : visible(discretization)
        , discretization(discretization)
        , problem(discretization.problem)
        , patches(patches_of(*problem.element))
        , mu(mu)
        , cell_wise(
            discretization.space.to_cells(discretization.space.view(solution)))
      {
        discretization.move(mu);
        double largest = 0;
        for (unsigned int d = 0;
             d < dim && problem.fields.front().is_displacement;
             ++d)
          {
            const auto [lower, upper] = discretization.space.extremes(
              discretization.space.view(solution), d);
            largest = std::max({largest, upper, -lower});
          }
        if (largest > 0)
          magnification = magnification_of(discretization, largest);
      }

      /** In the colours of the @p quantity or, if that is null, of the first
       * field. */
      nlohmann::json
      paint(const NodalQuantity<dim> *quantity, const bool deformed) const
      {
        std::vector<double> points, values;
        for (unsigned int p = 0; p < patches.size(); ++p)
          add_patches(
            p, quantity, deformed ? magnification : 0, points, values);

        const Field &field = problem.fields.front();
        std::string  name  = field.name;
        if (field.n_components > 1)
          name = shows_length() ? '|' + name + '|' : name + "_x";
        const Communicator &ranks = discretization.space.communicator();
        return {{"mu", mu},
                {"name", quantity != nullptr ? quantity->name : name},
                {"points_per_edge", std::max(1U, problem.element->degree) + 1},
                {dim == 2 ? "points" : "faces", ranks.concatenate(points)},
                {"values", ranks.concatenate(values)}};
      }

      /** It is 0 unless the first field is a displacement. */
      double magnification = 0;

      const VisibleFaces<dim> visible;

    private:
      bool
      shows_length() const
      {
        return dim == 3 || problem.fields.front().is_displacement ||
               !problem.element->is_primitive();
      }

      void
      add_patches(const unsigned int        p,
                  const NodalQuantity<dim> *quantity,
                  const double              factor,
                  std::vector<double>      &points,
                  std::vector<double>      &values) const
      {
        const auto &mesh               = discretization.mesh;
        const auto &[corners, colored] = patches[p];
        const std::size_t n_nodes      = mesh.node_element().n_dofs_per_cell();
        const Index       n_components = problem.fields.front().n_components;
        std::optional<NodeEvaluator<dim>> evaluator;
        if (quantity != nullptr)
          evaluator.emplace(problem, colored);
        for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
          {
            if (dim == 3 && !visible.contains(mesh.cells()[k], p))
              continue;
            for (const auto &xi : corners)
              {
                dealii::Point<dim> x;
                for (unsigned int i = 0; i < n_nodes; ++i)
                  x += mesh.node_element().shape_value(i, xi) * mesh.node(k, i);
                const auto u =
                  factor > 0 ? value_in_cell(discretization, cell_wise, k, xi) :
                               std::vector<double>(dim);
                for (unsigned int d = 0; d < dim; ++d)
                  points.push_back(x[d] + factor * u[d]);
              }
            const CellValues<dim> cell{
              mesh.node_positions(),
              &mesh.node_set().slots[k * n_nodes],
              &cell_wise[Index(k) * discretization.space.dofs_per_cell()],
              discretization.labels[k].material_id};
            for (unsigned int q = 0; q < colored.size(); ++q)
              if (quantity != nullptr)
                values.push_back(quantity->value((*evaluator)(cell, q, mu)));
              else if (const auto u = value_in_cell(
                         discretization, cell_wise, k, colored[q]);
                       n_components > 1 && shows_length())
                values.push_back(
                  Eigen::Map<const Column>(u.data(), n_components).norm());
              else
                values.push_back(u[0]);
          }
      }

      const Discretization<dim>    &discretization;
      const Problem<dim>           &problem;
      const std::vector<Patch<dim>> patches;
      const Parameter              &mu;
      const Column                  cell_wise;
    };
  } // namespace

  template <int dim>
  std::vector<nlohmann::json>
  field_pictures(FullModel<dim>                            &full,
                 const Parameter                           &mu,
                 const std::vector<dealii::Vector<double>> &solutions)
  {
    constexpr std::size_t most_modes = 6;

    const Painter<dim> first(full.discretization(), mu, solutions.front());
    std::vector<nlohmann::json> pictures;
    pictures.push_back(first.paint(nullptr, false));
    unsigned int component = 0;
    for (const Field &field : full.problem().fields)
      {
        const NodalQuantity<dim> value{
          field.name,
          [component](const auto &node) { return node.values[component]; }};
        if (first.visible.cut_height && component > 0 &&
            field.n_components == 1)
          pictures.emplace_back(first.paint(&value, false))["caption"] =
            "The field " + field.name + ", in the lower half of the domain.";
        component += field.n_components;
      }
    const std::string deformed =
      first.magnification > 0 ?
        concat(" on the deformed shape, with the displacement magnified ",
               std::setprecision(3),
               first.magnification,
               " times") :
        "";
    const MeshMaxima<dim> &maxima = *full.discretization().maxima;
    const DofSpace        &space  = full.discretization().space;
    const Column           peaks =
      maxima.values(space.to_cells(space.view(solutions.front())).col(0));
    for (Index m = 0; m < maxima.size(); ++m)
      {
        const NodalQuantity<dim> &quantity = maxima.quantities[m];
        auto &picture = pictures.emplace_back(first.paint(&quantity, true));
        picture["caption"] = concat(
          "The quantity ",
          quantity.name,
          deformed,
          quantity.region ? ". The scale ends at the maximum in its region." :
                            ".");
        // A singularity outside the region would take all of the scale.
        for (auto &value : picture["values"])
          if (quantity.region && value > peaks[m])
            value = peaks[m];
      }

    for (std::size_t i = 0; i < std::min(solutions.size(), most_modes) &&
                            is_eigenproblem(full.problem());
         ++i)
      pictures.emplace_back(
        Painter<dim>(full.discretization(), mu, solutions[i])
          .paint(nullptr, true))["caption"] = concat("Mode ", i + 1, '.');
    return pictures;
  }

  template std::vector<nlohmann::json>
  field_pictures(FullModel<2> &,
                 const Parameter &,
                 const std::vector<dealii::Vector<double>> &);
  template std::vector<nlohmann::json>
  field_pictures(FullModel<3> &,
                 const Parameter &,
                 const std::vector<dealii::Vector<double>> &);
} // namespace dtm::internal
