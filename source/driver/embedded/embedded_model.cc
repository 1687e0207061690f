// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/embedded/embedded_model.h"

#include "online/model_file/model_file.h"

namespace dtm::internal
{
  template <int dim>
  ModelInDimension<dim>::ModelInDimension(
    std::shared_ptr<OpenCase<dim>>       open_,
    const Description                   &description,
    ReducedModel<dim>                    model_,
    std::shared_ptr<const EmbeddedModel> origin)
    : open(std::move(open_))
    , origin(std::move(origin))
    , model(std::move(model_))
    , has_thread_limit(open->current.settings.count("Threads") > 0)
  {
    about = description;
    add_model(open->current, model, about.summary);
    // Faults of the kernel or the options show now, and not at the first query.
    typename ReducedModel<dim>::Workspace(model, about.usual_request.options);
  }

  template <int dim>
  void
  ModelInDimension<dim>::answer(const MatrixView &parameters,
                                Request           request,
                                Messages         &messages,
                                const Receiver   &receive)
  {
    check_request(about, request);
    std::optional<HostCall>    call;
    std::optional<ThreadLimit> threads;
    if (request.needs_mesh() || (has_thread_limit && parameters.cols() > 1))
      {
        call.emplace(messages);
        threads.emplace(open->current.settings.count("Threads"));
      }
    request.options.with_history |= request.needs_mesh();

    const unsigned int in_the_cache = 512 * n_threads();
    const Index        block =
      request.frame ?
               16 :
               std::min(in_the_cache, answers_per_block(about.times.size()));
    for (Index first = 0; first < parameters.cols(); first += block)
      {
        std::vector<Query> queries(std::min(block, parameters.cols() - first));
        for (std::size_t k = 0; k < queries.size(); ++k)
          queries[k].mu.assign(parameters.col(first + Index(k)).begin(),
                               parameters.col(first + Index(k)).end());
        const auto answers = reduced_answers(
          open->current, model, request, std::move(queries), first);
        receive(answers,
                request.frame ? pictures(answers, *request.frame) :
                                std::vector<Picture>());
      }
  }

  template <int dim>
  std::vector<Picture>
  ModelInDimension<dim>::pictures(const std::vector<Answer> &answers,
                                  const unsigned int         frame)
  {
    const Lattice<dim> &lattice = open->lattice();
    if (basis.size() == 0)
      basis = lattice.part_of(model.field_basis(open->current.full_model()));
    std::vector<Picture> found;
    found.reserve(answers.size());
    for (const Answer &answer : answers)
      found.push_back(
        answer.result.has_solution() ?
          lattice.picture(answer.mu, frame, basis, answer.result) :
          Picture());
    return found;
  }

  template <int dim>
  Connectivity
  ModelInDimension<dim>::connectivity(Messages &messages)
  {
    const HostCall call(messages);
    return open->lattice().connectivity;
  }

  template <int dim>
  void
  ModelInDimension<dim>::save(const std::filesystem::path &path,
                              Messages                    &messages) const
  {
    const HostCall call(messages);
    model.save(path);
  }

  namespace
  {
    template <int dim>
    std::shared_ptr<EmbeddedModel>
    load_in(const std::shared_ptr<OpenCase<dim>> &open, const std::string &home)
    {
      Case<dim>  &current = open->current;
      Description about   = open->describe();
      // With its fields, for the file may be gone when they are needed.
      const auto model =
        ReducedModel<dim>::load(current.model_path(), current.problem());
      current.settings.set("Model file", about.entries["Model file"] = home);
      repeat_warnings(model.info(), current.log);
      return std::make_shared<ModelInDimension<dim>>(open, about, model);
    }
  } // namespace

  std::shared_ptr<EmbeddedModel>
  EmbeddedModel::load(const std::vector<Program>  &programs,
                      const std::filesystem::path &path,
                      Entries                      entries,
                      Messages                    &messages)
  {
    const HostCall    call(messages);
    auto              signature = ModelFile(path).provenance().signature;
    const std::string name      = signature["problem"];
    const Program    &program =
      find_program(programs,
                   name,
                   concat("The model ",
                          path,
                          " belongs to the problem \"",
                          name,
                          "\", whose code only its own program has."));
    // A copy of a model looks for the mesh beside the original.
    const std::string home =
      entries.emplace("Model file", std::filesystem::absolute(path))
        .first->second;
    entries["Model file"] = std::filesystem::absolute(path);
    return open_in_its_dimension(
      program, CommandLine("solve", "", entries), [&](const auto &open) {
        return load_in(open, home);
      });
  }

  template class ModelInDimension<2>;
  template class ModelInDimension<3>;
} // namespace dtm::internal
