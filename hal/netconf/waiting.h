// How a device's thread waits: never for ever, and never past being told to stop.
#pragma once

#include <atomic>
#include <initializer_list>
#include <thread>

#include "lightpath/time.h"

namespace lightpath::netconf {

// A flag that poll() can wait for.
class Bell {
 public:
  Bell();
  Bell(const Bell&) = delete;
  Bell& operator=(const Bell&) = delete;
  ~Bell();

  void Ring() const;
  void Clear() const;
  bool rung() const;
  int descriptor() const { return descriptor_; }

 private:
  const int descriptor_;
};

// Until one of the descriptors can be read; negative ones are passed over. False at the deadline.
bool Await(std::initializer_list<int> descriptors, Time deadline);

// The libraries block, with time-outs of their own choosing. While this lives, it shuts the socket
// down, which ends any such call, once nothing has come in for `patience`, `stop` has rung, or the
// deadline has passed.
class Watchdog {
 public:
  Watchdog(int socket, Duration patience, const Bell* stop, Time deadline = kNever);
  ~Watchdog();

  bool timed_out() const { return timed_out_; }

 private:
  Bell done_;
  std::atomic<bool> timed_out_ = false;
  std::thread thread_;
};

}  // namespace lightpath::netconf
