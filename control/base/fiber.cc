#include "control/base/fiber.h"

#include <sys/mman.h>
#include <ucontext.h>

#include <cstddef>
#include <utility>

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#elif defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#endif

#include "control/base/check.h"
#include "control/base/work.h"

namespace lightpath {
namespace {

// Only the pages that are used take memory. An overflow hits the guard, and ends the process.
constexpr size_t kStackBytes = size_t{1} << 20;
constexpr size_t kGuardBytes = size_t{64} << 10;

struct Cancelled {};

}  // namespace

// One end of a switch of stacks, with what the sanitizers must be told of it.
struct FiberSide {
  ucontext_t registers{};
  const void* stack = nullptr;
  size_t stack_bytes = 0;
  void* sanitizer = nullptr;
};

namespace {

void FinishSwitch([[maybe_unused]] FiberSide& to, [[maybe_unused]] FiberSide& from) {
#if defined(__SANITIZE_ADDRESS__)
  __sanitizer_finish_switch_fiber(to.sanitizer, &from.stack, &from.stack_bytes);
#endif
}

void Switch(FiberSide& from, FiberSide& to) {
#if defined(__SANITIZE_ADDRESS__)
  __sanitizer_start_switch_fiber(&from.sanitizer, to.stack, to.stack_bytes);
#elif defined(__SANITIZE_THREAD__)
  from.sanitizer = __tsan_get_current_fiber();
  __tsan_switch_to_fiber(to.sanitizer, 0);
#endif
  swapcontext(&from.registers, &to.registers);
  FinishSwitch(from, to);
}

}  // namespace

struct Fiber::Context {
  static inline constinit thread_local Context* running = nullptr;

  // Runs one function after another, so that the stack is set up only once.
  static void Main() {
    Context& self = *running;
    FinishSwitch(self.inside, self.outside);
    for (;;) {
      try {
        if (!self.cancelled) self.function();
      } catch (const Cancelled&) {  // NOLINT(bugprone-empty-catch): the unwinding was its purpose.
      }
      self.function = nullptr;
      Switch(self.inside, self.outside);
    }
  }

  void Allocate() {
    memory = static_cast<char*>(mmap(nullptr, kGuardBytes + kStackBytes, PROT_READ | PROT_WRITE,
                                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0));
    LP_CHECK(memory != MAP_FAILED && mprotect(memory, kGuardBytes, PROT_NONE) == 0);
    LP_CHECK(getcontext(&inside.registers) == 0);
    inside.registers.uc_stack = {.ss_sp = memory + kGuardBytes, .ss_size = kStackBytes};
    makecontext(&inside.registers, Main, 0);
    inside.stack = memory + kGuardBytes;
    inside.stack_bytes = kStackBytes;
#if defined(__SANITIZE_THREAD__)
    inside.sanitizer = __tsan_create_fiber(0);
#endif
  }

  char* memory = nullptr;
  FiberSide inside;
  FiberSide outside;
  std::function<void()> function;
  int64_t work = 0;
  bool cancelled = false;
};

Fiber::Fiber() : context_(std::make_unique<Context>()) {}

Fiber::~Fiber() {
  Cancel();
  if (context_->memory == nullptr) return;
#if defined(__SANITIZE_ADDRESS__)
  __asan_unpoison_memory_region(context_->inside.stack, kStackBytes);
#elif defined(__SANITIZE_THREAD__)
  __tsan_destroy_fiber(context_->inside.sanitizer);
#endif
  munmap(context_->memory, kGuardBytes + kStackBytes);
}

bool Fiber::busy() const { return context_->function != nullptr; }

void Fiber::Start(std::function<void()> function) {
  LP_CHECK(!busy());
  if (context_->memory == nullptr) context_->Allocate();
  context_->function = std::move(function);
  context_->cancelled = false;
}

void Fiber::Resume(int64_t units) {
  LP_CHECK(busy() && Context::running != context_.get());
  work::internal::Meter& meter = work::internal::meter;
  Context* const caller = std::exchange(Context::running, context_.get());
  const int64_t by_others = std::exchange(meter.by_others, meter.done - context_->work);
  const int64_t pause_at = std::exchange(meter.pause_at, meter.done + units);
  Switch(context_->outside, context_->inside);
  context_->work = work::Own();
  meter.by_others = by_others;
  meter.pause_at = pause_at;
  Context::running = caller;
}

void Fiber::Cancel() {
  if (!busy()) return;
  context_->cancelled = true;
  Resume(0);
  LP_CHECK(!busy());
}

void work::internal::Pause() {
  Fiber::Context& self = *Fiber::Context::running;
  Switch(self.inside, self.outside);
  if (self.cancelled) throw Cancelled();  // NOLINT(hicpp-exception-baseclass): none may catch it.
}

}  // namespace lightpath
