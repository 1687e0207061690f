// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/application.h>
#include <dtm/driver/shape_entries.h>
#include <dtm/geometry/raw_mesh.h>

namespace dtm::internal
{
  /** What a problem must know of its mesh. A model file remembers it. */
  struct MeshOutline
  {
    dealii::ReferenceCell cell_type;
    Labels                boundaries;
    Labels                materials;
  };

  /** A program whose mesh, parameters and shape map come from the user. */
  template <int dim>
  class MeshApplication : public Application<dim>
  {
  public:
    void
    declare(Settings &settings) const override;

    unsigned int
    dimension(const Settings &settings) const override;

    void
    make_mesh(const Settings             &settings,
              dealii::Triangulation<dim> &triangulation) const override;

  protected:
    /** Without a file, the entry Mesh/Shape chooses the mesh. */
    virtual void
    make_shape(const Settings             &settings,
               dealii::Triangulation<dim> &triangulation) const = 0;

    MeshOutline
    outline(const Settings &settings) const;

    void
    add_shape(const Settings &settings, Problem<dim> &problem) const;

  private:
    MeshLabels
    build(const Settings             &settings,
          dealii::Triangulation<dim> &triangulation) const;

    const MeshFile &
    file(const Settings &settings) const;

    mutable std::map<std::string, MeshFile> files;
    mutable bool                            has_compared_files = false;
  };
} // namespace dtm::internal
