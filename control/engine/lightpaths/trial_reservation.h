#pragma once

#include <utility>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Lets a job search for a lightpath's new routes as if it had given up its old ones. While this
// object lives, the ledger holds the trial reservation in place of the real one. The real one is
// back whenever the job is paused, so nothing else ever sees the trial.
//
// If the real one changes during a pause, the trial ends, and the search's result is of no use.
class TrialReservation {
 public:
  TrialReservation(State& state, LightpathId id, Reservation trial)
      : state_(state), id_(id), real_(state.ledger[id]), trial_(std::move(trial)) {
    Begin();
    state_.jobs.OnPause([this] { End(); }, [this] { Begin(); });
  }
  TrialReservation(const TrialReservation&) = delete;
  TrialReservation& operator=(const TrialReservation&) = delete;
  ~TrialReservation() {
    End();
    state_.jobs.OnPause(nullptr, nullptr);
  }

 private:
  void Begin() {
    in_force_ = state_.ledger[id_] == real_;
    if (in_force_) state_.ledger.Set(id_, trial_);
  }
  void End() {
    if (std::exchange(in_force_, false)) state_.ledger.Set(id_, real_);
  }

  State& state_;
  const LightpathId id_;
  const Reservation real_;
  const Reservation trial_;
  bool in_force_ = false;
};

}  // namespace lightpath::engine
