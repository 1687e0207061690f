// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/version.h>

#include "base/text/text.h"

#include <pybind11/stl.h>

#include "answer_table.h"
#include "calls.h"
#include "programs.h"
#include "without_gil.h"

namespace dtm::python
{
  namespace py = pybind11;
  using internal::Answerer;
  using internal::EmbeddedCase;
  using internal::EmbeddedModel;
  using internal::Entries;
  using internal::Messages;

  namespace
  {
    using Numbers =
      py::array_t<double, py::array::c_style | py::array::forcecast>;

    /** What @p work returns, by call_library(). */
    template <typename Work>
    auto
    result_of(const bool is_verbose, const Work &work)
    {
      std::invoke_result_t<Work, Messages &> result;
      call_library(is_verbose,
                   [&](Messages &messages) { result = work(messages); });
      return result;
    }

    void
    require_rows(const Numbers &rows, const ParameterBox &box)
    {
      const auto n = py::ssize_t(box.size());
      if (rows.ndim() == 0 ?
            n != 1 :
            rows.ndim() > 2 || rows.shape(rows.ndim() - 1) != n)
        throw InputError(
          internal::concat("The parameters have the shape ",
                           std::string(py::str(rows.attr("shape"))),
                           ". Give one row of shape (",
                           n,
                           ",) or an array of shape (rows, ",
                           n,
                           "), for ",
                           internal::join(box.names()),
                           '.'));
    }

    py::tuple
    answer(Answerer                 &answerer,
           const Numbers            &rows,
           const std::optional<bool> with_gradients,
           const std::optional<std::vector<std::vector<double>>> &probes,
           const bool                                             with_history,
           const bool                                             with_fields,
           const std::optional<long>                              frame)
    {
      const internal::Description &about = answerer.about;
      require_rows(rows, about.summary.box);
      internal::Request request = about.usual_request;
      request.options.with_gradients =
        with_gradients.value_or(request.options.with_gradients);
      request.options.with_history = with_history;
      if (probes)
        request.probes = *probes;
      if (with_fields || frame)
        {
          const long n      = about.n_frames,
                     wanted = frame.value_or(about.times.empty() ? 0 : -1);
          internal::require(-n <= wanted && wanted < n,
                            "There is no frame ",
                            wanted,
                            ". They go from 0 to ",
                            n - 1,
                            '.');
          request.frame = (wanted + n) % n;
        }

      const Eigen::Map<const internal::Matrix> parameters(
        rows.data(),
        about.summary.box.size(),
        rows.ndim() == 2 ? rows.shape(0) : 1);
      std::optional<AnswerTable> table;
      call_library(false, [&](Messages &messages) {
        table.emplace(about,
                      request,
                      parameters.cols(),
                      request.frame ? answerer.connectivity(messages).n_points :
                                      0);
        answerer.answer(parameters,
                        request,
                        messages,
                        [&](const auto &answers, const auto &pictures) {
                          for (const internal::Answer &one : answers)
                            table->add(one);
                          for (const internal::Picture &picture : pictures)
                            table->add(picture);
                        });
        for (std::string &warning : table->warnings())
          messages.warnings.push_back(std::move(warning));
      });
      return table->release(rows.ndim() < 2);
    }

    py::object
    triangles(Answerer &answerer)
    {
      const auto corners = result_of(false, [&](Messages &messages) {
        return answerer.connectivity(messages).triangles;
      });
      return py::array_t<std::uint32_t>({corners.size() / 3, std::size_t(3)},
                                        corners.data())
        .attr("astype")("int64");
    }

    py::dict
    entries_of(const Answerer &answerer)
    {
      py::dict entries;
      for (const auto &[path, value] : answerer.about.entries)
        entries[text_of(path)] = text_of(value);
      return entries;
    }

    void
    define_module(py::module_ &module)
    {
      py::register_local_exception_translator(translate_error);
      py::module_::import("atexit").attr("register")(
        py::cpp_function(stop_other_threads));
      module.attr("version") = version();

      py::class_<Answerer, std::shared_ptr<Answerer>>(module, "Answerer")
        .def("answer", answer)
        .def("triangles", triangles)
        .def("entries", entries_of)
        .def(
          "output_names",
          [](const Answerer &self) { return self.about.summary.output_names; })
        .def("summary", [](const Answerer &self) {
          return head_as_json(self.about.summary);
        });

      py::class_<EmbeddedModel, Answerer, std::shared_ptr<EmbeddedModel>>(
        module, "Model")
        .def(py::init([](const std::string &path, const Entries &entries) {
          return result_of(false, [&](Messages &messages) {
            return EmbeddedModel::load(all_programs(), path, entries, messages);
          });
        }))
        .def("save", [](const EmbeddedModel &self, const std::string &path) {
          call_library(false,
                       [&](Messages &messages) { self.save(path, messages); });
        });

      py::class_<EmbeddedCase, Answerer, std::shared_ptr<EmbeddedCase>>(module,
                                                                        "Case")
        .def(py::init([](const std::string &name,
                         const std::string &file,
                         const Entries     &entries) {
          return result_of(false, [&](Messages &messages) {
            return EmbeddedCase::open(
              all_programs(), name, file, entries, messages);
          });
        }))
        .def("train",
             [](const EmbeddedCase &self,
                const Entries      &more,
                const bool          is_verbose) {
               return result_of(is_verbose, [&](Messages &messages) {
                 return self.train(more, messages);
               });
             })
        .def("optimize",
             [](const EmbeddedCase                   &self,
                const Entries                        &more,
                const std::shared_ptr<EmbeddedModel> &start,
                const bool                            is_verbose) {
               const auto found =
                 result_of(is_verbose, [&](Messages &messages) {
                   return self.optimize(more, start, messages);
                 });
               return std::pair(head_as_json(found.first), found.second);
             });
    }
  } // namespace
} // namespace dtm::python

PYBIND11_MODULE(_core, module)
{
  dtm::python::define_module(module);
}
