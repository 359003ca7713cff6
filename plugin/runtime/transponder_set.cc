#include "plugin/runtime/transponder_set.h"

#include <utility>

#include "control/base/check.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::runtime {
namespace {

// A driver is given the whole description, of which only the lock time is for the engine alone.
bool NeedsReopening(TransponderSpec before, const TransponderSpec& after) {
  before.lock_time = after.lock_time;
  return before != after;
}

}  // namespace

TransponderSet::TransponderSet(engine::Engine& engine, std::shared_ptr<Inbox> inbox)
    : engine_(engine), slots_(std::move(inbox)) {}

absl::StatusOr<TransponderSet::Opened> TransponderSet::Open(Driver& driver, const Network& network,
                                                            const Network* previous) {
  Opened opened;
  for (const TransponderId id : network.transponders()) {
    const TransponderSpec& spec = network.transponder(id);
    if (previous != nullptr && id.index() < previous->transponder_count() &&
        !NeedsReopening(previous->transponder(id), spec)) {
      continue;
    }
    absl::StatusOr<std::unique_ptr<Transponder>> transponder = driver.OpenTransponder(spec);
    LP_RETURN_IF_ERROR(Within("transponder " + Quoted(spec.name), transponder.status()));
    opened.emplace_back(id, *std::move(transponder));
  }
  return opened;
}

void TransponderSet::Install(Opened opened) {
  const Network& network = *engine_.network();
  slots_.Resize(network.transponder_count());
  for (const TransponderId id : IdRange<TransponderId>(network.transponder_count())) {
    if (network.retired(id)) slots_.Set(id, nullptr);
  }
  for (auto& [id, transponder] : opened) {
    if (slots_[id] != nullptr) engine_.OnTransponderLost(id, Replaced());
    slots_.Set(id, std::move(transponder));
    slots_[id]->Watch({slots_.Callback(id, this, &TransponderSet::DeliverReceivers),
                       slots_.Callback(id, this, &TransponderSet::DeliverLoss)});
  }
}

void TransponderSet::Send(reconciler::TransponderCall call) {
  const TransponderId id = call.device;
  LP_CHECK(slots_[id] != nullptr);
  if (call.batch) {
    slots_[id]->Tune(*std::move(call.batch),
                     slots_.Callback(id, this, &TransponderSet::DeliverOutcome));
  } else {
    slots_[id]->Read(slots_.Callback(id, this, &TransponderSet::DeliverReading));
  }
}

// NOLINTBEGIN(performance-unnecessary-value-param): Callback hands all news over in one way.
void TransponderSet::DeliverReceivers(TransponderId id, bool current,
                                      std::vector<Receiver> receivers) {
  if (current) engine_.OnReceivers(id, receivers);
}

void TransponderSet::DeliverLoss(TransponderId id, bool current, absl::Status why) {
  if (current) engine_.OnTransponderLost(id, why);
}

// A retired transponder's calls are answered too, since it gets its old id if it is added again.
void TransponderSet::DeliverReading(TransponderId id, bool current,
                                    absl::StatusOr<std::vector<Tuning>> tunings) {
  engine_.OnTuningsRead(id, current ? std::move(tunings) : Replaced());
}

void TransponderSet::DeliverOutcome(TransponderId id, bool current, absl::Status result) {
  engine_.OnTuned(id, current ? result : Replaced());
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace lightpath::runtime
