// Waits for a device's thread. Each has a deadline, and ends when the thread is told to stop.
#pragma once

#include <atomic>
#include <initializer_list>
#include <thread>

#include "lightpath/time.h"

namespace lightpath::netconf {

// A flag that poll() can wait for.
class EventFd {
 public:
  EventFd();
  EventFd(const EventFd&) = delete;
  EventFd& operator=(const EventFd&) = delete;
  ~EventFd();

  void Set() const;
  void Clear() const;
  bool is_set() const;
  int descriptor() const { return descriptor_; }

 private:
  const int descriptor_;
};

// Waits until one of the descriptors can be read, ignoring negative ones. False at the deadline.
bool Await(std::initializer_list<int> descriptors, Time deadline);

// Bounds the blocking calls of libssh and libnetconf2, which choose their own time-outs. During its
// life it shuts the socket down, and so ends any such call, in three cases: nothing has arrived for
// `patience`, `stop` is set, or the deadline has passed.
class Watchdog {
 public:
  Watchdog(int socket, Duration patience, const EventFd* stop, Time deadline = kNever);
  ~Watchdog();

  bool timed_out() const { return timed_out_; }

 private:
  EventFd done_;
  std::atomic<bool> timed_out_ = false;
  std::thread thread_;
};

}  // namespace lightpath::netconf
