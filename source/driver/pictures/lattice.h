// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/query.h>

#include "model/quantities/node_evaluator.h"
#include "model/space/discretization.h"
#include "online/field_basis.h"

namespace dtm::internal
{
  /** A solution at the points of a Lattice. Each point is a column. */
  struct Picture
  {
    Matrix points;

    /** The components of all pictured_fields(). Empty for a shape alone. */
    Matrix values;
  };

  /** What all pictures of a Lattice share. */
  struct Connectivity
  {
    unsigned int n_points = 0;

    /** Three points each. In 3D they are the VisibleFaces. In 1D, they are
     * segments with the last point twice. */
    std::vector<std::uint32_t> triangles;
  };

  /** The problem's fields, then its nodal quantities. */
  template <int dim>
  std::vector<Field>
  pictured_fields(const Problem<dim> &problem)
  {
    std::vector<Field> fields = problem.fields;
    for (const auto &quantity : problem.quantities)
      if (!is_eigenproblem(problem))
        fields.push_back({quantity.name});
    return fields;
  }

  /** The pictures of one answer: a run's times, an eigenproblem's modes, or 1.
   */
  template <int dim>
  unsigned int
  n_frames(const Problem<dim> &problem)
  {
    return is_eigenproblem(problem) ? problem.eigenproblem.n_eigenvalues :
                                      grid_of(problem).n_steps + 1;
  }

  /**
   * Evenly spaced points in the cells of a serial mesh, as many along an edge
   * as the element's degree asks for, and triangles between them. If the
   * element is continuous, cells share their points, and a quantity has there
   * the largest of their values. It does not move the mesh, so threads can
   * share one.
   */
  template <int dim>
  class Lattice
  {
  public:
    enum class Extent
    {
      all_points,

      /** In 3D, that is only the surface. */
      corners_of_triangles
    };

    /** The @p discretization must outlive it. */
    Lattice(const Discretization<dim> &discretization, Extent extent);

    /** Without values. */
    Picture
    shape(const Parameter &mu) const;

    /** Of a full solution. */
    Picture
    picture(const Parameter              &mu,
            unsigned int                  frame,
            const dealii::Vector<double> &solution) const;

    /** Of a reduced one, with the @p basis that part_of() gives. */
    Picture
    picture(const Parameter   &mu,
            unsigned int       frame,
            const Matrix      &basis,
            const QueryResult &result) const;

    /** The rows of a model's basis that pictures need. */
    Matrix
    part_of(const FieldBasis &fields) const;

    Connectivity connectivity;

  private:
    /** A point as one cell has it. */
    struct Place
    {
      /** Among `cells`, `unit_points` and the picture's points. */
      unsigned int cell;
      unsigned int unit_point;
      unsigned int point;

      /** Whether no earlier place has that point. */
      bool is_first;
    };

    /** Of the `rows` of a cell-wise vector, if there are any. */
    Picture
    sample(Parameter mu, unsigned int frame, Column dofs) const;

    const Discretization<dim>            &discretization;
    const std::vector<dealii::Point<dim>> unit_points;
    const NodeEvaluator<dim>              evaluator;

    /** Those that have a place, and their rows in cell-wise form. */
    std::vector<unsigned int> cells;
    std::vector<Index>        rows;

    std::vector<Place> places;
  };
} // namespace dtm::internal
