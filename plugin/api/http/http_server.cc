#include "plugin/api/http/http_server.h"

#include <netinet/tcp.h>

#include <algorithm>
#include <atomic>
#include <list>
#include <thread>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/text.h"
#include "plugin/api/http/connection.h"
#include "plugin/api/http/exchange.h"

namespace lightpath::api {
namespace {

constexpr size_t kMaxConnections = 128;
constexpr size_t kMaxHeadBytes = 32 << 10;
constexpr Duration kIdleTimeout = std::chrono::seconds(10);
constexpr Duration kBodyTimeout = std::chrono::seconds(30);

// The exchange on this thread's connection. httplib passes its handlers no context of their own.
thread_local Exchange* current_exchange = nullptr;

// httplib parses requests and writes responses. The sockets and threads are ours.
//
// Written for cpp-httplib 0.11.4, of which it uses more than the public interface. On an upgrade,
// check the protected process_request and svr_sock_, and the methods of httplib::Stream that
// HttpConnection overrides. Check too that handlers still run on the thread that calls
// process_request, since current_exchange rests on that.
class Protocol final : public httplib::Server {
 public:
  Protocol() {
    set_payload_max_length(kMaxBodyBytes);
    set_keep_alive_timeout(std::chrono::duration_cast<std::chrono::seconds>(kIdleTimeout).count());
    set_keep_alive_max_count(1'000'000);
    // Its default would let a second daemon take half of the first one's connections.
    set_socket_options([](int socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    });
    set_pre_routing_handler([](const httplib::Request& request, httplib::Response& response) {
      return current_exchange->Begin(request, response) ? HandlerResponse::Unhandled
                                                        : HandlerResponse::Handled;
    });
    Post(R"([\s\S]*)", [](const httplib::Request& request, httplib::Response& response) {
      current_exchange->Finish(request, response);
    });
    set_error_handler([](const httplib::Request& /*request*/, httplib::Response& response) {
      current_exchange->ExplainRejection(response);
    });
  }

  using Server::process_request;
  // The listening socket. httplib must keep its copy of the number, or it ends every stream at
  // once.
  int listener() const { return svr_sock_; }
};

class ThreadedServer final : public HttpServer {
 public:
  explicit ThreadedServer(Site site) : site_(std::move(site)) {}

  absl::Status Start() {
    HostPort& address = site_.address;
    const int port = address.port == 0 ? protocol_.bind_to_any_port(address.BareHost())
                     : protocol_.bind_to_port(address.BareHost(), address.port) ? address.port
                                                                                : -1;
    if (port < 0) {
      return absl::UnavailableError(fmt::format("cannot listen on {}", address.ToString()));
    }
    address.port = port;
    listener_ = Descriptor(protocol_.listener());
    listen(listener_.get(), SOMAXCONN);
    acceptor_ = std::thread([this] { Accept(); });
    return absl::OkStatus();
  }

  ~ThreadedServer() override {
    stopping_ = true;
    if (!acceptor_.joinable()) return;
    shutdown(listener_.get(), SHUT_RDWR);
    acceptor_.join();
  }

  const HostPort& address() const override { return site_.address; }

 private:
  struct Worker {
    std::atomic<bool> done = false;
    std::atomic<bool> admitted = false;
    std::atomic<bool> leave = false;
    std::jthread thread;
  };

  // At the limit, the oldest connection that the gate has not admitted is closed, so that silent
  // ones keep nobody out. If all are admitted, the new one waits.
  void AwaitFreeConnection(std::list<Worker>& workers) const {
    for (; !stopping_; std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      workers.remove_if([](const Worker& worker) { return worker.done.load(); });
      if (workers.size() < kMaxConnections) return;
      const auto unadmitted = std::ranges::find_if(
          workers, [](const Worker& worker) { return !worker.admitted && !worker.leave; });
      if (unadmitted == workers.end() || workers.size() >= 2 * kMaxConnections) continue;
      unadmitted->leave = true;
      return;
    }
  }

  void Accept() {
    pthread_setname_np(pthread_self(), "http");
    std::list<Worker> workers;
    while (!stopping_) {
      Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC));
      if (socket.get() < 0) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        continue;
      }
      AwaitFreeConnection(workers);
      Worker& worker = workers.emplace_back();
      try {
        worker.thread = std::jthread([this, &worker, socket = std::move(socket)]() mutable {
          Serve(std::move(socket), worker);
          worker.done = true;
        });
      } catch (const std::system_error& error) {
        spdlog::warn("an HTTP connection is dropped: {}", error.what());
        workers.pop_back();
      }
    }
    for (Worker& worker : workers) worker.leave = true;
  }

  void Serve(Descriptor socket, Worker& worker) {
    const int on = 1;
    setsockopt(socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    HttpConnection connection(std::move(socket), worker.leave);
    const std::shared_ptr<const TlsContents> tls = site_.gate->tls();
    if (tls && !connection.Handshake(*tls, kIdleTimeout)) return;
    for (bool closed = false; !closed && !worker.leave;) {
      connection.Allow(kMaxHeadBytes, kIdleTimeout);
      if (!connection.HasRequest()) return;
      Exchange exchange(site_, connection.CommonName(), worker.admitted);
      current_exchange = &exchange;
      const bool answered =
          protocol_.process_request(connection, false, closed, [&](httplib::Request& request) {
            request.ranges.clear();
            request.headers.erase("Accept-Encoding");
            connection.Allow(kMaxBodyBytes + kMaxHeadBytes, kBodyTimeout);
          });
      closed = closed || !answered || !exchange.read_whole_request();
    }
  }

  Site site_;
  Protocol protocol_;
  Descriptor listener_;
  std::atomic<bool> stopping_ = false;
  std::thread acceptor_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const HostPort& listen,
                                                              std::shared_ptr<const Gate> gate,
                                                              std::vector<HttpRoute> routes) {
  auto server = std::make_unique<ThreadedServer>(Site{listen, std::move(gate), std::move(routes)});
  if (absl::Status started = server->Start(); !started.ok()) return started;
  return server;
}

}  // namespace lightpath::api
