// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/expression.h>
#include <dtm/driver/settings.h>
#include <dtm/geometry/mesh_file.h>

// Entries of a .prm file that speak of a mesh's boundaries and materials.

namespace dtm::internal
{
  using Ids = std::set<unsigned int>;

  /** The boundaries or the materials of a mesh. */
  struct Labels
  {
    /** "boundary" or "material". */
    std::string                kind;
    std::map<std::string, Ids> ids_by_label;

    /** The ids of faces inside the mesh, which need no condition. */
    Ids interior = {};

    /** The sets that would be labels too, if an entry named them. */
    std::vector<std::string> spare = {};

    /** As RawMesh::aliases. */
    std::map<std::string, std::string> aliases = {};

    /** But for the interior ones. */
    Ids
    all() const;

    /** For names and numbers between commas, from the entry @p path. */
    Ids
    find(const std::string &list, const std::string &path) const;

    /** Such as `2 (inlet)`. */
    std::string
    describe(unsigned int id) const;
  };

  /** The pieces "key: value" between semicolons. A key may be missing. */
  std::vector<std::pair<std::string, std::string>>
  keyed_pieces(const std::string &text);

  /** The words of an entry that may be labels: a list's, or its pieces' keys.
   */
  std::set<std::string>
  labels_in(const std::string &text, bool is_list);

  /** x, y and perhaps z, then the parameters. */
  std::vector<std::string>
  variables_of(unsigned int dim, const ParameterBox &box);

  /** Hands out each id once, so that each has exactly one condition. */
  class Claims
  {
  public:
    Claims(const Settings &settings, Labels labels)
      : settings(settings)
      , labels(std::move(labels))
    {
    }

    /** For an entry that is a list of labels. */
    Ids
    list(const std::string &path);

    /** Throws an InputError if one of these entries has named interior faces.
     */
    void
    require_outer(const std::vector<std::string> &paths) const;

    /**
     * For an entry of pieces "labels: formulas". One without labels takes all
     * the ids that the others leave.
     */
    std::map<unsigned int, Expression>
    formulas(const std::string              &path,
             const std::vector<std::string> &variables,
             unsigned int                    n_values);

    bool
    empty() const
    {
      return owners.empty();
    }

    /** Throws an InputError, with the entries to use, if an id is left. */
    void
    require_all(const std::string &entries) const;

  private:
    Ids
    claim(const Ids &ids, const std::string &path);

    const Settings                     &settings;
    Labels                              labels;
    std::map<unsigned int, std::string> owners;
  };

  /** The formulas' values. Throws an InputError unless the first n are finite.
   */
  const double *
  finite_values(const Expression &formulas,
                unsigned int      n,
                const double     *x,
                unsigned int      dim,
                const Parameter  &mu,
                const char       *path);
} // namespace dtm::internal
