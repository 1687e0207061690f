// SPDX-License-Identifier: LGPL-2.1-or-later

#include "answer_table.h"

#include "calls.h"

namespace dtm::python
{
  namespace py = pybind11;
  using namespace py::literals;
  using internal::concat;

  namespace
  {
    constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

    double
    entry_of(const std::vector<double> &values, const std::size_t i)
    {
      return i < values.size() ? values[i] : not_a_number;
    }

    py::object
    status_array(const std::vector<std::uint8_t> &statuses)
    {
      py::list names;
      for (int status = 0; status <= int(Status::inaccurate); ++status)
        names.append(to_string(Status(status)));
      return py::array(names).attr("take")(py::array_t<std::uint8_t>(
        py::ssize_t(statuses.size()), statuses.data()));
    }
  } // namespace

  GrowingArray::GrowingArray(const std::size_t                        n_rows,
                             const std::initializer_list<std::size_t> shape)
    : extents{n_rows}
  {
    std::size_t size = n_rows;
    for (const std::size_t extent : shape)
      size *= extents.at(rank++) = extent;
    numbers.reserve(size);
  }

  void
  GrowingArray::add(const std::vector<double> &values, const std::size_t n)
  {
    const std::size_t end = numbers.size() + n;
    numbers.insert(
      numbers.end(), values.data(), values.data() + std::min(n, values.size()));
    numbers.resize(end, not_a_number);
  }

  void
  GrowingArray::add(const std::vector<std::vector<double>> &lists,
                    const std::size_t                       i,
                    const std::size_t                       n)
  {
    if (i < lists.size())
      add(lists[i], n);
    else
      add({}, n);
  }

  py::object
  GrowingArray::release(const bool is_single)
  {
    if (is_single && rank == 1)
      return py::float_(numbers.front());
    const py::array::ShapeContainer shape(extents.begin() + (is_single ? 1 : 0),
                                          extents.begin() + rank);
    // To copy a few numbers is quicker than to hand them over.
    if (numbers.size() < 1000)
      return py::array_t<double>(shape, numbers.data());
    using Numbers     = std::vector<double>;
    auto *const owned = new Numbers(std::move(numbers));
    return py::array_t<double>(
      shape, owned->data(), py::capsule(owned, [](void *vector) {
        delete static_cast<Numbers *>(vector);
      }));
  }

  AnswerTable::AnswerTable(const internal::Description &about,
                           const internal::Request     &request,
                           const std::size_t            n_rows,
                           const std::size_t            n_points)
    : about(about)
    , request(request)
    , n_rows(n_rows)
    , n_points(n_points)
    , n_parameters(about.summary.box.size())
    , n_modes(about.summary.model ? about.summary.model->modes : 0)
    , n_times(request.options.with_history ? about.times.size() : 0)
    , mu(n_rows, {n_parameters})
    , error_bound(n_rows)
    , error_lower_bound(n_rows)
    , estimate(n_rows)
    , seconds(n_rows)
    , coefficients(n_rows, {n_modes})
  {
    const auto make = [n_rows](std::initializer_list<std::size_t> shape) {
      return GrowingArray(n_rows, shape);
    };
    for (std::size_t i = 0; i < about.summary.output_names.size(); ++i)
      {
        outputs.push_back(make({}));
        output_bounds.push_back(make({}));
        if (request.options.with_gradients)
          gradients.push_back(make({n_parameters}));
        if (n_times > 0)
          output_histories.push_back(make({n_times}));
      }
    if (request.options.with_gradients)
      coefficient_gradients = make({n_modes, n_parameters});
    if (n_times > 0)
      coefficient_history = make({n_times, n_modes});
    if (!request.probes.empty())
      probes = make({request.probes.size(), about.n_components});
    if (probes && n_times > 0)
      probe_history =
        make({n_times, request.probes.size(), about.n_components});
    if (!request.frame)
      return;
    points = make({n_points, about.dimension});
    for (const Field &field : about.pictured_fields)
      fields.push_back(field.n_components > 1 ?
                         make({n_points, field.n_components}) :
                         make({n_points}));
  }

  void
  AnswerTable::add(const internal::Answer &answer)
  {
    const QueryResult &result = answer.result;
    if (result.status != Status::ok)
      messages.emplace_back(statuses.size(), result.message);
    for (std::size_t i = 0; i < answer.probes.size(); ++i)
      if (answer.probes[i].empty() && lost_probes.count++ == 0)
        lost_probes = {1, statuses.size(), internal::listed(request.probes[i])};
    statuses.push_back(std::uint8_t(result.status));
    iterations.push_back(result.iterations);

    mu.add(answer.mu, n_parameters);
    error_bound.add(result.error_bound);
    error_lower_bound.add(result.error_lower_bound);
    estimate.add(result.estimate);
    seconds.add(result.seconds);
    coefficients.add(result.coefficients, n_modes);
    for (std::size_t i = 0; i < outputs.size(); ++i)
      {
        outputs[i].add(entry_of(result.outputs, i));
        output_bounds[i].add(entry_of(result.output_bounds, i));
      }
    for (std::size_t i = 0; i < gradients.size(); ++i)
      gradients[i].add(result.gradients, i, n_parameters);
    for (std::size_t i = 0; i < n_modes && coefficient_gradients; ++i)
      coefficient_gradients->add(result.coefficient_gradients, i, n_parameters);
    if (probes)
      add_probes(answer.probes, *probes);
    if (n_times > 0)
      add_history(answer);
  }

  void
  AnswerTable::add_history(const internal::Answer &answer)
  {
    const History &history = answer.result.history;
    for (std::size_t i = 0; i < output_histories.size(); ++i)
      output_histories[i].add(history.outputs, i, n_times);
    // Those of the lift follow each time's modes.
    const std::size_t stride = history.coefficients.size() / n_times;
    for (std::size_t k = 0; k < n_times; ++k)
      {
        for (std::size_t i = 0; i < n_modes; ++i)
          coefficient_history->add(
            entry_of(history.coefficients, k * stride + i));
        if (probe_history && answer.result.has_solution())
          add_probes(answer.probe_history.at(k), *probe_history);
        else if (probe_history)
          add_probes({}, *probe_history);
      }
  }

  void
  AnswerTable::add_probes(const std::vector<std::vector<double>> &found,
                          GrowingArray                           &array) const
  {
    for (std::size_t i = 0; i < request.probes.size(); ++i)
      array.add(found, i, about.n_components);
  }

  void
  AnswerTable::add(const internal::Picture &picture)
  {
    const auto add_rows = [&](const internal::Matrix &matrix,
                              const internal::Index   first,
                              const internal::Index   n,
                              GrowingArray           &array) {
      for (internal::Index k = 0; k < internal::Index(n_points); ++k)
        for (internal::Index i = first; i < first + n; ++i)
          array.add(matrix.size() > 0 ? matrix(i, k) : not_a_number);
    };
    add_rows(picture.points, 0, about.dimension, *points);
    for (unsigned int f = 0, first = 0; f < fields.size();
         first += about.pictured_fields[f++].n_components)
      add_rows(picture.values,
               first,
               about.pictured_fields[f].n_components,
               fields[f]);
  }

  std::vector<std::string>
  AnswerTable::warnings() const
  {
    std::vector<std::string> found;
    if (!messages.empty())
      found.push_back((n_rows > 1 ? concat("Not ok: ",
                                           messages.size(),
                                           " of ",
                                           n_rows,
                                           " rows. The first is row ",
                                           messages[0].first,
                                           ": ") :
                                    "") +
                      messages[0].second);
    if (lost_probes.count > 0)
      found.push_back(
        concat("The probe (",
               lost_probes.message,
               ") lies outside the deformed domain",
               n_rows > 1 ? concat(" of row ", lost_probes.row) : "",
               ", and gives NaN",
               lost_probes.count > 1 ?
                 concat(", as do ", lost_probes.count - 1, " more") :
                 "",
               ". Move it inside."));
    return found;
  }

  py::dict
  AnswerTable::by_output(std::vector<GrowingArray> &arrays,
                         const bool                 is_single) const
  {
    py::dict named;
    for (std::size_t i = 0; i < arrays.size(); ++i)
      named[text_of(about.summary.output_names[i])] =
        arrays[i].release(is_single);
    return named;
  }

  py::tuple
  AnswerTable::release(const bool is_single)
  {
    py::object status, message, n_iterations;
    if (is_single)
      {
        status       = py::str(to_string(Status(statuses.front())));
        message      = text_of(messages.empty() ? "" : messages.front().second);
        n_iterations = py::int_(iterations.front());
      }
    else
      {
        status  = status_array(statuses);
        message = py::module_::import("numpy").attr("full")(
          n_rows, "", "dtype"_a = "object");
        for (const auto &[row, text] : messages)
          message[py::int_(row)] = text_of(text);
        n_iterations =
          py::array_t<unsigned int>(py::ssize_t(n_rows), iterations.data())
            .attr("astype")("int64");
      }

    const auto if_asked = [is_single](std::optional<GrowingArray> &array) {
      return array ? array->release(is_single) : py::none();
    };
    py::object slopes = py::none(), history = py::none(),
               named_fields = py::none();
    if (coefficient_gradients)
      slopes = by_output(gradients, is_single);
    if (n_times > 0)
      history = py::module_::import("dtm.answers")
                  .attr("History")(py::array_t<double>(py::ssize_t(n_times),
                                                       about.times.data()),
                                   by_output(output_histories, is_single),
                                   if_asked(coefficient_history),
                                   if_asked(probe_history));
    if (points)
      named_fields = py::dict();
    for (std::size_t f = 0; f < fields.size(); ++f)
      named_fields[text_of(about.pictured_fields[f].name)] =
        fields[f].release(is_single);

    return py::make_tuple(mu.release(is_single),
                          status,
                          message,
                          by_output(outputs, is_single),
                          by_output(output_bounds, is_single),
                          error_bound.release(is_single),
                          error_lower_bound.release(is_single),
                          estimate.release(is_single),
                          coefficients.release(is_single),
                          n_iterations,
                          seconds.release(is_single),
                          slopes,
                          if_asked(coefficient_gradients),
                          if_asked(probes),
                          history,
                          if_asked(points),
                          named_fields);
  }
} // namespace dtm::python
