// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/embedded/open_case.h"

namespace dtm::internal
{
  /** An EmbeddedModel, with its dimension. */
  template <int dim>
  class ModelInDimension final : public EmbeddedModel
  {
  public:
    /** The @p model's problem may refer to the case, and to any @p origin. */
    ModelInDimension(std::shared_ptr<OpenCase<dim>>       open,
                     const Description                   &description,
                     ReducedModel<dim>                    model,
                     std::shared_ptr<const EmbeddedModel> origin = {});

    void
    answer(const MatrixView &parameters,
           Request           request,
           Messages         &messages,
           const Receiver   &receive) override;

    Connectivity
    connectivity(Messages &messages) override;

    void
    save(const std::filesystem::path &path, Messages &messages) const override;

    const std::shared_ptr<OpenCase<dim>>       open;
    const std::shared_ptr<const EmbeddedModel> origin;
    const ReducedModel<dim>                    model;

  private:
    std::vector<Picture>
    pictures(const std::vector<Answer> &answers, unsigned int frame);

    /** As Lattice::part_of() gives it, once a picture is asked for. */
    Matrix basis;

    const bool has_thread_limit;
  };
} // namespace dtm::internal
