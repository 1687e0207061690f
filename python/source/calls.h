// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/embedded/host_call.h"

#include <pybind11/pybind11.h>

#include <functional>

// How the library's work, messages and errors reach Python.
namespace dtm::python
{
  /** A file's name need not be UTF-8, and messages quote them. */
  pybind11::str
  text_of(const std::string &bytes);

  /**
   * Runs @p work without the GIL, and stops it on Ctrl-C. Its warnings become
   * Python's. If it @p is_verbose, its progress goes to `sys.stderr`.
   */
  void
  call_library(bool                                             is_verbose,
               const std::function<void(internal::Messages &)> &work);

  /** For pybind11::register_local_exception_translator(). */
  void
  translate_error(std::exception_ptr error);
} // namespace dtm::python
