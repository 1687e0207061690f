// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/boundaries/dirichlet.h"

#include <dtm/base/errors.h>
#include <dtm/geometry/face_tags.h>

#include "model/boundaries/face_moments.h"

namespace dtm::internal
{
  DirichletPoints
  DirichletPoints::select(const std::vector<unsigned int> &points) const
  {
    DirichletPoints result{
      nodes.select(points,
                   sources.empty() ? 1 : nodes.slots.size() / sources.size()),
      {}};
    for (const unsigned int point : points)
      result.sources.push_back(sources[point]);
    return result;
  }

  DirichletPoints
  DirichletPoints::gather(const Communicator &communicator) const
  {
    return {nodes.gather(communicator), communicator.concatenate(sources)};
  }

  template <int dim>
  DirichletData<dim>::DirichletData(const Problem<dim>    &problem,
                                    const DirichletPoints &points)
    : conditions(problem.dirichlet)
    , sources(points.sources)
    , nodes(points.nodes, problem.shape_map)
    , n_slots(slots_per_dof(*problem.element))
  {
    for (unsigned int c = 0; c < problem.element->n_components(); ++c)
      kinds.push_back(kind_of(*problem.element, c));
  }

  template <int dim>
  unsigned int
  slots_per_dof(const dealii::FiniteElement<dim> &element)
  {
    return element.is_primitive() ? 1 :
                                    3 * FaceMoments<dim>::rule(element).size();
  }

  namespace
  {
    /** On the unit cell. A map takes the vectors' tips for points, so they stay
     * near. */
    constexpr double vector_length = 1. / 64;

    /** What g is multiplied by in a moment, for a point's two vectors. */
    template <int dim>
    dealii::Tensor<1, dim>
    moment_direction(const DofKind                                  kind,
                     const dealii::Tensor<1, dim>                  &a,
                     [[maybe_unused]] const dealii::Tensor<1, dim> &b)
    {
      if constexpr (dim == 2)
        return kind == DofKind::flux ? cross_product_2d(a) : a;
      else if constexpr (dim == 3)
        return kind == DofKind::flux ? cross_product_3d(a, b) : a;
      else
        return a;
    }
  } // namespace

  template <int dim>
  void
  DirichletData<dim>::evaluate_at(
    const std::vector<dealii::Point<dim>> &positions,
    const Parameter                       &instant,
    Eigen::Ref<Column>                     values) const
  {
    for (std::size_t i = 0; i < sources.size(); ++i)
      {
        const auto        &value     = conditions[sources[i].condition].value;
        const unsigned int component = sources[i].component;
        const unsigned int *const slots = &nodes.node_set().slots[i * n_slots];
        const bool is_moment            = kinds[component] != DofKind::nodal;
        values[i]                       = value && !is_moment ?
                                            value(positions[slots[0]], instant, component) :
                                            0.;
        for (unsigned int s = 0; s < n_slots && value && is_moment; s += 3)
          {
            const dealii::Point<dim> &x         = positions[slots[s]];
            const auto                direction = moment_direction<dim>(
              kinds[component],
              (positions[slots[s + 1]] - x) / vector_length,
              (positions[slots[s + 2]] - x) / vector_length);
            for (unsigned int d = 0; d < dim; ++d)
              values[i] += value(x, instant, component + d) * direction[d];
          }
      }
  }

  namespace
  {
    /** A point of a cell, or the tip of a vector there, as a combination of the
     * cell's nodes. */
    template <int dim>
    NodeSet::Combination
    point_in_cell(const DeformedMesh<dim>      &mesh,
                  const unsigned int            cell,
                  const dealii::Point<dim>     &xi,
                  const dealii::Tensor<1, dim> &vector = {})
    {
      const auto          &element    = mesh.node_element();
      const unsigned int   n_nodes    = element.n_dofs_per_cell();
      const bool           has_vector = vector.norm_square() > 0;
      NodeSet::Combination combination;
      for (unsigned int i = 0; i < n_nodes; ++i)
        if (const double weight =
              element.shape_value(i, xi) +
              (has_vector ? vector_length * element.shape_grad(i, xi) * vector :
                            0);
            std::abs(weight) > 1e-12)
          combination.emplace_back(mesh.node_set().slots[cell * n_nodes + i],
                                   weight);
      if (combination.size() == 1)
        combination[0].second = 1;
      return combination;
    }

    /** Whether the shape function @p i belongs to a node on the face. */
    template <int dim>
    bool
    lies_on_face(const dealii::FiniteElement<dim> &element,
                 const unsigned int                i,
                 const unsigned int                face)
    {
      // has_support_on_face() is always true for simplices.
      for (unsigned int j = 0; j < element.n_dofs_per_face(face); ++j)
        if (element.face_to_cell_index(j, face) == i)
          return true;
      return false;
    }

    template <int dim>
    class DofFinder
    {
    public:
      DofFinder(const Problem<dim>      &problem,
                const DeformedMesh<dim> &mesh,
                const DofSpace          &space,
                const Column            &signs)
        : problem(problem)
        , element(*problem.element)
        , mesh(mesh)
        , space(space)
        , signs(signs)
        , is_taken(space.n_owned(), false)
      {
      }

      DirichletDofs
      find()
      {
        for (unsigned int c = 0; c < problem.dirichlet.size(); ++c)
          if (problem.dirichlet[c].at)
            add_nodes(c);
          else
            add_faces(c);
        found.points.nodes = mesh.node_set().combine(points);
        return found;
      }

    private:
      void
      add_faces(const unsigned int c)
      {
        const auto id      = problem.dirichlet[c].boundary_id;
        double     n_faces = 0;
        // An owned dof may touch the boundary through a ghost cell's face only.
        for (unsigned int k = 0; k < mesh.cells().size(); ++k)
          for (const unsigned int f : mesh.cells()[k]->face_indices())
            if (tag_of(mesh.cells()[k], f) == id)
              {
                ++n_faces;
                for (unsigned int i = 0; i < space.dofs_per_cell(); ++i)
                  if (lies_on_face(element, i, f))
                    add(c, k, i, f);
              }
        require(space.communicator().sum(n_faces) > 0,
                "There is a Dirichlet condition for boundary ",
                id,
                ", but no face of the mesh has that boundary id.");
        require(element.n_dofs_per_face(0) > 0,
                "The element ",
                element.get_name(),
                " has no dofs on faces. Impose its boundary values weakly, in "
                "the kernel.");
      }

      void
      add_nodes(const unsigned int c)
      {
        const auto unit_points = dof_points(element);
        Matrix     shapes(mesh.node_element().n_dofs_per_cell(),
                      unit_points.size());
        for (Index i = 0; i < shapes.cols(); ++i)
          for (Index node = 0; node < shapes.rows(); ++node)
            shapes(node, i) =
              mesh.node_element().shape_value(node, unit_points[i]);

        double            n_nodes = 0;
        std::vector<bool> is_tested(space.n_owned(), false);
        for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
          for (unsigned int i = 0; i < shapes.cols(); ++i)
            if (const unsigned int dof = space.dof(k, i);
                dof < is_tested.size() && !is_tested[dof] &&
                is_nodal(element, i))
              {
                is_tested[dof] = true;
                dealii::Point<dim> x;
                for (Index node = 0; node < shapes.rows(); ++node)
                  x += shapes(node, i) * mesh.node(k, node);
                if (!problem.dirichlet[c].at(x))
                  continue;
                ++n_nodes;
                add(c, k, i, 0);
              }
        require(space.communicator().sum(n_nodes) > 0,
                "Dirichlet condition ",
                c,
                " holds at no node of the mesh. Check its test of the points.");
      }

      /** Dof @p i of cell @p k under condition @p c, unless it is held already.
       */
      void
      add(const unsigned int c,
          const unsigned int k,
          const unsigned int i,
          const unsigned int face)
      {
        const unsigned int dof       = space.dof(k, i),
                           component = component_of(element, i);
        if (dof >= space.n_owned() || is_taken[dof] ||
            !problem.dirichlet[c].components[component] ||
            space.is_dependent(dof))
          return;
        is_taken[dof] = true;
        found.dofs.push_back(dof);
        found.points.sources.push_back({c, component});
        if (element.is_primitive(i))
          {
            points.insert(
              points.end(),
              slots_per_dof(element),
              point_in_cell(mesh, k, element.unit_support_point(i)));
            return;
          }

        const auto &on_face =
          moments.try_emplace({component, face}, element, component, face)
            .first->second;
        for (unsigned int q = 0; q < on_face.points.size(); ++q)
          {
            dealii::Tensor<1, dim>
              a = signs[Index(k) * space.dofs_per_cell() + i] *
                  on_face.directions.at(i)[q],
              b;
            // Piola's transformation keeps the normal as a product of tangents.
            if (const unsigned int across = face / 2;
                kind_of(element, component) == DofKind::flux)
              {
                const double weight = std::exchange(a[across], 0);
                a[(across + 1) % dim] =
                  dim == 2 && across == 1 ? -weight : weight;
                b[(across + 2) % dim] = dim == 3 ? 1 : 0;
              }
            for (const auto &vector : {dealii::Tensor<1, dim>(), a, b})
              points.push_back(
                point_in_cell(mesh, k, on_face.points.point(q), vector));
          }
      }

      const Problem<dim>               &problem;
      const dealii::FiniteElement<dim> &element;
      const DeformedMesh<dim>          &mesh;
      const DofSpace                   &space;
      const Column                     &signs;

      DirichletDofs                     found;
      std::vector<NodeSet::Combination> points;
      std::vector<bool>                 is_taken;

      /** By component and face. */
      std::map<std::pair<unsigned int, unsigned int>, FaceMoments<dim>> moments;
    };
  } // namespace

  template <int dim>
  DirichletDofs
  find_dirichlet_dofs(const Problem<dim>      &problem,
                      const DeformedMesh<dim> &mesh,
                      const DofSpace          &space,
                      const Column            &signs)
  {
    return DofFinder<dim>(problem, mesh, space, signs).find();
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template class DirichletData<dim>;                                           \
  template unsigned int  slots_per_dof(const dealii::FiniteElement<dim> &);    \
  template DirichletDofs find_dirichlet_dofs(const Problem<dim> &,             \
                                             const DeformedMesh<dim> &,        \
                                             const DofSpace &,                 \
                                             const Column &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
