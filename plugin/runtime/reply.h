// How the result of an Engine method gets from the engine's thread back to the caller's.
#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <tuple>
#include <type_traits>
#include <utility>

#include <absl/status/statusor.h>

#include "control/engine/engine.h"

namespace lightpath::runtime {

inline absl::Status Stopping() { return absl::UnavailableError("the daemon is stopping"); }
inline absl::Status ExpiredInQueue() {
  return absl::DeadlineExceededError("the deadline passed while the request was queued");
}

// How long a caller waits for its answer: until the deadline, or until it has cancelled the call.
struct Patience {
  // NOLINTNEXTLINE(google-explicit-constructor): a deadline alone is the usual case.
  Patience(Time until, std::function<bool()> is_cancelled = nullptr)
      : deadline(until), cancelled(std::move(is_cancelled)) {}

  Time deadline;
  std::function<bool()> cancelled;  // The caller's thread asks it now and then.
  std::string caller;               // Who it is, for the events that the call causes.
};

// The sending end of a call's result. One that is dropped unsent, as when the engine stops, sends
// UNAVAILABLE.
template <class Result>
class Reply {
 public:
  ~Reply() { Send(Stopping()); }

  std::future<Result> future() { return promise_.get_future(); }
  void Send(Result result) {
    if (!std::exchange(sent_, true)) promise_.set_value(std::move(result));
  }
  // For the caller, once it has stopped waiting.
  void Abandon() { abandoned_ = true; }
  bool abandoned() const { return abandoned_; }

 private:
  std::promise<Result> promise_;
  std::atomic<bool> abandoned_ = false;
  bool sent_ = false;
};

// Declared for decltype only: the type in which a caller gets a value, or the value of a callback.
template <class T>
absl::StatusOr<T> AsResult(const T&);
template <class T>
absl::StatusOr<T> AsResult(const absl::StatusOr<T>&);
template <class Result>
Result AsResult(const std::function<void(Result)>&);
template <class Result>
Result AsResult(const engine::Caller<Result>&);

// `Result` is what the caller of an Engine method gets. A query such as Get returns its value at
// once. A change such as Switch returns void, and later calls its last parameter.
template <class Method>
struct EngineMethod;

template <class Value, class... Parameters>
struct EngineMethod<Value (engine::Engine::*)(Parameters...)> {
  static constexpr bool kCallsBack = std::is_void_v<Value>;
  using Source = std::tuple_element_t<kCallsBack ? sizeof...(Parameters) : 0,
                                      std::tuple<Value, Parameters...>>;
  using Result = decltype(AsResult(std::declval<Source>()));
  static constexpr bool kTakesCaller = std::is_same_v<Source, engine::Caller<Result>>;
};

template <class Value, class... Parameters>
struct EngineMethod<Value (engine::Engine::*)(Parameters...) const>
    : EngineMethod<Value (engine::Engine::*)(Parameters...)> {};

}  // namespace lightpath::runtime
