// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/compatibility.h>
#include <dtm/geometry/face_tags.h>

#include "base/text/text.h"
#include "geometry/cells/round_off.h"
#include "geometry/nodes/mesh_nodes.h"
#include "geometry/readers/curved_cells.h"
#include "geometry/readers/lone_nodes.h"
#include "geometry/readers/mesh_checks.h"
#include "geometry/readers/mesh_tags.h"

#include <deal.II/grid/grid_tools.h>

#include <bitset>
#include <numeric>

namespace dtm::internal
{
  namespace
  {
    VertexSet
    sorted(VertexSet vertices)
    {
      std::sort(vertices.begin(), vertices.end());
      return vertices;
    }

    struct ElementKind
    {
      explicit ElementKind(const RawMesh::Element &element, const bool gmsh)
      {
        const std::size_t n = element.nodes.size();
        const auto        set =
          [&](const char *name_, const unsigned int n_, const char *order) {
            name       = name_;
            n_vertices = n_;
            between    = order;
          };
        if (element.dim == 1 && (n == 2 || n == 3))
          set("lines", 2, "01");
        else if (element.dim == 2 && (n == 3 || n == 6))
          set("triangles", 3, "01 12 20");
        else if (element.dim == 2 && (n == 4 || n == 8 || n == 9))
          set("quadrilaterals", 4, "01 12 23 30 0123");
        else if (element.dim == 3 && (n == 4 || n == 10))
          set(
            "tetrahedra", 4, gmsh ? "01 12 20 03 23 13" : "01 12 20 03 13 23");
        else if (element.dim == 3 && (n == 8 || n == 20 || n == 27))
          set("hexahedra",
              8,
              gmsh ? "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 "
                     "2367 4567 01234567" :
                     "01 12 23 30 45 56 67 74 04 15 26 37 0347 1256 0145 2367 "
                     "0123 4567 01234567");
      }

      std::string_view name       = "wedges, pyramids or other cells";
      unsigned int     n_vertices = 0;

      /** For each further node, the vertices in whose middle it lies. */
      const char *between = "";
    };

    template <int dim>
    class TriangulationBuilder
    {
    public:
      explicit TriangulationBuilder(const RawMesh &mesh)
        : mesh(mesh)
      {
        number_vertices();
        for (const auto &element : mesh.elements)
          if (element.dim == dim)
            add_cell(element);
          else if (element.dim + 1 == dim && element.tag != 0)
            face_tags[sorted(vertices_of(element))].insert(element.tag);

        const auto type =
          cell_with_vertices<dim>(cells.front().vertices.size());
        element = lagrange_element<dim>(type, middles.empty() ? 1 : 2);
        const auto linear = lagrange_element<dim>(type, 1);
        for (const auto &xi : element->get_unit_support_points())
          {
            auto &around = parents.emplace_back();
            for (const unsigned int v : type.vertex_indices())
              if (linear->shape_value(v, xi) > 1e-9)
                around.push_back(v);
            for (unsigned int i = 0; i < element->n_dofs_per_cell(); ++i)
              gradients.push_back(element->shape_grad(i, xi));
          }
      }

      MeshLabels
      build(dealii::Triangulation<dim> &triangulation, const WantedSets &wanted)
      {
        labels.warnings = mesh.warnings;
        TagIds materials(mesh, dim, labels.materials);
        for (const auto *set : materials.choose(wanted.materials, false))
          tag_cells(*set, materials.add(*set));
        for (std::size_t k = 0; k < cells.size(); ++k)
          {
            orient(k);
            cells[k].material_id = materials.id_of(cell_tags[k]);
          }

        if (dim > 1)
          check_overlaps(vertices, cells);
        TagIds boundaries(mesh, dim - 1, labels.boundaries);
        tag_faces(boundaries, wanted.boundaries, wanted.takes_lone_nodes);

        if (dim > 1 && element->reference_cell().is_hyper_cube())
          dealii::GridTools::consistently_order_cells(cells);
        triangulation.create_triangulation(
          vertices, cells, dealii::SubCellData());
        check_bodies(triangulation);
        if (!middles.empty())
          attach_curved_cells(triangulation);
        set_face_ids(triangulation, boundaries);
        if (wanted.takes_lone_nodes && wanted.boundaries)
          tag_lone_nodes(boundaries, *wanted.boundaries);
        return labels;
      }

    private:
      dealii::Point<dim>
      point(const std::size_t node) const
      {
        dealii::Point<dim> x;
        std::copy_n(&mesh.position(node)[0], dim, &x[0]);
        return x;
      }

      /** Also checks that the cells are of one kind, and lie flat. */
      void
      number_vertices()
      {
        const unsigned int            found = mesh.dimension();
        std::set<std::string>         kinds;
        std::vector<dealii::Point<3>> used;
        for (const auto &element : mesh.elements)
          if (element.dim == found)
            {
              const ElementKind kind(element, mesh.has_gmsh_order);
              kinds.emplace(kind.name);
              for (std::size_t i = 0; i < element.nodes.size(); ++i)
                {
                  used.push_back(mesh.position(element.nodes[i]));
                  if (i < kind.n_vertices)
                    vertex_of[element.nodes[i]] = 0;
                }
            }
        if (used.empty())
          refuse_truncated("its cells have no nodes");

        const auto [lower, upper] =
          dealii::BoundingBox<3>(used).get_boundary_points();
        for (unsigned int d = found; d < 3; ++d)
          require(upper[d] - lower[d] <=
                    1e-9 * upper.distance(lower) + round_off_at(upper),
                  found == 2 ?
                    "is a surface in 3D. Give a volume mesh, or one in the x-y "
                    "plane." :
                    "has only curves. Mesh the surface or the volume, and if "
                    "you use physical groups, give it one too.");
        require(found == dim,
                "has cells of dimension ",
                found,
                ", but dimension ",
                dim,
                " is needed here. Give another mesh.");
        require(kinds.size() == 1,
                "mixes cell types: ",
                join({kinds.begin(), kinds.end()}, " and "),
                ". Export it with tetrahedra alone, or hexahedra alone.");
        require(!vertex_of.empty(),
                "has ",
                *kinds.begin(),
                ". Use triangles, quadrilaterals, tetrahedra or hexahedra.");

        for (auto &[node, vertex] : vertex_of)
          {
            vertex = vertices.size();
            vertices.push_back(point(node));
          }
      }

      /** Empty for an element that is no part of the cells. */
      VertexSet
      vertices_of(const RawMesh::Element &element) const
      {
        VertexSet          result;
        const unsigned int n =
          element.dim == 0 ?
            1 :
            ElementKind(element, mesh.has_gmsh_order).n_vertices;
        for (unsigned int i = 0; i < n; ++i)
          if (const auto vertex = vertex_of.find(element.nodes.at(i));
              vertex != vertex_of.end())
            result.push_back(vertex->second);
          else
            return {};
        return result;
      }

      void
      add_cell(const RawMesh::Element &raw)
      {
        VertexSet corners = vertices_of(raw);
        const auto [entry, is_new] =
          cell_of.try_emplace(sorted(corners), cells.size());
        cell_tags.resize(cell_of.size());
        cell_tags[entry->second].insert(raw.tag);
        if (!is_new)
          return;

        std::istringstream between(
          ElementKind(raw, mesh.has_gmsh_order).between);
        std::string digits;
        for (std::size_t i = corners.size();
             i < raw.nodes.size() && between >> digits;
             ++i)
          {
            VertexSet around;
            for (const char digit : digits)
              around.push_back(corners[digit - '0']);
            middles[sorted(around)] = point(raw.nodes[i]);
            if (around.size() == 2 && !mesh.spare_sets.empty())
              edge_of[raw.nodes[i]] = sorted(around);
          }

        for (std::size_t i = 2;
             corners.size() == 1U << dim && i < corners.size();
             i += 4)
          std::swap(corners[i], corners[i + 1]);
        cells.emplace_back().vertices.assign(corners.begin(), corners.end());
      }

      /** A node that the file omits follows the edges, as in serendipity. */
      dealii::Point<dim>
      middle_of(const VertexSet &around) const
      {
        if (const auto given = middles.find(around); given != middles.end())
          return given->second;
        dealii::Point<dim> x;
        for (const unsigned int a : around)
          {
            x += vertices[a] / double(around.size());
            for (const unsigned int b : around)
              if (const auto edge = middles.find({a, b}); edge != middles.end())
                x += (edge->second - (vertices[a] + vertices[b]) / 2) *
                     (2. / double(around.size()));
          }
        return x;
      }

      std::vector<dealii::Point<dim>>
      nodes_of(const dealii::CellData<dim> &cell) const
      {
        std::vector<dealii::Point<dim>> nodes;
        for (VertexSet around : parents)
          {
            for (unsigned int &vertex : around)
              vertex = cell.vertices[vertex];
            nodes.push_back(middle_of(sorted(around)));
          }
        return nodes;
      }

      void
      orient(const std::size_t k)
      {
        const auto          nodes = nodes_of(cells[k]);
        std::vector<double> determinants;
        double              size = 0;
        for (auto gradient = gradients.begin(); gradient != gradients.end();)
          {
            dealii::Tensor<2, dim> jacobian;
            for (const auto &x : nodes)
              jacobian += outer_product(x - nodes[0], *gradient++);
            determinants.push_back(determinant(jacobian));
            size = std::max(size, std::pow(jacobian.norm(), dim));
          }
        const auto [least, most] =
          std::minmax_element(determinants.begin(), determinants.end());
        require(*least > 1e-13 * size || *most < -1e-13 * size,
                "has degenerate cells: cell ",
                k,
                ", at (",
                nodes[0],
                "), is flat, folded or not convex. Mend the mesh there.");

        auto &corners = cells[k].vertices;
        if (*most < 0)
          for (std::size_t i = 0; i < corners.size(); i += 4)
            std::swap(corners[i + (dim > 1 ? 1 : 0)],
                      corners[i + (dim > 1 ? 2 : 1)]);
      }

      VertexSet
      face_of(const dealii::CellData<dim> &cell, const unsigned int f) const
      {
        const auto type = element->reference_cell();
        VertexSet  face;
        for (const unsigned int v :
             type.face_reference_cell(f).vertex_indices())
          face.push_back(cell.vertices[face_vertex(type, f, v)]);
        return sorted(face);
      }

      void
      tag_cells(const RawMesh::SpareSet &set, const unsigned int tag)
      {
        for (const std::size_t k : set.members)
          if (mesh.elements[k].dim == dim)
            cell_tags[cell_of.at(sorted(vertices_of(mesh.elements[k])))].insert(
              tag);
      }

      /** Whether each edge of the face that has a middle node is among the @p
       * edges. */
      bool
      has_all_edges(const VertexSet           &face,
                    const std::set<VertexSet> &edges) const
      {
        for (const unsigned int a : face)
          for (const unsigned int b : face)
            if (middles.count({a, b}) > 0 && edges.count({a, b}) == 0)
              return false;
        return true;
      }

      /** These vertices, and the cells' edges between them. One with a middle
       * node must be among the @p edges. */
      Pieces
      pieces_between(const std::set<unsigned int> &members,
                     const std::set<VertexSet>    &edges) const
      {
        std::set<VertexSet> found;
        for (const unsigned int v : members)
          found.insert({v, v});
        const bool is_simplex = element->reference_cell().is_simplex();
        for (const auto &cell : cells)
          for (unsigned int a = 0; a < cell.vertices.size(); ++a)
            for (unsigned int b = 0; b < a; ++b)
              if (const VertexSet edge =
                    sorted({cell.vertices[a], cell.vertices[b]});
                  (is_simplex || std::bitset<3>(a ^ b).count() == 1) &&
                  members.count(edge[0]) + members.count(edge[1]) == 2 &&
                  (middles.count(edge) == 0 || edges.count(edge) > 0))
                found.insert(edge);
        const auto in_space = [](const dealii::Point<dim> &x) {
          dealii::Point<3> padded;
          std::copy_n(&x[0], dim, &padded[0]);
          return padded;
        };
        Pieces pieces;
        for (const VertexSet &edge : found)
          pieces.push_back(piece_through(in_space(vertices[edge[0]]),
                                         in_space(middle_of(edge)),
                                         in_space(vertices[edge[1]])));
        return pieces;
      }

      /** A boundary keeps its name or number from an edge or a point. */
      void
      tag_lone_nodes(TagIds &tags, const std::set<std::string> &words)
      {
        for (const std::string &word : words)
          if (Pieces pieces =
                tags.is_taken(word) ? Pieces() : tagged_pieces(mesh, word);
              !pieces.empty())
            {
              for (auto &piece : pieces)
                for (unsigned int i = 0; i < piece.size(); ++i)
                  piece[i] = i % 3 < dim ? piece[i] : 0;
              lone_sets[word] = std::move(pieces);
            }
        for (const auto &[name, pieces] : lone_sets)
          {
            const unsigned int id =
              tags.id_of({tags.add({name, {}, true})}, true);
            labels.interior.insert(id);
            labels.lone_nodes[id] = pieces;
          }
      }

      /** Checks the tagged faces, and adds those of the node sets. */
      void
      tag_faces(TagIds                                     &tags,
                const std::optional<std::set<std::string>> &wanted,
                const bool                                  takes_lone_nodes)
      {
        std::vector<VertexSet> all;
        for (const auto &cell : cells)
          for (const unsigned int f : element->reference_cell().face_indices())
            all.push_back(face_of(cell, f));
        const FaceList faces(std::move(all));
        bool           has_strays = false;
        for (const auto &[face, numbers] : face_tags)
          if (!faces.contains(face))
            {
              if (!face.empty() && !mesh.is_from_abaqus)
                refuse_truncated(concat("a face with tag ",
                                        *numbers.begin(),
                                        " at (",
                                        vertices[face[0]],
                                        ") belongs to no cell"));
              has_strays =
                has_strays || mesh.is_from_abaqus || numbers != std::set{0U};
            }
        if (has_strays)
          labels.warnings.push_back(
            concat("has ",
                   dim == 3 ? "faces" : "lines",
                   " that are no sides of its cells. They are left out, and no "
                   "condition holds on them."));

        for (const auto *set : tags.choose(wanted, true))
          {
            std::set<unsigned int> members;
            std::set<VertexSet>    edges;
            for (const std::size_t node : set->members)
              if (vertex_of.count(node) > 0)
                members.insert(vertex_of[node]);
              else if (edge_of.count(node) > 0)
                edges.insert(edge_of[node]);

            const auto [outer, inner, n_left] =
              faces.between({members.begin(), members.end()});
            if (takes_lone_nodes && n_left > 0)
              lone_sets[set->name] = pieces_between(members, edges);
            require(!wanted || n_left == 0 || takes_lone_nodes,
                    "has the node set ",
                    set->name,
                    ", with ",
                    n_left,
                    " of its ",
                    members.size(),
                    " vertices on no face of the set. A condition cannot hold "
                    "on lone points",
                    dim == 3 ? " or edges" : "",
                    ": give it the nodes of whole faces.");
            require(!wanted || !members.empty(),
                    "has the node set ",
                    set->name,
                    ", which holds no vertex of a cell. Name another.");

            const unsigned int tag = tags.add(*set);
            for (const auto *list : {&outer, &inner})
              for (const VertexSet &face : *list)
                if (edges.empty() || has_all_edges(face, edges))
                  face_tags[face].insert(tag);
          }
      }

      void
      set_face_ids(dealii::Triangulation<dim> &triangulation, TagIds &tags)
      {
        for (const auto &cell : triangulation.cell_iterators_on_level(0))
          for (const unsigned int f : cell->face_indices())
            if (cell->at_boundary(f))
              cell->face(f)->set_boundary_id(
                tags.id_of(face_tags[face_of(cells[cell->index()], f)]));

        std::set<dealii::types::manifold_id> attached;
        for (const auto &cell : triangulation.cell_iterators_on_level(0))
          for (const unsigned int f : cell->face_indices())
            if (!cell->at_boundary(f) &&
                cell->neighbor_index(f) > cell->index())
              if (const auto tagged =
                    face_tags.find(face_of(cells[cell->index()], f));
                  tagged != face_tags.end())
                {
                  const unsigned int id = tags.id_of(tagged->second, true);
                  require(id < n_interior_tags,
                          "has the tag ",
                          id,
                          " on interior faces. Give them a number under ",
                          n_interior_tags,
                          ".");
                  labels.interior.insert(id);

                  const auto face     = cell->face(f);
                  const auto manifold = interior_tag(
                    id,
                    face->manifold_id() != dealii::numbers::flat_manifold_id);
                  if (attached.insert(manifold).second)
                    triangulation.set_manifold(manifold, face->get_manifold());
                  cell->face(f)->set_manifold_id(manifold);
                }
      }

      void
      check_bodies(const dealii::Triangulation<dim> &triangulation)
      {
        std::vector<std::vector<dealii::Point<dim>>> nodes;
        nodes.reserve(cells.size());
        for (const auto &cell : cells)
          nodes.push_back(nodes_of(cell));
        const auto overlap = find_overlap(
          triangulation, CellLocator<dim>(*element, std::move(nodes)));
        if (overlap && overlap->is_deep)
          throw InputError(
            concat("has two bodies that overlap at (",
                   overlap->place,
                   "). Cut one out of the other, and mesh them together, as "
                   "Gmsh's BooleanFragments does."));

        if (const auto slit = find_slit(triangulation))
          labels.warnings.push_back(
            concat("has boundaries that touch at (",
                   *slit,
                   "). Unless that is a crack, merge its nodes and leave none "
                   "hanging."));
        else if (overlap)
          labels.warnings.push_back(concat(
            "has two bodies that graze each other at (",
            overlap->place,
            "). They are not joined there, unless you mesh them together."));
      }

      void
      attach_curved_cells(dealii::Triangulation<dim> &triangulation) const
      {
        constexpr dealii::types::manifold_id         id = 0;
        std::vector<std::vector<dealii::Point<dim>>> curved;
        for (const auto &cell : triangulation.cell_iterators_on_level(0))
          {
            auto   nodes = nodes_of(cells[cell->index()]);
            double bend  = 0;
            for (std::size_t i = 0; i < nodes.size(); ++i)
              {
                dealii::Point<dim> flat;
                for (const unsigned int v : parents[i])
                  flat += nodes[v] / double(parents[i].size());
                bend = std::max(bend, flat.distance(nodes[i]));
              }
            if (bend >
                1e-10 * nodes[0].distance(nodes[1]) + round_off_at(nodes[0]))
              {
                curved.push_back(std::move(nodes));
                cell->set_all_manifold_ids(id);
              }
          }
        if (!curved.empty())
          triangulation.set_manifold(
            id,
            CurvedCells<dim>(
              std::make_shared<CellLocator<dim>>(*element, std::move(curved))));
      }

      const RawMesh                              &mesh;
      MeshLabels                                  labels;
      std::map<std::size_t, unsigned int>         vertex_of;
      std::vector<dealii::Point<dim>>             vertices;
      std::vector<dealii::CellData<dim>>          cells;
      std::map<VertexSet, std::size_t>            cell_of;
      std::vector<std::set<unsigned int>>         cell_tags;
      std::map<VertexSet, std::set<unsigned int>> face_tags;
      std::map<std::string, Pieces>               lone_sets;

      /** The second-order nodes. */
      std::map<VertexSet, dealii::Point<dim>> middles;

      /** The edge that each middle node lies on. */
      std::map<std::size_t, VertexSet> edge_of;

      /** Of the mesh's order. For each node: its vertices, and all gradients.
       */
      std::unique_ptr<dealii::FiniteElement<dim>> element;
      std::vector<VertexSet>                      parents;
      std::vector<dealii::Tensor<1, dim>>         gradients;
    };
  } // namespace

  template <int dim>
  MeshLabels
  build_triangulation(const RawMesh              &mesh,
                      dealii::Triangulation<dim> &triangulation,
                      const WantedSets           &wanted)
  {
    return TriangulationBuilder<dim>(mesh).build(triangulation, wanted);
  }

  template MeshLabels
  build_triangulation(const RawMesh &,
                      dealii::Triangulation<1> &,
                      const WantedSets &);
  template MeshLabels
  build_triangulation(const RawMesh &,
                      dealii::Triangulation<2> &,
                      const WantedSets &);
  template MeshLabels
  build_triangulation(const RawMesh &,
                      dealii::Triangulation<3> &,
                      const WantedSets &);
} // namespace dtm::internal
