#pragma once

#include <httplib.h>

#include <array>
#include <atomic>
#include <memory>
#include <string>

#include "lightpath/time.h"
#include "plugin/base/access/tls.h"
#include "plugin/base/process/descriptor.h"

namespace lightpath::api {

// One client's socket, with or without TLS. httplib's own streams limit neither the time nor the
// size of a request as a whole, and cannot take new certificates. Written for cpp-httplib 0.11.4.
class HttpConnection final : public httplib::Stream {
 public:
  // All waiting ends soon after `stopping` is set.
  HttpConnection(Descriptor socket, const std::atomic<bool>& stopping);
  ~HttpConnection() override;

  bool Handshake(const TlsContents& tls, Duration timeout);
  // The common name of the client's certificate; empty if it has shown none.
  std::string CommonName() const;

  // Sets how many more bytes may be read, and for how long from now. Reads beyond that fail.
  void Allow(size_t bytes, Duration time);
  // Waits, within that allowance, for the first byte of a request.
  bool HasRequest();

  bool is_readable() const override { return true; }
  // Whether the client is still there.
  bool is_writable() const override;
  ssize_t read(char* data, size_t size) override;
  ssize_t write(const char* data, size_t size) override;
  void get_remote_ip_and_port(std::string& ip, int& port) const override;
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  // httplib only compares this with FD_SETSIZE, which does not bind us.
  socket_t socket() const override { return 0; }

 private:
  // Repeats a call on the socket until it need not wait. Returns 0 if it fails or time runs out.
  template <class Call>
  size_t Retry(short plain_event, Time deadline, Call call);
  bool Await(short event, Time deadline) const;

  const Descriptor socket_;
  const std::atomic<bool>& stopping_;
  SSL* tls_ = nullptr;
  size_t allowed_ = 0;
  Time deadline_;
  std::array<char, 16384> buffer_;
  std::string_view unread_;
};

}  // namespace lightpath::api
