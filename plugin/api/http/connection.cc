#include "plugin/api/http/connection.h"

#include <netdb.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include <absl/strings/numbers.h>

#include "control/network/address.h"
#include "plugin/base/access/audit.h"

namespace lightpath::api {
namespace {

constexpr Duration kWriteTimeout = std::chrono::seconds(30);
constexpr Duration kLinger = std::chrono::milliseconds(500);
constexpr int kPollMs = 100;

Time Now() { return std::chrono::steady_clock::now(); }

}  // namespace

HttpConnection::HttpConnection(Descriptor socket, const std::atomic<bool>& stopping)
    : socket_(std::move(socket)), stopping_(stopping) {
  fcntl(socket_.get(), F_SETFL, O_NONBLOCK);
  fcntl(socket_.get(), F_SETFD, FD_CLOEXEC);
}

HttpConnection::~HttpConnection() {
  if (tls_ != nullptr && SSL_is_init_finished(tls_) == 1) SSL_shutdown(tls_);
  SSL_free(tls_);
  // To close with input unread would reset the connection, and the client might lose the answer.
  shutdown(socket_.get(), SHUT_WR);
  const Time deadline = Now() + kLinger;
  while (Await(POLLIN, deadline) && recv(socket_.get(), buffer_.data(), buffer_.size(), 0) > 0) {
  }
}

bool HttpConnection::Await(short event, Time deadline) const {
  pollfd wanted{socket_.get(), event, 0};
  while (!stopping_ && Now() < deadline) {
    if (poll(&wanted, 1, kPollMs) > 0) return true;
  }
  return false;
}

template <class Call>
size_t HttpConnection::Retry(short plain_event, Time deadline, Call call) {
  for (;;) {
    ERR_clear_error();
    const auto result = call();
    if (result > 0) return result;
    short event = plain_event;
    if (tls_ != nullptr) {
      const int error = SSL_get_error(tls_, static_cast<int>(result));
      if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) return 0;
      event = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else if (result == 0 || (errno != EAGAIN && errno != EINTR)) {
      return 0;
    }
    if (!Await(event, deadline)) return 0;
  }
}

bool HttpConnection::Handshake(const TlsContents& tls, Duration timeout) {
  tls_ = SSL_new(tls.context.get());
  if (tls_ == nullptr || SSL_set_fd(tls_, socket_.get()) != 1) return false;
  if (Retry(POLLIN, Now() + timeout, [this] { return SSL_accept(tls_); }) > 0) return true;
  if (const auto verdict = SSL_get_verify_result(tls_); verdict != X509_V_OK) {
    HostPort peer;
    get_remote_ip_and_port(peer.host, peer.port);
    AuditRefusal({.peer = peer.ToString()}, "a connection",
                 absl::UnauthenticatedError(X509_verify_cert_error_string(verdict)));
  }
  return false;
}

std::string HttpConnection::CommonName() const {
  const X509* certificate = tls_ == nullptr ? nullptr : SSL_get0_peer_certificate(tls_);
  if (certificate == nullptr) return "";
  const X509_NAME* subject = X509_get_subject_name(certificate);
  const int at = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
  unsigned char* text = nullptr;
  const int size = at < 0 ? -1
                          : ASN1_STRING_to_UTF8(
                                &text, X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, at)));
  if (size < 0) return "";
  std::string name(reinterpret_cast<char*>(text), size);
  OPENSSL_free(text);
  return name;
}

void HttpConnection::Allow(size_t bytes, Duration time) {
  allowed_ = bytes;
  deadline_ = Now() + time;
}

bool HttpConnection::HasRequest() {
  if (!unread_.empty()) return true;
  unread_ = {buffer_.data(), Retry(POLLIN, deadline_, [this] {
               return tls_ != nullptr
                          ? SSL_read(tls_, buffer_.data(), static_cast<int>(buffer_.size()))
                          : recv(socket_.get(), buffer_.data(), buffer_.size(), 0);
             })};
  return !unread_.empty();
}

bool HttpConnection::is_writable() const {
  pollfd state{socket_.get(), POLLRDHUP, 0};
  return !stopping_ && poll(&state, 1, 0) <= 0;
}

ssize_t HttpConnection::read(char* data, size_t size) {
  if (allowed_ == 0 || !HasRequest()) return -1;
  const size_t count = unread_.copy(data, std::min(size, allowed_));
  unread_.remove_prefix(count);
  allowed_ -= count;
  return static_cast<ssize_t>(count);
}

ssize_t HttpConnection::write(const char* data, size_t size) {
  for (std::string_view rest(data, size); !rest.empty();) {
    const size_t piece = std::min(rest.size(), size_t{1} << 18);
    const size_t written = Retry(POLLOUT, Now() + kWriteTimeout, [&] {
      return tls_ != nullptr ? SSL_write(tls_, rest.data(), static_cast<int>(piece))
                             : send(socket_.get(), rest.data(), piece, MSG_NOSIGNAL);
    });
    if (written == 0) return -1;
    rest.remove_prefix(written);
  }
  return static_cast<ssize_t>(size);
}

void HttpConnection::get_remote_ip_and_port(std::string& ip, int& port) const {
  sockaddr_storage storage{};
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof(storage);
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> service{};
  if (getpeername(socket_.get(), address, &size) == 0 &&
      getnameinfo(address, size, host.data(), host.size(), service.data(), service.size(),
                  NI_NUMERICHOST | NI_NUMERICSERV) == 0 &&
      absl::SimpleAtoi(service.data(), &port)) {
    ip = address->sa_family == AF_INET6 ? "[" + std::string(host.data()) + "]" : host.data();
  }
}

}  // namespace lightpath::api
