// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/quantities/singular_peaks.h"

#include <dtm/geometry/face_tags.h>

#include "base/text/text.h"
#include "model/quantities/mesh_maxima.h"

namespace dtm::internal
{
  namespace
  {
    /** A face with a node at the peak, on the boundary or with a tag. */
    template <int dim>
    struct NearFace
    {
      unsigned int boundary_id;

      /** At that node. */
      dealii::Tensor<1, dim> normal;

      /** From it to the face's middle. */
      dealii::Tensor<1, dim> inwards;

      /** Whether a support holds all of it in some direction. */
      bool is_held;

      bool         is_outer;
      unsigned int material_id;
    };

    template <int dim>
    bool
    is_held(const Discretization<dim> &discretization,
            const unsigned int         cell,
            const unsigned int         face)
    {
      const auto                  &element = *discretization.problem.element;
      const DofSpace              &space   = discretization.space;
      std::map<unsigned int, bool> of_nodes;
      for (unsigned int j = 0; j < element.n_dofs_per_face(face); ++j)
        {
          const unsigned int i = element.face_to_cell_index(j, face);
          of_nodes[element.system_to_component_index(i).second] |=
            space.homogeneous_constraints().is_constrained(
              space.global_index(space.dof(cell, i)));
        }
      return std::all_of(of_nodes.begin(),
                         of_nodes.end(),
                         [](const auto &node) { return node.second; });
    }

    template <int dim>
    std::vector<NearFace<dim>>
    faces_at(const Discretization<dim> &discretization,
             const dealii::Point<dim>  &x)
    {
      const auto &mesh    = discretization.mesh;
      const auto &problem = discretization.problem;
      const auto  lagrange =
        lagrange_element<dim>(problem.element->reference_cell(),
                              std::max(1U, problem.element->degree));
      dealii::FEFaceValues<dim> nodes(
        mesh.mapping(),
        *lagrange,
        dealii::Quadrature<dim - 1>(lagrange->get_unit_face_support_points()),
        dealii::update_quadrature_points | dealii::update_normal_vectors);
      std::vector<NearFace<dim>> faces;
      for (unsigned int k = 0; k < mesh.cells().size(); ++k)
        for (const unsigned int f : mesh.cells()[k]->face_indices())
          {
            const double       size = mesh.node(k, 0).distance(mesh.node(k, 1));
            const unsigned int tag  = tag_of(mesh.cells()[k], f);
            if (tag == dealii::numbers::internal_face_boundary_id)
              continue;
            reinit_on<dim>(nodes, mesh.cells()[k], nullptr, f);
            dealii::Tensor<1, dim> inwards;
            for (const auto &point : nodes.get_quadrature_points())
              inwards += point - x;
            for (const unsigned int q : nodes.quadrature_point_indices())
              if (nodes.quadrature_point(q).distance(x) < 1e-3 * size)
                faces.push_back({tag,
                                 nodes.normal_vector(q),
                                 inwards,
                                 is_held(discretization, k, f),
                                 mesh.cells()[k]->at_boundary(f),
                                 mesh.cells()[k]->material_id()});
          }
      return faces;
    }

    /** What lies at the @p peak, or nothing. Only its rank is sure to see all
     * the faces there. */
    template <int dim>
    std::string
    singularity_at(const Discretization<dim> &discretization,
                   const Peak                &peak,
                   const dealii::Point<dim>  &x)
    {
      // The faces of a coarse fillet turn by less.
      const double sharp = std::cos(dealii::numbers::PI / 5);

      const auto              &problem = discretization.problem;
      const auto               faces   = faces_at(discretization, x);
      const unsigned int       n_nodes = discretization.maxima->n_nodes();
      const auto              &mesh    = discretization.mesh;
      const Index              cell    = peak.place / n_nodes;
      const dealii::Point<dim> at_rest = NodeEvaluator<dim>(problem).position(
        {mesh.moving_nodes().at_rest(),
         &mesh.node_set().slots[cell * mesh.node_element().n_dofs_per_cell()],
         nullptr,
         0},
        peak.place % n_nodes);
      for (const auto &condition : problem.dirichlet)
        {
          if (condition.at && condition.at(at_rest))
            return "on a held edge or point";
          for (const NearFace<dim> &face : faces)
            if (!condition.at && face.boundary_id == condition.boundary_id &&
                condition.components.n_selected_components(
                  problem.element->n_components()) >= dim)
              return "on a clamp";
        }
      for (const NearFace<dim> &a : faces)
        for (const NearFace<dim> &b : faces)
          {
            if (!a.is_outer || !b.is_outer)
              continue;
            if (a.normal * b.normal < sharp && a.normal * b.inwards > 0 &&
                b.normal * a.inwards > 0)
              return "in a sharp corner";
            if (a.normal * b.normal >= sharp && a.is_held && !b.is_held)
              return "where a support ends";
            if (a.material_id != b.material_id && !a.is_held && !b.is_held)
              return "where two materials meet the surface";
          }
      return "";
    }
  } // namespace

  template <int dim>
  std::string
  doubt_about_peaks(const Discretization<dim> &discretization,
                    const ColumnView          &u)
  {
    const MeshMaxima<dim> &maxima = *discretization.maxima;
    const Communicator    &ranks  = discretization.space.communicator();
    if (maxima.size() == 0)
      return "";
    const auto peaks = maxima.peaks(discretization.space.to_cells(u).col(0));
    for (Index m = 0; m < maxima.size() && dim > 1; ++m)
      if (maxima.quantities[m].maximum ==
            NodalQuantity<dim>::Maximum::peak_stress &&
          peaks[m].value > 0)
        {
          const dealii::Point<dim> x = maxima.position(peaks[m]);
          const std::string        place =
            ranks.first_message(peaks[m].rank == ranks.rank() ?
                                  singularity_at(discretization, peaks[m], x) :
                                  "");
          std::vector<std::string> coordinates;
          for (unsigned int d = 0; d < dim; ++d)
            coordinates.push_back(concat(x[d]));
          if (!place.empty())
            return concat(
              "max_",
              maxima.quantities[m].name,
              " lies ",
              place,
              ", at (",
              join(coordinates),
              "). The stress there can grow without end as cells shrink, so "
              "the "
              "value depends on the mesh. Round the corner, or keep the place "
              "out of the region (Stress/Region).");
        }
    return "";
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::string doubt_about_peaks(const Discretization<dim> &,          \
                                         const ColumnView &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
