// SPDX-License-Identifier: LGPL-2.1-or-later

#include "calls.h"

#include <dtm/base/errors.h>

#include "base/system/interruption.h"
#include "base/text/text.h"

namespace dtm::python
{
  namespace py = pybind11;

  namespace
  {
    /** No `std::exception`, so that the library lets it pass. */
    struct PythonHasRaised
    {
    };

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

    void
    issue_warnings(const internal::Messages &messages)
    {
      // The first level is the package's own function.
      for (const std::string &warning : messages.warnings)
        py::module_::import("warnings")
          .attr("warn")(text_of(warning), error_class("DtmWarning"), 2);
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
    internal::Messages            messages;
    std::exception_ptr            failure;
    const internal::Interruptible by_python([&] {
      const py::gil_scoped_acquire gil;
      try
        {
          if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
          show_progress(is_verbose, messages);
        }
      catch (const py::error_already_set &)
        {
          failure = std::current_exception();
          throw PythonHasRaised();
        }
    });

    try
      {
        const py::gil_scoped_release without_gil;
        work(messages);
      }
    catch (const PythonHasRaised &)
      {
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
  translate_error(
    std::exception_ptr error) // NOLINT(performance-unnecessary-value-param)
  {
    const auto raise = [](const char *name, const std::string &message) {
      PyErr_SetObject(error_class(name).ptr(), text_of(message).ptr());
    };
    try
      {
        std::rethrow_exception(error);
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
