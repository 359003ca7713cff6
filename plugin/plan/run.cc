#include "plugin/plan/run.h"

#include <sched.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <future>
#include <iostream>
#include <memory>
#include <thread>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "control/planning/methods/planner.h"
#include "plugin/plan/plan_file.h"

namespace lightpath {
namespace {

using std::chrono::milliseconds;
using std::chrono::steady_clock;

constexpr Duration kDefaultTimeLimit = std::chrono::seconds(60);
// How long a stopped planner is waited for.
constexpr milliseconds kGrace{300};

std::atomic<bool> interrupted = false;
bool abandoned = false;

void ShowProgress(const Planner& planner, Duration elapsed) {
  const Board& board = planner.board();
  const Problem& problem = planner.workload().problem();
  std::string line = "looking for a first plan";
  if (board.score() != Board::kNoPlan && problem.goal == Goal::kMostServed) {
    const auto wanted = static_cast<int64_t>(problem.connections.size());
    line = fmt::format("{} served, at most {}", wanted - board.score(), wanted - board.bound());
  } else if (board.score() != Board::kNoPlan) {
    line =
        fmt::format("{} {}, at least {}", board.score(),
                    problem.goal == Goal::kLeastCongestion ? "on the fullest fibre" : "wavelengths",
                    board.bound());
  }
  std::cerr << fmt::format("\r{:6.1f} s  {}\x1b[K", std::chrono::duration<double>(elapsed).count(),
                           line);
}

// The planner has a thread of its own, since GLPK cannot always be interrupted.
absl::Status RunUntil(const std::shared_ptr<Planner>& planner, Time start, Time deadline) {
  std::packaged_task<absl::Status()> task([planner] { return planner->Run(); });
  std::future<absl::Status> result = task.get_future();
  std::thread worker(std::move(task));
  const bool terminal = isatty(STDERR_FILENO) != 0;
  Time give_up = kNever;
  for (int tick = 1; result.wait_for(milliseconds(10)) != std::future_status::ready; ++tick) {
    const Time now = steady_clock::now();
    if (terminal && tick % 10 == 0) ShowProgress(*planner, now - start);
    if (give_up == kNever && (now >= deadline || interrupted)) {
      planner->Stop();
      give_up = now + kGrace;
    }
    if (now >= give_up && !planner->owes_file()) {
      planner->PostLastResort();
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

absl::Status Pose(const RunFlags& flags, Problem& problem) {
  if (std::cmp_greater(flags.wavelengths, problem.network->grid().channels)) {
    return Invalid("--wavelengths is {}, but the network's grid has {} channels", flags.wavelengths,
                   problem.network->grid().channels);
  }
  if (flags.wavelengths > 0) {
    problem.goal = Goal::kMostServed;
    problem.channels = static_cast<int>(flags.wavelengths);
  }
  lightpath::Pose(flags.method, problem);
  if (problem.goal == Goal::kLeastCongestion && flags.wavelengths == 0)
    problem.channels = problem.network->grid().channels;
  for (const Placed& fixed : problem.fixed) {
    for (const Hop& hop : fixed.route) {
      if (hop.slot.channel < problem.channels) continue;
      return Invalid("a fixed lightpath is on channel {}, beyond the {} wavelengths",
                     hop.slot.channel, problem.channels);
    }
  }
  return absl::OkStatus();
}

PlanOptions OptionsOf(const RunFlags& flags) {
  return {.method = flags.method,
          .seed = flags.seed,
          .threads = flags.threads,
          .work_limit = flags.work_limit > 0 ? static_cast<int64_t>(flags.work_limit) * 1'000'000
                                             : Effort::kUnlimited,
          .paths = flags.paths,
          .slack = flags.slack,
          .search_first = flags.start == "search",
          .memory_limit_mb = static_cast<int>(flags.memory_limit_mb),
          .lp_file = flags.lp_file};
}

}  // namespace

RunFlags::RunFlags() {
  cpu_set_t cores;
  threads = sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
  memory_limit_mb = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / 2 >> 20;
}

void RunFlags::AddTo(Command& command) {
  command.Choice("--method", MethodNames(), method, "How to plan");
  command.Count("--wavelengths", wavelengths, 1, Grid::kMaxChannels,
                "Serve as many as fit in this many");
  command.Span("--time-limit", time_limit, "60s, unless there is a work limit");
  command.Count("--work-limit", work_limit, 1, 1'000'000'000,
                "Millions of steps for each thread; repeatable with --threads 1");
  command.Count("--seed", seed, 0, UINT32_MAX, "For the search's random choices");
  command.Count("--threads", threads, 1, 1024, "For the search");
  command.Count("-K,--paths", paths, 1, 1000,
                "Shortest paths per pair, for path, path-symmetric and link-kpath");
  command.Count("-D,--slack", slack, 0, kMaxNodes, "Hops beyond the fewest, for link-dthresh");
  command.Choice("--start", {"search", "first-fit"}, start, "The plan that a model starts from");
  command.Count("--memory-limit", memory_limit_mb, 1, 1 << 30, "Megabytes that a model may take");
}

void CatchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

bool Interrupted() { return interrupted; }
bool HasAbandonedWork() { return abandoned; }

bool WarnIfBeyondGrid(const v1::Plan& plan, const Network& network) {
  const int channels = network.grid().channels;
  if (std::cmp_less_equal(plan.wavelengths(), channels)) return false;
  spdlog::warn(
      "the plan needs {0} wavelengths, and the grid has {1}; --wavelengths {1} shows what fits",
      plan.wavelengths(), channels);
  return true;
}

absl::StatusOr<v1::Plan> RunPlanner(Study study, const RunFlags& flags, Time start) {
  LP_RETURN_IF_ERROR(Pose(flags, study.problem));
  const auto planner = std::make_shared<Planner>(study.problem, OptionsOf(flags));
  const bool timed = flags.time_limit || flags.work_limit == 0;
  const absl::Status status = RunUntil(
      planner, start, timed ? start + flags.time_limit.value_or(kDefaultTimeLimit) : kNever);
  const std::optional<Solution> solution = planner->board().solution();
  // GLPK's failure costs only what it might have added.
  if (solution && absl::IsInternal(status)) {
    spdlog::error("{}; this is the best plan until then", MessageOf(status));
  } else {
    LP_RETURN_IF_ERROR(status);
  }
  if (!solution) {
    return absl::ResourceExhaustedError(
        fmt::format("{} serves every demand within {} wavelengths",
                    planner->board().hopeless() ? "no plan" : "no plan was found that",
                    study.problem.channels));
  }

  const absl::StatusOr<Findings> findings = Verify(study.problem, *solution);
  if (!findings.ok())
    return absl::InternalError("the verifier rejects the plan: " + MessageOf(findings.status()));
  v1::Plan plan = PlanMessage(study, *solution, *findings);
  WarnIfBeyondGrid(plan, *study.problem.network);
  plan.set_method(flags.method);
  if (const std::optional<ModelNotes> notes = planner->notes()) {
    plan.mutable_model()->set_variables(static_cast<uint32_t>(notes->size.variables));
    plan.mutable_model()->set_constraints(static_cast<uint32_t>(notes->size.constraints));
    plan.mutable_model()->set_optimal_in_model(notes->solved);
  }
  return plan;
}

}  // namespace lightpath
