#include "plugin/programs/plan/common/limits.h"

#include <sched.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <future>
#include <iostream>
#include <thread>
#include <utility>

#include <fmt/core.h>

#include "control/planning/common/work_budget.h"

namespace lightpath::programs {
namespace {

using std::chrono::milliseconds;

constexpr Duration kDefaultTimeLimit = std::chrono::seconds(60);
// How long a stopped solver is waited for.
constexpr milliseconds kGrace{300};

std::atomic<bool> interrupted = false;
bool abandoned = false;

}  // namespace

LimitFlags::LimitFlags() {
  cpu_set_t cores;
  threads = sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
  memory_limit_mb = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / 2 >> 20;
}

void LimitFlags::AddTo(Command& command) {
  command.Span("--time-limit", time_limit, "60s, unless there is a work limit");
  command.Count("--work-limit", work_limit, 1, 1'000'000'000,
                "Millions of steps for each thread; repeatable with --threads 1");
  command.Count("--seed", seed, 0, UINT32_MAX, "For the search's random choices");
  command.Count("--threads", threads, 1, 1024, "For the search");
  command.Count("--memory-limit-mb", memory_limit_mb, 1, 1 << 30,
                "Megabytes that a model may take");
}

int64_t LimitFlags::steps() const {
  return work_limit > 0 ? static_cast<int64_t>(work_limit) * 1'000'000
                        : planning::WorkBudget::kUnlimited;
}

Time LimitFlags::DeadlineFrom(Time start) const {
  return time_limit || work_limit == 0 ? start + time_limit.value_or(kDefaultTimeLimit) : kNever;
}

absl::Status RunUntil(Solver solver, Time start, Time deadline) {
  std::packaged_task<absl::Status()> task(std::move(solver.run));
  std::future<absl::Status> result = task.get_future();
  std::thread worker(std::move(task));
  const bool terminal = isatty(STDERR_FILENO) != 0;
  Time give_up = kNever;
  for (int tick = 1; result.wait_for(milliseconds(10)) != std::future_status::ready; ++tick) {
    const Time now = std::chrono::steady_clock::now();
    if (terminal && tick % 10 == 0) {
      std::cerr << fmt::format("\r{:6.1f} s  {}\x1b[K",
                               std::chrono::duration<double>(now - start).count(),
                               solver.progress());
    }
    if (give_up == kNever && (now >= deadline || interrupted)) {
      solver.stop();
      give_up = now + kGrace;
    }
    if (now >= give_up && solver.abandon()) {
      abandoned = true;
      break;
    }
  }
  if (terminal) std::cerr << "\r\x1b[K";
  if (result.wait_for(Duration::zero()) != std::future_status::ready) {
    worker.detach();
    return absl::OkStatus();
  }
  worker.join();
  return result.get();
}

void CatchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

bool Interrupted() { return interrupted; }
bool HasAbandonedWork() { return abandoned; }

}  // namespace lightpath::programs
