#pragma once

#include <cstdint>
#include <functional>
#include <memory>

namespace lightpath {

// Runs one function at a time on a stack of its own, in slices of work (see work.h). It is a
// stackful coroutine and no thread: it runs only inside Resume, and pauses only at a
// work::Checkpoint. So a search needs no locks and no saved state to be interruptible.
class Fiber {
 public:
  Fiber();
  // Cancels it.
  ~Fiber();

  // Whether a function has been started, and has not ended.
  bool busy() const;
  // The function begins at the next Resume. It must not throw.
  void Start(std::function<void()> function);
  // Runs the function until it ends, or to its first checkpoint after `units` of work.
  void Resume(int64_t units);
  // Unwinds a paused function, which runs its destructors. It may be called from another fiber.
  void Cancel();

  struct Context;

 private:
  std::unique_ptr<Context> context_;
};

}  // namespace lightpath
