#include "plugin/store/etcd/election.h"

#include <algorithm>

#include <absl/strings/numbers.h>
#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/repeater.h"

namespace lightpath::store::etcd {
namespace {

using std::chrono::steady_clock;

constexpr const char* kTermKey = "term";
constexpr Duration kPollTimeout = std::chrono::milliseconds(500);
constexpr Duration kWriteTimeout = std::chrono::seconds(1);

// A tenth is left for clocks that run at different rates.
Time CertainUntil(Time asked, Duration length) { return asked + length * 9 / 10; }

}  // namespace

Term::Term(Cluster& cluster, const pb::LeaseState& lease, Time granted)
    : cluster_(cluster),
      lease_(lease.id()),
      length_(std::chrono::seconds(lease.seconds())),
      certain_until_(CertainUntil(granted, length_)) {}

Term::~Term() {
  over_ = true;
  renewer_.request_stop();
  for (size_t tries = 0; tries < cluster_.size(); ++tries) {
    const absl::Status revoked = cluster_.Revoke(lease_, kPollTimeout);
    if (revoked.ok() || absl::IsNotFound(revoked)) break;
  }
}

absl::StatusOr<Term::Result> Term::Contest(Cluster& cluster, const std::string& address,
                                           Duration lease, const std::string& console) {
  LP_ASSIGN_OR_RETURN(const pb::Entry leader, cluster.Get(kLeaderKey, kPollTimeout));
  if (leader.create_revision() != 0) return Result{nullptr, leader.value()};
  LP_ASSIGN_OR_RETURN(const pb::Entry last, cluster.Get(kTermKey, kPollTimeout));
  uint64_t before = 0;
  if (last.create_revision() != 0 && !absl::SimpleAtoi(last.value(), &before)) {
    return absl::DataLossError(fmt::format("etcd's key {} is not ours", Quoted(last.key())));
  }
  const Time asked = steady_clock::now();
  LP_ASSIGN_OR_RETURN(const pb::LeaseState granted, cluster.Grant(lease, kWriteTimeout));
  // From here on, an early return revokes the lease. That undoes a win whose response was lost.
  std::unique_ptr<Term> term(new Term(cluster, granted, asked));
  const auto today =
      std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
  term->number_ = std::max<uint64_t>(before + 1, today.time_since_epoch().count());
  pb::TxnRequest request;
  RequireCreated(request, cluster.KeyOf(kLeaderKey), 0);
  RequireModified(request, cluster.KeyOf(kTermKey), last.mod_revision());
  *request.add_operations() = Put(cluster.KeyOf(kLeaderKey), address, granted.id());
  if (!console.empty())
    *request.add_operations() = Put(cluster.KeyOf(kConsoleKey), console, granted.id());
  *request.add_operations() = Put(cluster.KeyOf(kTermKey), std::to_string(term->number_));
  LP_ASSIGN_OR_RETURN(const pb::TxnResponse response, cluster.Run(request, kWriteTimeout));
  if (!response.succeeded()) return Result();
  term->revision_ = response.header().revision();
  term->renewer_ = Repeat([self = term.get()] { return self->Renew(); });
  return Result{std::move(term)};
}

pb::TxnRequest Term::Guarded() const {
  pb::TxnRequest request;
  RequireCreated(request, cluster_.KeyOf(kLeaderKey), revision_);
  return request;
}

Duration Term::Renew() {
  if (over_) return length_;
  const Time asked = steady_clock::now();
  const absl::StatusOr<pb::LeaseState> renewed = cluster_.Renew(lease_, length_ / 5);
  // A lease outlives its key if somebody deletes that.
  const absl::StatusOr<pb::Entry> leader =
      renewed.ok() ? cluster_.Get(kLeaderKey, length_ / 5) : renewed.status();
  if ((renewed.ok() && renewed->seconds() <= 0) ||
      (leader.ok() && leader->create_revision() != revision_))
    over_ = true;
  if (leader.ok()) certain_until_ = CertainUntil(asked, length_);
  if (!over_ && doubted_ == certain()) {
    doubted_ = !doubted_;
    if (doubted_) {
      spdlog::error("the lease cannot be renewed, so only agents are written to: {}",
                    MessageOf(leader.status()));
    } else {
      spdlog::info("the lease is renewed again");
    }
  }
  return leader.ok() ? length_ / 8 : length_ / 40;
}

}  // namespace lightpath::store::etcd
