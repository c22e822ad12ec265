#include "tasks/web/server.hpp"

#include <arpa/inet.h>
#include <httplib.h>

#include <charconv>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/cell/sections.hpp"

namespace cellflow::web {
namespace {

using httplib::Request;
using httplib::Response;

constexpr std::pair<std::string_view, std::string_view> page_files[] = {
#include <fmt/format.h>

#include "page_files.inc"
};

const char* media_type(std::string_view file) {
    if (file.ends_with(".html")) return "text/html; charset=utf-8";
    if (file.ends_with(".svg")) return "image/svg+xml";
    return file.ends_with(".css") ? "text/css; charset=utf-8" : "text/javascript; charset=utf-8";
}

bool is_loopback(const std::string& host) { return is_local_endpoint("tcp://" + host + ":0"); }

std::string without_brackets(const std::string& host) {
    return host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
}

/// Guards against DNS rebinding: a foreign web page can point its own host name at this server. Its requests then
/// carry that name in the Host header.
bool is_our_host(const std::string& header, const std::string& bound) {
    const std::string host = lowered(header.ends_with(']') ? header : header.substr(0, header.rfind(':')));
    if (is_loopback(host) || is_loopback(bound)) return is_loopback(host);
    char own_name[256] = "";
    gethostname(own_name, sizeof own_name - 1);
    in6_addr address{};
    return host == lowered(bound) || host == lowered(own_name) || inet_pton(AF_INET, host.c_str(), &address) == 1 ||
           inet_pton(AF_INET6, without_brackets(host).c_str(), &address) == 1;
}

/// cpp-httplib would compress a plain body with Brotli at its highest quality, which takes over a second for a trend.
/// It sends the content of a provider as it is.
void set_uncompressed(Response& response, std::string body, const char* type) {
    const std::size_t size = body.size();
    response.set_content_provider(
        size, type, [text = std::move(body)](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
            return offset + length <= text.size() && sink.write(text.data() + offset, length);
        });
}

void answer(Response& response, const std::optional<std::string>& json) {
    response.status = json ? 200 : 404;
    set_uncompressed(response, json.value_or(R"({"error":"there is no such meter or output"})"), "application/json");
}

void add_routes(httplib::Server& server, const Observer& observer) {
    server.Get("/api/values", [&](const Request&, Response& response) { answer(response, observer.values()); });
    server.Get("/api/points", [&](const Request&, Response& response) { answer(response, observer.points()); });
    server.Get("/api/factors", [&](const Request& request, Response& response) {
        answer(response, observer.factors(request.get_param_value("meter")));
    });
    server.Get("/api/trend", [&](const Request& request, Response& response) {
        const std::int64_t since = std::clamp(std::atoll(request.get_param_value("since").c_str()), 0LL, 1LL << 60);
        answer(response, observer.trend(request.get_param_value("meter"), request.get_param_value("output"), since));
    });
    server.Get("/metrics", [&](const Request&, Response& response) {
        set_uncompressed(response, observer.metrics(), "text/plain; version=0.0.4; charset=utf-8");
    });
    for (const auto& file : page_files) {
        server.Get(file.first == "index.html" ? "/" : "/" + std::string(file.first),
                   [&](const Request&, Response& response) {
                       set_uncompressed(response, std::string(file.second), media_type(file.first));
                   });
    }
}

void restrict_access(httplib::Server& server, const std::string& bound) {
    server.set_default_headers(
        {{"Content-Security-Policy", "default-src 'self'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"},
         {"X-Content-Type-Options", "nosniff"},
         {"Cache-Control", "no-store"}});
    server.set_pre_routing_handler([bound](const Request& request, Response& response) {
        const bool reads = request.method == "GET" || request.method == "HEAD";
        if (reads && is_our_host(request.get_header_value("Host"), bound))
            return httplib::Server::HandlerResponse::Unhandled;
        response.status = reads ? 403 : 405;
        response.set_content(reads ? "This server does not go by that name.\n" : "This server is read-only.\n",
                             "text/plain");
        return httplib::Server::HandlerResponse::Handled;
    });
    // An open connection would hold one of the few threads, and a handful of pages would hold them all.
    server.set_keep_alive_max_count(1);
    server.set_keep_alive_timeout(1);
    server.set_read_timeout(2);
    server.set_write_timeout(2);
    server.new_task_queue = [] { return new httplib::ThreadPool(16); };
    // The library's default options would let a second server share the port without an error.
    server.set_socket_options([](int socket) {
        const int yes = 1;
        setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
}

}  // namespace

struct Server::State {
    httplib::Server server;
    std::string host;
    int port = -1;
    std::thread listener;
};

Server::Server(const std::string& address, const Observer& observer) : state_(std::make_unique<State>()) {
    State& state = *state_;
    const std::size_t colon = address.rfind(':');
    state.host = colon == address.npos || colon == 0 ? "127.0.0.1" : address.substr(0, colon);
    const char* const end = address.data() + address.size();
    if (std::from_chars(address.data() + (colon + 1), end, state.port).ptr != end || state.port < 0 ||
        state.port > 65535) {
        refuse("expected a port or ADDRESS:PORT, but got '{}'", printable(address));
    }
    restrict_access(state.server, state.host);
    add_routes(state.server, observer);
    const std::string host = without_brackets(state.host);
    const bool bound = state.port == 0 ? (state.port = state.server.bind_to_any_port(host)) > 0
                                       : state.server.bind_to_port(host, state.port);
    if (!bound) fail("cannot listen on {}:{}: {}", state.host, state.port, std::strerror(errno));
    state.listener = std::thread([&state] { state.server.listen_after_bind(); });
    while (!state.server.is_running()) std::this_thread::yield();  // until then, `stop` would do nothing
}

Server::~Server() {
    state_->server.stop();
    state_->listener.join();
}

std::string Server::url() const {
    return fmt::format("http://{}:{}/", state_->host == "0.0.0.0" ? "127.0.0.1" : state_->host, state_->port);
}

}  // namespace cellflow::web
