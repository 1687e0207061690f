// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/maps/boundary_terms.h"

#include <dtm/base/errors.h>
#include <dtm/base/sampling.h>
#include <dtm/geometry/face_tags.h>

#include "algebra/compression/eim.h"
#include "algebra/compression/pod.h"
#include "geometry/cells/gauss_rule.h"
#include "geometry/cells/round_off.h"
#include "geometry/maps/harmonic_extension.h"

#include <deal.II/fe/fe_values.h>

namespace dtm::internal
{
  namespace
  {
    using BoundaryIds = std::set<dealii::types::boundary_id>;

    /** The nodes of the boundaries that stay or move, and the moving one of
     * those on one. */
    template <int dim>
    std::map<unsigned int, std::optional<dealii::types::boundary_id>>
    given_nodes(
      const DeformedMesh<dim>                                 &mesh,
      const typename BoundaryExtensionMap<dim>::Displacements &displacements,
      const BoundaryIds                                       &sliding)
    {
      std::map<unsigned int, std::optional<dealii::types::boundary_id>> nodes;
      BoundaryIds                                                       found;
      for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
        for (const unsigned int f : mesh.cells()[k]->face_indices())
          {
            const auto id    = tag_of(mesh.cells()[k], f);
            const bool moves = displacements.count(id) > 0;
            found.insert(id);
            if (moves ||
                (mesh.cells()[k]->at_boundary(f) && sliding.count(id) == 0))
              for (const unsigned int node : nodes_on_face(mesh, k, f))
                if (auto &mover = nodes[node]; moves && (!mover || id < *mover))
                  mover = id;
          }

      for (const auto &entry : displacements)
        require(found.count(entry.first) > 0,
                "There is a displacement for boundary ",
                entry.first,
                ", but no face of the mesh has that boundary id.");
      for (const auto id : sliding)
        {
          require(
            found.count(id) > 0,
            "Boundary ",
            id,
            " is to slide, but no face of the mesh has that boundary id.");
          require(
            displacements.count(id) == 0,
            "Boundary ",
            id,
            " is to slide, and has a displacement too. Keep one of the two.");
        }
      return nodes;
    }

    /** A basis for every component of the displacements across the box. */
    template <int dim, typename Displacement>
    Matrix
    displacement_modes(const Index         n_nodes,
                       const Displacement &displacement,
                       const ParameterBox &box,
                       const double        round_off)
    {
      for (unsigned int n = 64;; n *= 4)
        {
          Matrix samples(n_nodes, dim * n);
          Index  column = 0;
          for (const Parameter &mu : sample(box, Sampling::latin_hypercube, n))
            {
              for (Index i = 0; i < n_nodes; ++i)
                {
                  const dealii::Tensor<1, dim> shift = displacement(i, mu);
                  for (unsigned int d = 0; d < dim; ++d)
                    samples(i, column + d) = shift[d];
                }
              column += dim;
            }
          require(samples.allFinite(),
                  "A boundary's displacement is NaN or infinite in the "
                  "parameter box. Mend it.");
          // A formula in site coordinates is noisy in its last digits.
          const double noise =
            round_off * round_off * double(samples.size()) /
            (samples.squaredNorm() + std::numeric_limits<double>::min());
          Matrix modes = pod(samples, {}, std::max(1e-20, noise)).modes;
          if (2 * modes.cols() <= n || modes.cols() == n_nodes)
            return modes;
          require(n < 1000,
                  "The boundaries' displacement needs over 500 terms. Make "
                  "it smoother in the parameters, or use another shape map.");
        }
    }

    /** For each term, the displacement of all nodes by a unit shift in each
     * direction. */
    template <int dim>
    Matrix
    extend_terms(const HarmonicExtension<dim> &extend,
                 const Matrix                 &given,
                 const SlidingNodes<dim>      &sliding,
                 const Index                   n_directions)
    {
      Matrix weights(given.rows(), given.cols() * n_directions * n_directions);
      for (Index m = 0; m < given.cols(); ++m)
        for (Index d = 0; d < n_directions; ++d)
          weights.middleCols((m * n_directions + d) * n_directions,
                             n_directions) =
            extend(given.col(m) * Eigen::RowVectorXd::Unit(n_directions, d),
                   sliding);
      return weights;
    }

    /** The least share of its volume that any part of a cell keeps, for each
     * column of @p shifts. */
    template <int dim>
    double
    least_volume(const DeformedMesh<dim>       &mesh,
                 const dealii::Quadrature<dim> &quadrature,
                 const Matrix                  &weights,
                 const Matrix                  &shifts)
    {
      std::vector<Matrix> fields(shifts.cols(),
                                 Matrix::Zero(weights.rows(), dim));
      for (Index s = 0; s < shifts.cols(); ++s)
        for (Index j = 0; j < shifts.rows(); ++j)
          fields[s] += shifts(j, s) * weights.middleCols(j * dim, dim);

      dealii::FEValues<dim> shapes(mesh.mapping(),
                                   mesh.node_element(),
                                   quadrature,
                                   dealii::update_gradients);
      double                least = 1;
      for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
        {
          shapes.reinit(mesh.cells()[k]);
          const unsigned int *nodes =
            &mesh.node_set().slots[k * shapes.dofs_per_cell];
          for (const Matrix &field : fields)
            for (const unsigned int q : shapes.quadrature_point_indices())
              {
                dealii::Tensor<2, dim> stretch;
                for (unsigned int d = 0; d < dim; ++d)
                  {
                    stretch[d][d] = 1;
                    for (const unsigned int i : shapes.dof_indices())
                      stretch[d] +=
                        field(nodes[i], d) * shapes.shape_grad(i, q);
                  }
                least = std::min(least, determinant(stretch));
              }
        }
      return least;
    }

    /** Throws an InputError if a moving boundary pulls its rim off a sliding
     * one. */
    template <int dim, typename Displacement, typename Name>
    void
    check_rims(const std::vector<unsigned int>                   &moving,
               const Displacement                                &displacement,
               const SlidingNodes<dim>                           &sliding,
               const std::vector<Parameter>                      &shapes,
               const Name                                        &name_mover,
               const typename BoundaryExtensionMap<dim>::Sliding &boundaries)
    {
      // Formulas give a direction with three digits or more.
      constexpr double largest_share = 2e-3;

      double largest = 0;
      for (std::size_t i = 0; i < moving.size(); ++i)
        for (const Parameter &mu : shapes)
          largest = std::max(largest, displacement(i, mu).norm());
      for (std::size_t i = 0; i < moving.size(); ++i)
        if (const auto found = sliding.find(moving[i]); found != sliding.end())
          for (const Parameter &mu : shapes)
            if (const dealii::Tensor<1, dim> shift = displacement(i, mu);
                (shift - found->second.projection * shift).norm() >
                largest_share * largest)
              throw InputError(
                concat("The displacement of boundary ",
                       name_mover(i),
                       " pulls its end off the sliding boundary ",
                       boundaries.name_of(found->second.boundary),
                       ", by (",
                       shift - found->second.projection * shift,
                       "). Let it run along that boundary where the two meet, "
                       "or give that one a displacement too."));
    }
  } // namespace

  template <int dim>
  BoundaryTerms<dim>::BoundaryTerms(
    const dealii::Triangulation<dim>  &triangulation,
    const typename Map::Displacements &displacements,
    const typename Map::Sliding       &sliding,
    const ParameterBox                &box)
  {
    require(dynamic_cast<const dealii::parallel::TriangulationBase<dim> *>(
              &triangulation) == nullptr,
            "A boundary extension needs a serial mesh. Give it a coarse one.");
    const auto type              = triangulation.get_reference_cells().at(0);
    element                      = lagrange_element<dim>(type, 2);
    const auto        quadrature = gauss_rule<dim>(type, 3);
    DeformedMesh<dim> mesh(
      triangulation,
      *element,
      std::make_shared<MovingNodes<dim>>(
        mesh_nodes<dim>(triangulation, *element, nullptr), nullptr),
      quadrature);
    if (const auto inversion = mesh.move_to_reference())
      throw InvertedCellError(
        inversion->describe(dim, inversion->cell, "the reference shape"));
    const auto &points = mesh.node_positions();
    locator            = mesh.locator();
    slots              = mesh.node_set().slots;

    std::vector<bool>                       is_given(points.size(), false);
    std::vector<unsigned int>               moving;
    std::vector<dealii::types::boundary_id> movers;
    for (const auto &[node, mover] :
         given_nodes(mesh, displacements, sliding.boundaries))
      {
        is_given[node] = true;
        if (mover)
          {
            moving.push_back(node);
            movers.push_back(*mover);
          }
      }
    const auto displacement = [&](const Index i, const Parameter &mu) {
      return displacements.at(movers[i])(points[moving[i]], mu);
    };

    const Matrix modes = displacement_modes<dim>(
      Index(moving.size()), displacement, box, round_off_at(points.front()));
    const auto chosen = eim_points(modes);
    for (const unsigned int i : chosen)
      sources.emplace_back(movers[i], points[moving[i]]);
    Matrix given              = Matrix::Zero(points.size(), modes.cols());
    given(moving, Eigen::all) = cardinal_basis(modes, chosen);
    if (sliding.boundaries.empty())
      {
        weights =
          extend_terms<dim>({mesh, quadrature, is_given, 1}, given, {}, 1);
        return;
      }

    const auto nodes = sliding_nodes(mesh, sliding.boundaries, sliding.name_of);
    const auto shapes = corners(box, 16);
    check_rims<dim>(
      moving,
      displacement,
      nodes,
      shapes,
      [&](const Index i) { return sliding.name_of(movers[i]); },
      sliding);
    Matrix shifts(chosen.size() * dim, shapes.size());
    for (Index s = 0; s < shifts.cols(); ++s)
      for (Index j = 0; j < shifts.rows(); ++j)
        shifts(j, s) = displacement(chosen[j / dim], shapes[s])[j % dim];

    // Stiff small cells protect a moving detail. But a long stroke is best
    // shared by all cells.
    double best = -std::numeric_limits<double>::infinity();
    for (const double stiffening : {0., 1.})
      {
        Matrix tried = extend_terms<dim>(
          {mesh, quadrature, is_given, stiffening}, given, nodes, dim);
        if (const double volume = least_volume(mesh, quadrature, tried, shifts);
            volume > best + 1e-6)
          {
            best    = volume;
            weights = std::move(tried);
          }
      }
  }

  template struct BoundaryTerms<1>;
  template struct BoundaryTerms<2>;
  template struct BoundaryTerms<3>;
} // namespace dtm::internal
