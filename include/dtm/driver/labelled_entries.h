// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/expression.h>
#include <dtm/driver/settings.h>

// Entries of a .prm file that speak of a mesh's boundaries and materials.

namespace dtm
{
  /**
   * The boundaries or the materials of a mesh, by the numbers and names that
   * its file gives them. MeshApplication::outline() has both.
   */
  class Labels
  {
  public:
    using Ids = std::set<unsigned int>;

    Labels() = default;

    /** @p kind is the word for them in messages: "boundary" or "material". */
    Labels(std::string kind, std::map<std::string, Ids> ids_by_label)
      : kind(std::move(kind))
      , ids_by_label(std::move(ids_by_label))
    {
    }

    /** All ids but the interior ones. */
    Ids
    all() const;

    /** Whether a boundary lies inside the mesh, and so needs no condition. */
    bool
    is_interior(const unsigned int id) const
    {
      return interior.count(id) > 0;
    }

    /**
     * The ids of a @p list of names and numbers between commas.
     * @throws InputError for an unknown one. It names the entry @p path.
     */
    Ids
    find(const std::string &list, const std::string &path) const;

    /** For a message, such as `2 (inlet)`. */
    std::string
    describe(unsigned int id) const;

  private:
    template <int dim>
    friend class MeshApplication;
    friend class Claims;

    const Ids &
    look_up(const std::string &word, const std::string &path) const;

    std::string                kind;
    std::map<std::string, Ids> ids_by_label;
    Ids                        interior;

    /** The sets that would be labels too, if an entry named them. */
    std::vector<std::string> spare;

    /** Other names of labels, in capitals. */
    std::map<std::string, std::string> aliases;
  };

  /**
   * Reads the entries that give boundaries or materials their conditions, and
   * sees to it that each id has exactly one.
   * @code
   * dtm::Claims boundaries(settings, outline(settings).boundaries);
   * const auto walls  = boundaries.list("Boundaries/Wall");
   * const auto values = boundaries.formulas("Boundaries/Value", 2, box, 1);
   * boundaries.require_all("Boundaries/Wall or Value");
   * @endcode
   * Reading throws an InputError for an unknown label, a faulty formula, or an
   * id that an earlier entry has claimed.
   */
  class Claims
  {
  public:
    /** The @p settings must outlive this object. */
    Claims(const Settings &settings, Labels labels)
      : settings(settings)
      , labels(std::move(labels))
    {
    }

    /** The ids of an entry that is a list of labels. */
    Labels::Ids
    list(const std::string &path);

    /**
     * Each id's formulas, for an entry of pieces "labels: formulas" between
     * semicolons. A piece without labels takes all the ids that the others
     * leave. Each has @p n_values formulas, in the @p dim coordinates x, y and
     * z and the parameters of the @p box.
     */
    std::map<unsigned int, Expression>
    formulas(const std::string  &path,
             unsigned int        dim,
             const ParameterBox &box,
             unsigned int        n_values);

    /** The same pieces with their text as it is, for a syntax of your own. */
    std::vector<std::pair<Labels::Ids, std::string>>
    pieces(const std::string &path);

    /** Whether no entry so far has claimed an id. */
    bool
    empty() const
    {
      return owners.empty();
    }

    /** @throws InputError if one of these entries has named interior faces. */
    void
    require_outer(const std::vector<std::string> &paths) const;

    /** @throws InputError, with the @p entries to use, if an id is left. */
    void
    require_all(const std::string &entries) const;

  private:
    Labels::Ids
    claim(const Labels::Ids &ids, const std::string &path);

    const Settings                     &settings;
    Labels                              labels;
    std::map<unsigned int, std::string> owners;
  };
} // namespace dtm
