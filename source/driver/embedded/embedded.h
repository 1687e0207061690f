// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/embedded/host_call.h"
#include "driver/pictures/lattice.h"
#include "driver/results/summary.h"

// The programs' tasks as functions, without a dimension and without result
// files, for a host such as Python. Threads may share every object.
namespace dtm::internal
{
  /** Values by `Section/Key`. */
  using Entries = std::map<std::string, std::string>;

  /** What a program's `main` gives to run(). One of the two may be null. */
  struct Program
  {
    std::shared_ptr<const Application<2>> in_2d;
    std::shared_ptr<const Application<3>> in_3d;
  };

  /** What a host must know to ask, and to lay out the answers. */
  struct Description
  {
    Summary            summary;
    unsigned int       dimension    = 0;
    unsigned int       n_components = 0;
    std::vector<Field> pictured_fields;
    unsigned int       n_frames = 0;

    /** Empty for a steady problem. */
    std::vector<double> times;

    /** What the user's entries ask for. */
    Request usual_request;

    /** Those that the user has set, with absolute paths. */
    Entries entries;
  };

  /** Answers queries: a case in full, or a reduced model. */
  class Answerer
  {
  public:
    virtual ~Answerer() = default;

    /** Gets some answers in their order and, if there is a Request::frame, a
     * picture of each. */
    using Receiver = std::function<void(const std::vector<Answer> &,
                                        const std::vector<Picture> &)>;

    /**
     * Answers each column of the @p parameters.
     * @throws InputError for a probe that is no point.
     */
    virtual void
    answer(const MatrixView &parameters,
           Request           request,
           Messages         &messages,
           const Receiver   &receive) = 0;

    /** Of the pictures. It builds the mesh. */
    virtual Connectivity
    connectivity(Messages &messages) = 0;

    Description about;
  };

  /** A reduced model with the program that it belongs to. */
  class EmbeddedModel : public Answerer
  {
  public:
    /** The @p programs must be new: an application remembers the files that it
     * has read. */
    static std::shared_ptr<EmbeddedModel>
    load(const std::vector<Program>  &programs,
         const std::filesystem::path &path,
         Entries                      entries,
         Messages                    &messages);

    virtual void
    save(const std::filesystem::path &path, Messages &messages) const = 0;
  };

  /** A program with its settings. */
  class EmbeddedCase : public Answerer
  {
  public:
    /** The @p name may lack its `dtm-`, and the @p file may be empty. It is
     * read now, and never again. */
    static std::shared_ptr<EmbeddedCase>
    open(const std::vector<Program>  &programs,
         const std::string           &name,
         const std::filesystem::path &file,
         const Entries               &entries,
         Messages                    &messages);

    /** With @p more entries. Snapshots wait in the output directory, as a
     * program's do. */
    virtual std::shared_ptr<EmbeddedModel>
    train(const Entries &more, Messages &messages) const = 0;

    /**
     * Starts from the @p model, unless that is null. Returns a summary with the
     * optimum, and the search's model if there is one.
     */
    virtual std::pair<Summary, std::shared_ptr<EmbeddedModel>>
    optimize(const Entries                        &more,
             const std::shared_ptr<EmbeddedModel> &model,
             Messages                             &messages) const = 0;
  };
} // namespace dtm::internal
