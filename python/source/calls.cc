// SPDX-License-Identifier: LGPL-2.1-or-later

#include "calls.h"

#include <dtm/base/errors.h>

#include "base/text/text.h"

#include "without_gil.h"

namespace dtm::python
{
  namespace py = pybind11;

  namespace
  {
    py::object
    error_class(const char *name)
    {
      return py::module_::import("dtm.errors").attr(name);
    }

    void
    show_progress(const bool is_verbose, internal::Messages &messages)
    {
      for (const std::string &line : std::exchange(messages.progress, {}))
        if (is_verbose)
          py::print(text_of(line),
                    py::arg("end")   = "",
                    py::arg("flush") = true,
                    py::arg("file") =
                      py::module_::import("sys").attr("stderr"));
    }

    /** That of the nearest frame outside the package. */
    int
    callers_level()
    {
      int level = 1;
      for (py::object frame = py::module_::import("sys").attr("_getframe")();
           !frame.is_none() && frame.attr("f_globals")
                                 .attr("get")("__package__")
                                 .equal(py::str("dtm"));
           frame = frame.attr("f_back"))
        ++level;
      return level;
    }

    void
    issue_warnings(const internal::Messages &messages)
    {
      for (const std::string &warning : messages.warnings)
        py::module_::import("warnings")
          .attr("warn")(
            text_of(warning), error_class("DtmWarning"), callers_level());
    }
  } // namespace

  py::str
  text_of(const std::string &bytes)
  {
    return py::reinterpret_steal<py::str>(PyUnicode_DecodeUTF8(
      bytes.data(), py::ssize_t(bytes.size()), "surrogateescape"));
  }

  void
  call_library(const bool                                       is_verbose,
               const std::function<void(internal::Messages &)> &work)
  {
    internal::Messages messages;
    std::exception_ptr failure;
    try
      {
        without_gil([&] { work(messages); },
                    [&] {
                      if (PyErr_CheckSignals() != 0)
                        throw py::error_already_set();
                      show_progress(is_verbose, messages);
                    });
      }
    catch (const std::exception &)
      {
        failure = std::current_exception();
      }
    show_progress(is_verbose, messages);
    issue_warnings(messages);
    if (failure)
      std::rethrow_exception(failure);
  }

  void
  translate_error(std::exception_ptr error)
  {
    const auto raise = [](const char *name, const std::string &message) {
      PyErr_SetObject(error_class(name).ptr(), text_of(message).ptr());
    };
    try
      {
        std::rethrow_exception(std::move(error));
      }
    catch (const InputError &fault)
      {
        raise("InputError", fault.what());
      }
    catch (const InvertedCellError &fault)
      {
        raise("InvertedCellError", fault.what());
      }
    catch (const ComputationError &fault)
      {
        raise("ComputationError", fault.what());
      }
    catch (const dealii::ExceptionBase &fault)
      {
        raise("ComputationError", internal::message_of(fault));
      }
  }
} // namespace dtm::python
