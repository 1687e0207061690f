// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/maps/sliding.h"

#include <dtm/base/errors.h>
#include <dtm/geometry/face_tags.h>

#include "geometry/cells/gauss_rule.h"

#include <deal.II/fe/fe_values.h>

#include <Eigen/Eigenvalues>
#include <boost/pending/disjoint_sets.hpp>

namespace dtm::internal
{
  namespace
  {
    /** Normals within this angle are those of one plane, in a file of six
     * digits. */
    constexpr double flat_angle = 2e-3;

    /** Faces that meet at less than this angle may stand for a curve. */
    constexpr double corner_angle = 0.9;

    /** The mean of n n^T over some normals, whose signs therefore do not count.
     */
    class Normals
    {
    public:
      template <int dim>
      void
      add(const dealii::Tensor<1, dim> &normal)
      {
        Eigen::Vector3d n = Eigen::Vector3d::Zero();
        for (unsigned int d = 0; d < dim; ++d)
          n[d] = normal[d];
        sum += n * n.transpose();
      }

      void
      add(const Normals &more)
      {
        sum += more.sum;
      }

      /** The directions in which they lie further apart than @p angle, and
       * their mean. */
      Matrix
      span(const double angle) const
      {
        const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes(sum /
                                                                  sum.trace());
        return axes.eigenvectors().rightCols(
          (axes.eigenvalues().array() > std::pow(std::sin(angle / 2), 2))
            .count());
      }

    private:
      Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    };

    struct SlidingFace
    {
      dealii::types::boundary_id boundary;
      std::vector<unsigned int>  nodes;
      Normals                    normals;
    };

    template <int dim>
    std::vector<SlidingFace>
    sliding_faces(const DeformedMesh<dim>                    &mesh,
                  const std::set<dealii::types::boundary_id> &sliding)
    {
      const auto &element = mesh.node_element();
      const auto  points  = face_gauss_rule<dim>(element.reference_cell(), 2);
      dealii::FEFaceValues<dim> values(
        mesh.mapping(), element, points, dealii::update_normal_vectors);

      std::vector<SlidingFace> faces;
      for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
        for (const unsigned int f : mesh.cells()[k]->face_indices())
          if (const auto id = tag_of(mesh.cells()[k], f); sliding.count(id) > 0)
            {
              faces.push_back({id, nodes_on_face(mesh, k, f), {}});
              values.reinit(mesh.cells()[k], f);
              for (const auto &normal : values.get_normal_vectors())
                faces.back().normals.add(normal);
            }
      return faces;
    }

    /** A face that a bend holds at each of its vertices, or that belongs to a
     * slowly turning sheet. */
    const SlidingFace *
    find_curved(const std::vector<SlidingFace>        &faces,
                const std::map<unsigned int, Normals> &at_nodes,
                const int                              dim,
                const unsigned int                     n_vertices)
    {
      const auto is_bend = [&](const unsigned int node) {
        return at_nodes.at(node).span(flat_angle).cols() == dim &&
               at_nodes.at(node).span(corner_angle).cols() < dim;
      };
      // One such face alone is a chamfer.
      std::map<unsigned int, std::size_t> held_face_at;
      for (std::size_t f = 0; f < faces.size(); ++f)
        {
          const auto first = faces[f].nodes.begin(), end = first + n_vertices;
          if (faces[f].normals.span(flat_angle).cols() == dim ||
              (std::all_of(first, end, is_bend) &&
               std::count_if(first, end, [&](const unsigned int node) {
                 return !held_face_at.emplace(node, f).second;
               }) > 0))
            return &faces[f];
        }

      boost::disjoint_sets_with_storage<> sheets(faces.size());
      std::map<unsigned int, std::size_t> first_face_at;
      for (std::size_t f = 0; f < faces.size(); ++f)
        for (const unsigned int node : faces[f].nodes)
          if (at_nodes.at(node).span(flat_angle).cols() == 1)
            sheets.union_set(f,
                             first_face_at.try_emplace(node, f).first->second);
      std::map<std::size_t, Normals> of_sheets;
      for (std::size_t f = 0; f < faces.size(); ++f)
        of_sheets[sheets.find_set(f)].add(faces[f].normals);
      for (const auto &[face, normals] : of_sheets)
        if (normals.span(flat_angle).cols() >
            faces[face].normals.span(flat_angle).cols())
          return &faces[face];
      return nullptr;
    }
  } // namespace

  template <int dim>
  SlidingNodes<dim>
  sliding_nodes(
    const DeformedMesh<dim>                                      &mesh,
    const std::set<dealii::types::boundary_id>                   &sliding,
    const std::function<std::string(dealii::types::boundary_id)> &name_of)
  {
    const auto                      faces = sliding_faces(mesh, sliding);
    SlidingNodes<dim>               nodes;
    std::map<unsigned int, Normals> at_nodes;
    for (const SlidingFace &face : faces)
      for (const unsigned int node : face.nodes)
        {
          at_nodes[node].add(face.normals);
          nodes[node].boundary = face.boundary;
        }

    const auto face_type =
      mesh.node_element().reference_cell().face_reference_cell(0);
    if (const SlidingFace *curved =
          dim > 1 ? find_curved(faces, at_nodes, dim, face_type.n_vertices()) :
                    nullptr)
      throw InputError(
        concat("Boundary ",
               name_of(curved->boundary),
               " is too curved to slide, near (",
               mesh.node_positions()[curved->nodes[0]],
               "). Let only straight or plane boundaries slide. Leave this one "
               "fixed, or give it a displacement."));

    for (auto &[node, found] : nodes)
      {
        const Matrix normals = at_nodes[node].span(flat_angle);
        for (unsigned int i = 0; i < dim; ++i)
          for (unsigned int j = 0; j < dim; ++j)
            found.projection[i][j] =
              normals.cols() == dim ?
                0 :
                (i == j ? 1 : 0) - normals.row(i).dot(normals.row(j));
      }
    return nodes;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template SlidingNodes<dim> sliding_nodes(                                    \
    const DeformedMesh<dim> &,                                                 \
    const std::set<dealii::types::boundary_id> &,                              \
    const std::function<std::string(dealii::types::boundary_id)> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
