#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

#include "lightpath/time.h"

namespace lightpath {

// A thread that runs `job` at once and then repeatedly, until it is destroyed. The job returns how
// long to pause before its next run.
inline std::jthread Repeat(std::function<Duration()> job) {
  return std::jthread([job = std::move(job)](const std::stop_token& stop) {
    std::mutex mutex;  // It guards nothing: only this kind of wait can be ended by a stop token.
    std::unique_lock lock(mutex);
    std::condition_variable_any never;
    while (!never.wait_for(lock, stop, job(), [&] { return stop.stop_requested(); })) {
    }
  });
}

}  // namespace lightpath
