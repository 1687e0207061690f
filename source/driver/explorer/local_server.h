// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <functional>
#include <map>
#include <string>

namespace dtm::internal
{
  /** All that a server answers with. */
  struct Website
  {
    struct Reply
    {
      std::string type;
      std::string body;
    };

    /** For GET, by their paths. */
    std::map<std::string, Reply> files;

    /**
     * For POST. Each takes a text in JSON, on any thread. The message of an
     * exception goes back as plain text.
     */
    std::map<std::string, std::function<Reply(const std::string &)>> questions;
  };

  /**
   * Serves the @p site to this machine, and to no page of another site, until
   * the process ends. With the @p port 0, it takes any free one. Once it
   * listens, it calls @p announce with its address.
   * @throws InputError if it cannot have the port.
   */
  void
  serve_locally(const Website                                  &site,
                unsigned int                                    port,
                const std::function<void(const std::string &)> &announce);
} // namespace dtm::internal
