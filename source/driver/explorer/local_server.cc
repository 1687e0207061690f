// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/explorer/local_server.h"

#include <dtm/base/errors.h>

#ifdef DTM_WITH_HTTPLIB
#include <httplib.h>

#include <optional>

namespace dtm::internal
{
  namespace
  {
    constexpr const char *loopback        = "127.0.0.1";
    constexpr std::size_t largest_request = 65536;

    struct Refusal
    {
      int         status;
      std::string reason;
    };

    /** By the head of a request, so that a refused body is never read. */
    std::optional<Refusal>
    refusal_of(const httplib::Request &request)
    {
      // Another name for this address may be a foreign site's. Any port will
      // do, since a tunnel changes it.
      static const std::regex local(R"((127\.0\.0\.1|localhost)(:[0-9]{1,5})?)",
                                    std::regex::icase);
      const std::string       host = request.get_header_value("Host");
      if (request.get_header_value_count("Host") != 1 ||
          !std::regex_match(host, local))
        return {{403, "Open the address that the program has printed."}};
      if (request.has_header("Origin") &&
          request.get_header_value("Origin") != "http://" + host)
        return {{403, "Only the explorer's own page may ask."}};

      std::size_t head = 0;
      for (const auto &[name, value] : request.headers)
        head += name.size() + value.size();
      if (head > largest_request)
        return {{431, "The request's headers are too long."}};
      if (request.method == "GET" || request.method == "HEAD")
        return {};
      if (request.method != "POST")
        return {{405, "Use GET or POST."}};
      if (!request.has_header("Content-Length") ||
          request.has_header("Transfer-Encoding") ||
          request.has_header("Content-Encoding"))
        return {{411, "Send a plain body, with its length."}};
      if (std::strtoull(request.get_header_value("Content-Length").c_str(),
                        nullptr,
                        10) > largest_request)
        return {
          {413, concat("A request may have ", largest_request, " bytes.")}};
      // No foreign form can send this type.
      if (request.get_header_value("Content-Type")
            .rfind("application/json", 0) != 0)
        return {{415, "Send application/json."}};
      return {};
    }

    void
    refuse(const Refusal &refusal, httplib::Response &response)
    {
      response.status = refusal.status;
      response.set_content(refusal.reason, "text/plain; charset=utf-8");
    }

    void
    answer(const Website          &site,
           const httplib::Request &request,
           httplib::Response      &response)
    {
      const auto send = [&](const Website::Reply &reply) {
        response.set_content(reply.body, reply.type);
      };
      try
        {
          if (request.method != "POST" && site.files.count(request.path) > 0)
            send(site.files.at(request.path));
          else if (request.method == "POST" &&
                   site.questions.count(request.path) > 0)
            send(site.questions.at(request.path)(request.body));
          else
            refuse({404, "There is no such page."}, response);
        }
      catch (const InputError &error)
        {
          refuse({400, error.what()}, response);
        }
      catch (const std::exception &error)
        {
          refuse({500, error.what()}, response);
        }
    }
  } // namespace

  void
  serve_locally(const Website                                  &site,
                const unsigned int                              port,
                const std::function<void(const std::string &)> &announce)
  {
    using Handled = httplib::Server::HandlerResponse;
    httplib::Server server;
    // What follows a refused head must not pass for the next request.
    server.set_keep_alive_max_count(1);
    server.set_payload_max_length(largest_request);
    server.set_tcp_nodelay(true);
    // By default, a second server could share the port.
    server.set_socket_options([](const socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
    });
    server.set_default_headers({{"Content-Security-Policy",
                                 "default-src 'self'; img-src data:; base-uri "
                                 "'none'; frame-ancestors 'none'"},
                                {"Cross-Origin-Resource-Policy", "same-origin"},
                                {"X-Content-Type-Options", "nosniff"},
                                {"Cache-Control", "no-store"}});
    server.set_pre_routing_handler(
      [](const httplib::Request &request, httplib::Response &response) {
        const auto refusal = refusal_of(request);
        if (refusal)
          refuse(*refusal, response);
        return refusal ? Handled::Handled : Handled::Unhandled;
      });
    const httplib::Server::Handler route = [&](const auto &request,
                                               auto       &response) {
      answer(site, request, response);
    };
    server.Get(".{0,64}", route).Post(".{0,64}", route);

    const int bound =
      port == 0 ? server.bind_to_any_port(loopback) :
                  (server.bind_to_port(loopback, int(port)) ? int(port) : -1);
    require(bound > 0,
            "Cannot listen on port ",
            port,
            ": ",
            std::generic_category().message(errno),
            ". Set Explore/Port to another, or to 0 for any free one.");
    announce(concat("http://", loopback, ':', bound, '/'));
    if (!server.listen_after_bind())
      throw ComputationError("The server has lost its socket.");
  }
} // namespace dtm::internal

#else

void
dtm::internal::serve_locally(const Website &,
                             unsigned int,
                             const std::function<void(const std::string &)> &)
{
  throw InputError("This build has no server. Install libcpp-httplib-dev and "
                   "pkgconf, and build again.");
}

#endif
