#include "hal/netconf/waiting.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

namespace lightpath::netconf {
namespace {

using std::chrono::milliseconds;
using std::chrono::steady_clock;

Duration Silence(int socket) {
  tcp_info info{};
  socklen_t size = sizeof(info);
  const bool known = getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &size) == 0 &&
                     info.tcpi_state == TCP_ESTABLISHED;
  return known ? milliseconds(info.tcpi_last_data_recv) : Duration::max();
}

}  // namespace

EventFd::EventFd() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {}

EventFd::~EventFd() {
  if (descriptor_ >= 0) close(descriptor_);
}

void EventFd::Set() const { eventfd_write(descriptor_, 1); }

void EventFd::Clear() const {
  eventfd_t count = 0;
  eventfd_read(descriptor_, &count);
}

bool EventFd::is_set() const { return Await({descriptor_}, Time()); }

bool Await(std::initializer_list<int> descriptors, Time deadline) {
  std::vector<pollfd> polled;
  for (const int descriptor : descriptors) polled.push_back({descriptor, POLLIN, 0});
  for (;;) {
    const Time now = steady_clock::now();
    const Duration left = std::clamp<Time>(deadline, now, now + std::chrono::hours(1)) - now;
    const auto wait = static_cast<int>(std::chrono::ceil<milliseconds>(left).count());
    if (poll(polled.data(), polled.size(), wait) > 0) return true;
    if (steady_clock::now() >= deadline) return false;
  }
}

Watchdog::Watchdog(int socket, Duration patience, const EventFd* stop, Time deadline) {
  // Without an eventfd the thread could not be stopped, so the libraries' own time-outs must do.
  if (done_.descriptor() < 0) return;
  thread_ = std::thread([=, this] {
    const int stopped = stop != nullptr ? stop->descriptor() : -1;
    bool overdue = false;
    for (Duration silence{}; !overdue;) {
      const Time until = std::min(deadline, steady_clock::now() + patience - silence);
      if (Await({done_.descriptor(), stopped}, until)) break;
      silence = Silence(socket);
      overdue = silence >= patience || until == deadline;
    }
    if (done_.is_set()) return;
    timed_out_ = overdue;
    shutdown(socket, SHUT_RDWR);
  });
}

Watchdog::~Watchdog() {
  done_.Set();
  if (thread_.joinable()) thread_.join();
}

}  // namespace lightpath::netconf
