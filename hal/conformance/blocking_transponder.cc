#include "hal/conformance/blocking_transponder.h"

#include <algorithm>
#include <future>
#include <utility>

#include "control/base/status_macros.h"

namespace lightpath {

Receiver::State BlockingTransponder::News::StateOf(const std::string& port) const {
  const auto found = std::ranges::find(receivers, port, &Receiver::port);
  return found == receivers.end() ? Receiver::State::kLossOfSignal : found->state;
}

absl::StatusOr<BlockingTransponder> BlockingTransponder::Begin(Driver& driver,
                                                               const TransponderSpec& spec) {
  BlockingTransponder blocking;
  LP_ASSIGN_OR_RETURN(blocking.transponder_, driver.OpenTransponder(spec));
  const auto shared = blocking.shared_ = std::make_shared<SharedNews<News>>();
  const auto on_receivers = [shared](std::vector<Receiver> receivers) {
    shared->Update([&](News& news) {
      news.OnHeard();
      for (const Receiver& before : std::exchange(news.receivers, std::move(receivers))) {
        constexpr auto kDark = Receiver::State::kLossOfSignal;
        if (before.state != kDark && news.StateOf(before.port) == kDark)
          ++news.locks_lost[before.port];
      }
    });
  };
  const auto on_lost = [shared](const absl::Status& why) {
    shared->Update([&](News& news) { news.OnLost(why); });
  };
  blocking.transponder_->Watch({on_receivers, on_lost});
  return blocking;
}

absl::StatusOr<std::vector<Tuning>> BlockingTransponder::Read() {
  const auto answer = std::make_shared<std::promise<absl::StatusOr<std::vector<Tuning>>>>();
  transponder_->Read([answer](auto tunings) { answer->set_value(std::move(tunings)); });
  LP_ASSIGN_OR_RETURN(std::vector<Tuning> tunings, answer->get_future().get());
  std::erase_if(tunings, [](const Tuning& tuning) { return !tuning.enabled; });
  std::ranges::sort(tunings, {}, &Tuning::port);
  return tunings;
}

absl::Status BlockingTransponder::Tune(std::vector<Tuning> tunings) {
  const auto answer = std::make_shared<std::promise<absl::Status>>();
  transponder_->Tune(std::move(tunings),
                     [answer](const absl::Status& got) { answer->set_value(got); });
  return answer->get_future().get();
}

}  // namespace lightpath
