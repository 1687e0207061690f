// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/reduced_model.h>

namespace dtm
{
  /** One pair of axes in the report. */
  struct Chart
  {
    /** Points with the same place in `x` and `y`. NaN leaves a gap. */
    struct Curve
    {
      /** For the legend. It may be empty. */
      std::string         label;
      std::vector<double> x = {};
      std::vector<double> y = {};

      /** Whether it is drawn as dots, and not as a line. */
      bool is_dotted = false;
    };

    std::string        x_label;
    std::string        y_label;
    std::vector<Curve> curves = {};

    /** Whether both axes have the same scale, as a shape needs. */
    bool is_to_scale = false;

    /** Whether y grows downwards. */
    bool is_upside_down = false;
  };

  /**
   * What a task has found, for Application::conclude(), and the ways to add to
   * its results. All ranks must make the same calls.
   */
  template <int dim>
  class Findings
  {
  public:
    /** A query's outputs. They are empty if it has no solution. */
    struct Answer
    {
      Parameter           mu;
      Status              status;
      std::vector<double> outputs;

      /** As QueryResult has them. A full solve has none. */
      std::vector<double> output_bounds;
    };

    /** The solution at a point of a boundary. */
    struct BoundaryPoint
    {
      dealii::Point<dim> reference;
      dealii::Point<dim> position;

      /** Of each component. */
      std::vector<double>                 values;
      std::vector<dealii::Tensor<1, dim>> gradients;
    };

    /** A solution along a boundary. */
    struct Trace
    {
      Parameter mu;

      /** In no order. */
      std::vector<BoundaryPoint> points;
    };

    virtual ~Findings() = default;

    /** In the order of the queries. After `optimize`, the optimum alone. */
    virtual const std::vector<Answer> &
    answers() const = 0;

    /** The model that gave them. Null if they are full solves. */
    virtual const ReducedModel<dim> *
    model() const = 0;

    /** Whether there will be a report. Without one, draw() is of no use. */
    virtual bool
    has_report() const = 0;

    /**
     * The solutions that the report shows, which are the first few, at the
     * Gauss points of the faces on the @p boundary. There are none in a sweep,
     * or without a report.
     */
    virtual std::vector<Trace>
    traces(dealii::types::boundary_id boundary) = 0;

    /** Writes one of Application::result_files() into the output directory. */
    virtual void
    write(const std::string &file_name, const std::string &text) = 0;

    /** Adds a section to the report, with the @p charts side by side. */
    virtual void
    draw(const std::string        &heading,
         const std::vector<Chart> &charts,
         const std::string        &caption) = 0;
  };
} // namespace dtm
