#include "plugin/runtime/optimiser.h"

#include <pthread.h>

#include <algorithm>
#include <utility>

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/background_job.h"
#include "plugin/base/process/child_process.h"
#include "plugin/wire/optimiser_message.h"

namespace lightpath::runtime {
namespace {

constexpr unsigned kMostThreads = 8;

}  // namespace

Optimiser::Optimiser(Options options, Deliver deliver)
    : options_(std::move(options)), deliver_(std::move(deliver)), thread_([this] {
        pthread_setname_np(pthread_self(), "optimiser");
        while (const auto tasks = jobs_.Take(kNever)) {
          for (const Inbox::Entry& entry : *tasks) entry.task();
        }
      }) {}

Optimiser::~Optimiser() {
  wanted_ = 0;
  jobs_.Close();
  thread_.join();
}

void Optimiser::Take(engine::PlanJob job) {
  wanted_ = job.number;
  if (!job.snapshot) return;
  const Time deadline = std::chrono::steady_clock::now() + job.patience;
  jobs_.Post(Inbox::Lane::kOrdinary, [this, deadline, job = std::move(job)] {
    if (wanted_ != job.number) return;
    absl::StatusOr<migration::VerifiedPlan> plan = Plan(job, deadline);
    if (wanted_ == job.number) deliver_(job.number, std::move(plan));
  });
}

absl::StatusOr<std::string> Optimiser::Ask(const engine::PlanJob& job, Time deadline) const {
  google::protobuf::Arena arena;
  auto& question = *google::protobuf::Arena::CreateMessage<v1::Snapshot>(&arena);
  wire::Fill(question, *job.snapshot);
  // The limit is far above any valid plan, which has a few moves for each lightpath, each about
  // twice the size of that lightpath's entry in the snapshot.
  const size_t most_output = (size_t{16} << 20) + 64 * question.ByteSizeLong();
  return RunInBackground(
      {.command = {options_.program.empty() ? SiblingProgram("lightpath-plan") : options_.program,
                   "reoptimise", "/dev/stdin", "--binary", "--time-limit",
                   FormatDuration(job.time_limit), "--seed", std::to_string(job.number),
                   "--threads",
                   std::to_string(
                       std::clamp(std::thread::hardware_concurrency(), 1U, kMostThreads)),
                   "--memory-limit-mb", std::to_string(options_.memory_limit_mb / 2 + 1)},
       .input = question.SerializeAsString(),
       .memory_limit_mb = options_.memory_limit_mb,
       .most_output = most_output,
       .deadline = deadline,
       .wanted = [&] { return wanted_ == job.number; }});
}

absl::StatusOr<migration::VerifiedPlan> Optimiser::Plan(const engine::PlanJob& job,
                                                        Time deadline) const {
  const absl::StatusOr<std::string> bytes = Ask(job, deadline);
  LP_RETURN_IF_ERROR(Within("the optimiser failed", bytes.status()));
  v1::Proposal answer;
  if (!answer.ParseFromString(*bytes) || !answer.has_before()) {
    return absl::InternalError("the optimiser's answer is not a plan");
  }
  const absl::StatusOr<migration::Proposal> proposal =
      wire::ProposalOf(*job.snapshot->network, answer);
  absl::StatusOr<migration::VerifiedPlan> plan =
      proposal.ok() ? migration::VerifyProposal(*job.snapshot, *proposal) : proposal.status();
  LP_RETURN_IF_ERROR(Within("the optimiser's plan is refused", plan.status()));
  return plan;
}

}  // namespace lightpath::runtime
