// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/explorer/local_server.h"
#include "driver/explorer/question.h"
#include "driver/pictures/lattice.h"
#include "driver/results/summary.h"

#include <mutex>

namespace dtm::internal
{
  /**
   * The page of the task `explore`, and the answers to its questions, which
   * doc/architecture.md lists. A full solve does not hold up the others.
   */
  template <int dim>
  class Explorer
  {
  public:
    /** The page begins at the parameter @p start. The references must outlive
     * it. */
    Explorer(Case<dim>               &current,
             const ReducedModel<dim> &model,
             const Summary           &summary,
             Parameter                start);

    /** It refers to this object. */
    Website
    site();

  private:
    /** What can give the colours: one row of Picture::values, or the length of
     * several. */
    struct View
    {
      std::string name;
      Index       first;
      Index       n_components;
    };

    std::string
    description() const;

    Website::Reply
    reduced_picture(const Question &question);

    Website::Reply
    full_picture(const Question &question);

    Website::Reply
    outputs(const Question &question) const;

    /** The @p picture may be empty. */
    Website::Reply
    reply(const Question &question,
          const Answer   &answer,
          Picture         picture) const;

    Case<dim>                 &current;
    const ReducedModel<dim>   &model;
    const Summary             &summary;
    const Parameter            start;
    const Request              request;
    const Discretization<dim> &discretization;
    const Lattice<dim>         lattice;
    const Matrix               basis;
    std::vector<View>          views;

    /** The corners of a box around the shapes. Points are sent in its units,
     * from its middle. */
    Matrix extent;

    /** Each is kept, since a change of the view or the frame asks for it again.
     */
    std::mutex                    reduced_mutex;
    std::shared_ptr<const Answer> last_reduced;
    std::mutex                    full_mutex;
    std::optional<Answer>         last_full;
    unsigned int                  last_full_frame = 0;
  };
} // namespace dtm::internal
