// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/explorer/explorer.h"

#include "base/box/unit_box.h"
#include "base/text/text.h"
#include "driver/installation.h"
#include "driver/pictures/sampled_points.h"
#include "driver/pictures/visibility.h"
#include "driver/results/answer_json.h"
#include "online/online_model.h"

#include <nlohmann/json.hpp>

namespace dtm::internal
{
  namespace
  {
    constexpr const char *binary_type = "application/octet-stream";

    template <typename Number>
    std::string
    bytes_of(const Number *numbers, const std::size_t n)
    {
      return {reinterpret_cast<const char *>(numbers), n * sizeof(Number)};
    }

    /** The centre, the two far corners, and the middle of each side. */
    std::vector<Parameter>
    extremes_of(const ParameterBox &box)
    {
      std::vector<Parameter> extremes(3, box.center());
      for (unsigned int d = 0; d < box.size(); ++d)
        {
          extremes[1][d] = extremes.emplace_back(box.center())[d] =
            box[d].lower;
          extremes[2][d] = extremes.emplace_back(box.center())[d] =
            box[d].upper;
        }
      return extremes;
    }

    /** None if the shape map refuses @p mu, as the answer's status then says.
     */
    template <int dim>
    Picture
    shape_if_any(const Lattice<dim> &lattice, const Parameter &mu)
    {
      try
        {
          Picture picture = lattice.shape(mu);
          return picture.points.allFinite() ? picture : Picture();
        }
      catch (const std::runtime_error &)
        {
          return {};
        }
    }

    std::map<std::string, Website::Reply>
    files_of_the_page()
    {
      const std::map<std::string, std::string> types{
        {".html", "text/html"},
        {".css", "text/css"},
        {".js", "text/javascript"}};
      std::map<std::string, Website::Reply> files;
      for (const std::filesystem::path name : {"index.html",
                                               "explorer.css",
                                               "explorer.js",
                                               "chart.js",
                                               "controls.js",
                                               "picture.js",
                                               "raster.js",
                                               "server.js"})
        files[name == "index.html" ? "/" : "/" + name.string()] = {
          types.at(name.extension()) + "; charset=utf-8",
          read_bytes(
            installed_file("explorer/page" / name), "installed file", 1)};
      return files;
    }
  } // namespace

  template <int dim>
  Explorer<dim>::Explorer(Case<dim>               &current,
                          const ReducedModel<dim> &model,
                          const Summary           &summary,
                          Parameter                start)
    : current(current)
    , model(model)
    , summary(summary)
    , start(std::move(start))
    , request{current.request().options}
    , discretization(current.full_model().discretization())
    , lattice(discretization, Lattice<dim>::Extent::corners_of_triangles)
    , basis(lattice.part_of(model.field_basis(current.full_model())))
    , extent(dim, 2)
  {
    Index first = 0;
    for (const Field &field : pictured_fields(current.problem()))
      {
        const Index n = field.n_components;
        views.push_back(
          {n > 1 ? '|' + field.name + '|' : field.name, first, n});
        for (Index c = 0; c < n && n > 1; ++c)
          views.push_back({n == dim ? concat(field.name, '_', "xyz"[c]) :
                                      concat(field.name, '_', c),
                           first + c,
                           1});
        first += n;
      }

    extent.col(0).fill(std::numeric_limits<double>::infinity());
    extent.col(1) = -extent.col(0);
    for (const Parameter &mu : extremes_of(summary.box))
      if (const Matrix points = shape_if_any(lattice, mu).points;
          points.size() > 0)
        {
          extent.col(0) = extent.col(0).cwiseMin(points.rowwise().minCoeff());
          extent.col(1) = extent.col(1).cwiseMax(points.rowwise().maxCoeff());
        }

    // Faults of the kernel or the options show now, before there are threads.
    model.solve_batch({summary.box.center()}, request.options);
  }

  template <int dim>
  Website
  Explorer<dim>::site()
  {
    Website site{files_of_the_page(), {}};
    site.files["/model"]     = {"application/json", description()};
    const auto &triangles    = lattice.connectivity.triangles;
    site.files["/triangles"] = {binary_type,
                                bytes_of(triangles.data(), triangles.size())};

    const auto ask = [this](const auto member) {
      return [this, member](const std::string &text) {
        return (this->*member)(Question(
          text, summary.box, n_frames(discretization.problem), views.size()));
      };
    };
    site.questions = {{"/reduced", ask(&Explorer::reduced_picture)},
                      {"/full", ask(&Explorer::full_picture)},
                      {"/outputs", ask(&Explorer::outputs)}};
    return site;
  }

  template <int dim>
  std::string
  Explorer<dim>::description() const
  {
    const Problem<dim> &problem = discretization.problem;
    auto json = nlohmann::ordered_json::parse(head_as_json(summary));
    for (unsigned int d = 0; d < summary.box.size(); ++d)
      json["parameters"][d]["logarithmic"] = spans_decades(summary.box[d]);
    for (const View &view : views)
      json["views"].push_back(view.name);
    json["outputs"] = summary.output_names;
    json["start"]   = start;
    json["frames"]  = n_frames(problem);
    json["in_time"] = is_in_time(problem);
    json["deforms"] = dim > 1 && problem.fields.front().is_displacement;
    json["lower"]   = std::vector(extent.col(0).begin(), extent.col(0).end());
    json["upper"]   = std::vector(extent.col(1).begin(), extent.col(1).end());
    json["window"]  = current.settings.numbers("Report/Window");
    return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  }

  template <int dim>
  Website::Reply
  Explorer<dim>::reduced_picture(const Question &question)
  {
    const Parameter &mu = question.parameters.front();
    std::unique_lock lock(reduced_mutex);
    if (!last_reduced || last_reduced->mu != mu)
      last_reduced = std::make_shared<Answer>(
        reduced_answers(current, model, request, {{mu, ""}}, 0).front());
    const auto answer = last_reduced;
    lock.unlock();
    return reply(question,
                 *answer,
                 answer->result.has_solution() ?
                   lattice.picture(mu, question.frame, basis, answer->result) :
                   shape_if_any(lattice, mu));
  }

  template <int dim>
  Website::Reply
  Explorer<dim>::full_picture(const Question &question)
  {
    const Parameter      &mu = question.parameters.front();
    const std::lock_guard lock(full_mutex);
    // Of a run in time, one frame is kept.
    const bool is_run = is_in_time(discretization.problem);
    if (!last_full || last_full->mu != mu ||
        (is_run && last_full_frame != question.frame))
      last_full =
        full_answers(current, {{}, {}, false, question.frame}, {{mu, ""}}, 0)
          .front();
    last_full_frame = question.frame;
    return reply(
      question,
      *last_full,
      last_full->result.has_solution() ?
        lattice.picture(mu,
                        question.frame,
                        last_full->solutions.at(is_run ? 0 : question.frame)) :
        Picture());
  }

  template <int dim>
  Website::Reply
  Explorer<dim>::outputs(const Question &question) const
  {
    Request without_history = request;
    without_history.options.with_history =
      without_history.options.with_gradients = false;
    std::vector<Query> queries;
    for (const Parameter &mu : question.parameters)
      queries.push_back({mu, ""});
    std::string text;
    for (const Answer &answer :
         reduced_answers(current, model, without_history, queries, 0))
      AnswerJson(summary).append(answer, text += text.empty() ? '[' : ',');
    // As JSON, the library would spend milliseconds to compress it.
    return {binary_type, text + ']'};
  }

  template <int dim>
  Website::Reply
  Explorer<dim>::reply(const Question &question,
                       const Answer   &answer,
                       Picture         picture) const
  {
    const View &view = views[question.view];
    Column      values;
    double      magnification = 0;
    Matrix      sampled(dim, 0);
    if (picture.values.size() > 0)
      {
        const auto rows =
          picture.values.middleRows(view.first, view.n_components);
        values = view.n_components > 1 ?
                   Column(rows.colwise().norm().transpose()) :
                   Column(rows.row(0).transpose());
        if (question.is_deformed &&
            discretization.problem.fields.front().is_displacement)
          if (const double largest =
                picture.values.topRows(dim).cwiseAbs().maxCoeff();
              largest > 0)
            {
              magnification = magnification_of(discretization, largest);
              picture.points += magnification * picture.values.topRows(dim);
            }
        sampled = sampled_points(model.online_model().rules.front(), answer.mu);
      }

    // Single precision is enough once the offsets are gone.
    const double lowest  = values.size() > 0 ? values.minCoeff() : 0,
                 highest = values.size() > 0 ? values.maxCoeff() : 0;
    std::string head     = nlohmann::json{
      {"points", picture.points.cols()},
      {"values", values.size()},
      {"sampled", sampled.cols()},
      {"lowest", lowest},
      {"highest", highest},
      {"magnification",
           magnification}}.dump();
    head.back() = ',';
    AnswerJson(summary).append(answer, head += "\"answer\":");
    head += '}';
    head.resize((head.size() + 3) / 4 * 4, ' ');

    const auto     length = std::uint32_t(head.size());
    Website::Reply reply{binary_type, bytes_of(&length, 1) + head};
    const auto     append = [&](const Eigen::MatrixXf &numbers) {
      reply.body += bytes_of(numbers.data(), numbers.size());
    };
    const Column middle = extent.rowwise().mean();
    const double size   = (extent.col(1) - extent.col(0)).norm();
    for (const Matrix *points : {&picture.points, &sampled})
      if (points->size() > 0)
        append(((points->colwise() - middle) / size).cast<float>());
    append(
      ((values.array() - lowest) / (highest > lowest ? highest - lowest : 1))
        .cast<float>());
    return reply;
  }

  template class Explorer<1>;
  template class Explorer<2>;
  template class Explorer<3>;
} // namespace dtm::internal
