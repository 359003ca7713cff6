// What a device has reported to its observer, kept for another thread to wait on.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <utility>

#include <absl/status/statusor.h>

#include "control/base/mutex.h"
#include "lightpath/time.h"

namespace lightpath {

// The state and history of the connection to a device.
struct Contact {
  void OnHeard() {
    if (!std::exchange(contact, absl::OkStatus()).ok()) ++connections;
  }
  void OnLost(const absl::Status& why) {
    contact = why;
    ++losses;
  }

  absl::Status contact = absl::UnknownError("nothing has been heard yet");
  size_t connections = 0;
  size_t losses = 0;
};

// `News` derives from Contact.
template <class News>
class SharedNews {
 public:
  template <class Change>
  void Update(Change change) {
    const MutexLock lock(mutex_);
    change(news_);
    changed_.NotifyAll();
  }

  absl::StatusOr<News> AwaitFirstContact() {
    const MutexLock lock(mutex_);
    while (news_.connections + news_.losses == 0) changed_.Wait(mutex_);
    if (!news_.contact.ok()) return news_.contact;
    return news_;
  }

  bool Await(const std::function<bool(const News&)>& condition, Duration patience) {
    const MutexLock lock(mutex_);
    const Time deadline = std::chrono::steady_clock::now() + patience;
    while (!condition(news_)) {
      if (!changed_.WaitUntil(mutex_, deadline)) return condition(news_);
    }
    return true;
  }

  News Get() {
    const MutexLock lock(mutex_);
    return news_;
  }

 private:
  Mutex mutex_;
  ConditionVariable changed_;
  News news_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace lightpath
