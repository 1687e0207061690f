// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/pictures/lattice.h"

#include "driver/pictures/visibility.h"
#include "geometry/cells/unit_face.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    unsigned int
    n_divisions(const Problem<dim> &problem)
    {
      return std::max(1U, problem.element->degree);
    }

    template <int dim>
    std::vector<dealii::Point<dim>>
    unit_lattice(const Problem<dim> &problem)
    {
      const unsigned int              n = n_divisions(problem);
      std::vector<dealii::Point<dim>> points;
      for (unsigned int i = 0; i < dealii::Utilities::fixed_power<dim>(n + 1);
           ++i)
        {
          dealii::Point<dim> xi;
          for (unsigned int d = 0, rest = i; d < dim; ++d, rest /= n + 1)
            xi[d] = double(rest % (n + 1)) / n;
          if (problem.element->reference_cell().contains_point(xi, 1e-9))
            points.push_back(xi);
        }
      return points;
    }

    /** Over a triangle or a square that its first three @p corners span. */
    template <int dim>
    std::vector<unsigned int>
    unit_triangles(const std::vector<dealii::Point<dim>> &corners,
                   const std::vector<dealii::Point<dim>> &lattice,
                   const unsigned int                     n)
    {
      std::vector<unsigned int> triangles;
      const auto add = [&](const unsigned int i, const unsigned int j) {
        const dealii::Point<dim> xi =
          corners[0] + (corners[1] - corners[0]) * (double(i) / n) +
          (corners[2] - corners[0]) * (double(j) / n);
        triangles.push_back(std::find_if(lattice.begin(),
                                         lattice.end(),
                                         [&](const auto &point) {
                                           return point.distance(xi) < 1e-9;
                                         }) -
                            lattice.begin());
      };
      const bool is_square = corners.size() == 4;
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = 0; i < (is_square ? n : n - j); ++i)
          {
            add(i, j), add(i + 1, j), add(i, j + 1);
            if (is_square || i + j + 1 < n)
              add(i + 1, j), add(i + 1, j + 1), add(i, j + 1);
          }
      return triangles;
    }

    /** The triangles of the unit cell or, in 3D, of each of its faces. */
    template <int dim>
    std::vector<std::vector<unsigned int>>
    unit_facets(const Problem<dim>                    &problem,
                const std::vector<dealii::Point<dim>> &lattice)
    {
      const auto         type = problem.element->reference_cell();
      const unsigned int n    = n_divisions(problem);
      std::vector<std::vector<unsigned int>> facets(dim == 3 ? type.n_faces() :
                                                               1);
      std::vector<dealii::Point<dim>>        corners;
      for (const unsigned int v : type.vertex_indices())
        corners.push_back(unit_vertex<dim>(type, v));
      if constexpr (dim == 1)
        for (unsigned int i = 0; i < n; ++i)
          facets[0].insert(facets[0].end(), {i, i + 1, i + 1});
      else
        for (unsigned int f = 0; f < facets.size(); ++f)
          facets[f] = unit_triangles(
            dim == 2 ? corners : UnitFace<dim>::of(type, f).corners,
            lattice,
            n);
      return facets;
    }

    /** Vertices with whole weights. All cells give a point the same. */
    using PointName = std::vector<std::pair<unsigned int, long>>;

    template <int dim>
    PointName
    name_of(const CellIterator<dim>  &cell,
            const dealii::Point<dim> &xi,
            const unsigned int        n)
    {
      PointName name;
      for (const unsigned int v : cell->vertex_indices())
        if (const long weight = std::lround(
              std::pow(n, dim) *
              cell->reference_cell().d_linear_shape_function(xi, v));
            weight != 0)
          name.emplace_back(cell->vertex_index(v), weight);
      std::sort(name.begin(), name.end());
      return name;
    }
  } // namespace

  template <int dim>
  Lattice<dim>::Lattice(const Discretization<dim> &discretization,
                        const Extent               extent)
    : discretization(discretization)
    , unit_points(unit_lattice(discretization.problem))
    , evaluator(discretization.problem, unit_points)
  {
    const Problem<dim> &problem = discretization.problem;
    const bool          is_continuous =
      problem.element->conforms(dealii::FiniteElementData<dim>::H1);
    const auto              facets = unit_facets(problem, unit_points);
    const VisibleFaces<dim> visible(discretization);
    const Index             n_dofs = problem.element->n_dofs_per_cell();

    unsigned int                     &n_points = connectivity.n_points;
    std::map<PointName, unsigned int> named;
    for (unsigned int k = 0; k < discretization.mesh.n_owned_cells(); ++k)
      {
        const CellIterator<dim> &cell = discretization.mesh.cells()[k];
        std::map<unsigned int, unsigned int> in_cell;
        const auto point_at = [&](const unsigned int q) {
          if (in_cell.count(q) > 0)
            return in_cell[q];
          const unsigned int point =
            is_continuous ?
              named
                .emplace(name_of(cell, unit_points[q], n_divisions(problem)),
                         n_points)
                .first->second :
              n_points;
          if (point == n_points || !problem.quantities.empty())
            places.push_back(
              {unsigned(cells.size()), q, point, point == n_points});
          n_points          = std::max(n_points, point + 1);
          return in_cell[q] = point;
        };
        for (unsigned int q = 0;
             q < unit_points.size() && extent == Extent::all_points;
             ++q)
          point_at(q);
        for (unsigned int f = 0; f < facets.size(); ++f)
          if (dim < 3 || visible.contains(cell, f))
            for (const unsigned int q : facets[f])
              connectivity.triangles.push_back(point_at(q));

        if (in_cell.empty())
          continue;
        cells.push_back(k);
        for (Index i = 0; i < n_dofs; ++i)
          rows.push_back(k * n_dofs + i);
      }
  }

  template <int dim>
  Matrix
  Lattice<dim>::part_of(const FieldBasis &fields) const
  {
    std::vector<CellLabel> labels;
    for (const unsigned int k : cells)
      labels.push_back(discretization.labels[k]);
    return fields.basis(fields.rows_of(labels), Eigen::all);
  }

  template <int dim>
  Picture
  Lattice<dim>::shape(const Parameter &mu) const
  {
    return sample(mu, 0, {});
  }

  template <int dim>
  Picture
  Lattice<dim>::picture(const Parameter              &mu,
                        const unsigned int            frame,
                        const dealii::Vector<double> &solution) const
  {
    const DofSpace &space = discretization.space;
    return sample(mu, frame, space.to_cells(space.view(solution))(rows, 0));
  }

  template <int dim>
  Picture
  Lattice<dim>::picture(const Parameter   &mu,
                        const unsigned int frame,
                        const Matrix      &basis,
                        const QueryResult &result) const
  {
    const double *coefficients = result.coefficients.data();
    if (!result.modes.empty())
      coefficients = result.modes.at(frame).data();
    else if (is_in_time(discretization.problem))
      coefficients = &result.history.coefficients.at(frame * basis.cols());
    return sample(
      mu,
      frame,
      product(basis, Eigen::Map<const Column>(coefficients, basis.cols())));
  }

  template <int dim>
  Picture
  Lattice<dim>::sample(Parameter          mu,
                       const unsigned int frame,
                       Column             dofs) const
  {
    const Problem<dim>             &problem = discretization.problem;
    const auto                     &mesh    = discretization.mesh;
    std::vector<dealii::Point<dim>> positions;
    mesh.moving_nodes().move(mu, positions);
    if (is_in_time(problem))
      mu.push_back(grid_of(problem).time(frame));

    const bool has_values = dofs.size() > 0;
    if (has_values && !problem.element->is_primitive())
      dofs.array() *= discretization.signs(rows).array();
    const Index n_components = problem.element->n_components(),
                n_quantities = Index(pictured_fields(problem).size() -
                                     problem.fields.size());
    Picture picture{
      Matrix(dim, connectivity.n_points),
      Matrix::Constant(has_values ? n_components + n_quantities : 0,
                       connectivity.n_points,
                       -std::numeric_limits<double>::infinity())};

    const std::size_t n_nodes   = mesh.node_element().n_dofs_per_cell(),
                      n_dofs    = problem.element->n_dofs_per_cell();
    NodeEvaluator<dim> evaluate = evaluator;
    for (const auto &[k, q, point, is_first] : places)
      {
        const CellValues<dim> cell{positions,
                                   &mesh.node_set().slots[cells[k] * n_nodes],
                                   has_values ? &dofs[Index(k * n_dofs)] :
                                                nullptr,
                                   discretization.labels[cells[k]].material_id};
        if (!has_values)
          {
            const dealii::Point<dim> x = evaluate.position(cell, q);
            std::copy_n(&x[0], dim, &picture.points(0, point));
            continue;
          }
        const NodeState<dim> state  = evaluate(cell, q, mu);
        double *const        values = &picture.values(0, point);
        if (is_first)
          {
            std::copy_n(&state.position[0], dim, &picture.points(0, point));
            std::copy_n(state.values.data(), n_components, values);
          }
        for (Index i = 0; i < n_quantities; ++i)
          values[n_components + i] = std::max(
            problem.quantities[i].value(state), values[n_components + i]);
      }
    return picture;
  }

  template class Lattice<1>;
  template class Lattice<2>;
  template class Lattice<3>;
} // namespace dtm::internal
