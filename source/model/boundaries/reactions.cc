// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/boundaries/reactions.h"

#include <dtm/base/errors.h>
#include <dtm/geometry/face_tags.h>

#include "geometry/cells/element_parts.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    Column
    reaction_test(const Discretization<dim> &discretization,
                  const Reaction<dim>       &reaction)
    {
      const auto     &element = *discretization.problem.element;
      const auto     &mesh    = discretization.mesh;
      const DofSpace &space   = discretization.space;
      require(reaction.direction.size() <= element.n_components(),
              "The direction of the output ",
              reaction.name,
              " has more entries than the element has components.");

      dealii::FEValues<dim> at_dofs(
        mesh.mapping(),
        element,
        dealii::Quadrature<dim>(dof_points(element)),
        dealii::update_quadrature_points);
      dealii::FEFaceValues<dim> on_face(mesh.mapping(),
                                        element,
                                        discretization.problem.face_quadrature,
                                        dealii::update_values |
                                          dealii::update_JxW_values);
      Column                    test    = Column::Zero(space.n_owned());
      double                    measure = 0;
      for (unsigned int k = 0; k < mesh.cells().size(); ++k)
        for (const unsigned int f : mesh.cells()[k]->face_indices())
          {
            const auto &cell = mesh.cells()[k];
            if (reaction.boundaries.count(tag_of(cell, f)) == 0)
              continue;
            at_dofs.reinit(cell);
            on_face.reinit(cell, f);
            for (unsigned int j = 0; j < element.n_dofs_per_face(f); ++j)
              {
                const unsigned int i = element.face_to_cell_index(j, f);
                const unsigned int component =
                  element.system_to_component_index(i).first;
                const double weight =
                  reaction.window ?
                    reaction.window(at_dofs.quadrature_point(i)) :
                    1.;
                if (component < reaction.direction.size() &&
                    space.dof(k, i) < space.n_owned())
                  test[space.dof(k, i)] =
                    -weight * reaction.direction[component];
                for (unsigned int q = 0;
                     q < on_face.n_quadrature_points && component == 0 &&
                     cell->is_locally_owned() && is_counted_from(cell, f);
                     ++q)
                  measure +=
                    weight * on_face.shape_value(i, q) * on_face.JxW(q);
              }
          }

      measure = space.communicator().sum(measure);
      require(measure > 0,
              "The output ",
              reaction.name,
              " covers no part of the boundary. Check its boundary ids",
              reaction.window ? " and its place." : ".");
      space.distribute(test);
      return reaction.window ? Column(test / measure) : test;
    }
  } // namespace

  template <int dim>
  Matrix
  reaction_tests(const Discretization<dim> &discretization)
  {
    const auto &reactions = discretization.problem.reactions;
    Matrix      tests(discretization.space.n_owned(), reactions.size());
    for (Index k = 0; k < tests.cols(); ++k)
      tests.col(k) = reaction_test(discretization, reactions[k]);
    return tests;
  }

  template Matrix
  reaction_tests(const Discretization<1> &);
  template Matrix
  reaction_tests(const Discretization<2> &);
  template Matrix
  reaction_tests(const Discretization<3> &);
} // namespace dtm::internal
