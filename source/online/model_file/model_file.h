// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/field_basis.h"
#include "online/reduced_data.h"

// The format is described in doc/model_file.md.
namespace dtm::internal
{
  constexpr unsigned int model_format_version = 7;

  void
  write_model_file(const std::filesystem::path &path,
                   const ReducedData           &data,
                   const FieldBasis            &fields);

  /** An open model file. Every fault of the file is an InputError. */
  class ModelFile
  {
  public:
    explicit ModelFile(const std::filesystem::path &path);

    const Provenance &
    provenance() const
    {
      return header;
    }

    /** Also checks that the model belongs to the completed @p problem. */
    template <int dim>
    ReducedData
    read_online_part(const Problem<dim> &problem) const;

    /** On the given cells, or on all if that is null. */
    FieldBasis
    read_fields(const ReducedData            &data,
                unsigned int                  dofs_per_cell,
                const std::vector<CellLabel> *labels = nullptr) const;

  private:
    std::filesystem::path path;
    Hdf5File              file;
    Provenance            header;
    unsigned int          format_version = 0;

    /** What else the header says of the model. */
    ReducedData stated;
  };

  /** Such as `viscosity is "1", but here it is "2"`. Empty if they agree. */
  std::string
  first_difference(const std::map<std::string, std::string> &stored,
                   const std::map<std::string, std::string> &current);

  /** Throws an InputError that names the entry in which two signatures differ.
   */
  void
  require_same_problem(const std::map<std::string, std::string> &stored,
                       const std::map<std::string, std::string> &current,
                       const std::string                        &subject);
} // namespace dtm::internal
