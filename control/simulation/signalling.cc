#include "control/simulation/signalling.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <queue>
#include <utility>

#include "control/base/check.h"
#include "control/optics/modes.h"
#include "control/routing/distances.h"

namespace lightpath::simulation {
namespace {

class Signalling {
 public:
  Signalling(const Scenario& scenario, int retries, uint64_t seed, Scorecard& card)
      : scenario_(scenario),
        network_(*scenario.network),
        timing_(*scenario.timing),
        retries_(retries),
        card_(card),
        random_(seed),
        distances_(network_, routing::Metric::kHops),
        locked_(network_.reserved()) {}

  void Arrive(uint64_t number, const Call& call) {
    RunUntil(call.at);
    if (free_.empty()) {
      free_.push_back(attempts_.size());
      attempts_.emplace_back();
    }
    const size_t id = free_.back();
    free_.pop_back();
    attempts_[id] = {.number = number, .call = call};
    events_.push({call.at + timing_.at_node, id, Step::kRequest});
  }

  void RunUntil(double time) {
    while (!events_.empty() && events_.top().at <= time) {
      const Event event = events_.top();
      events_.pop();
      now_ = event.at;
      if (event.step == Step::kRequest) Forward(event.id);
      if (event.step == Step::kResponse) Respond(event.id);
      if (event.step == Step::kRelease) Release(event.id);
    }
  }

 private:
  enum class Step : uint8_t { kRequest, kResponse, kRelease };
  struct Event {
    double at;
    size_t id;
    Step step;
    auto operator<=>(const Event&) const = default;
  };
  struct Attempt {
    uint64_t number = 0;
    Call call;
    int retries = 0;
    Format format;
    Path path;  // So far.
    // The channels locked for the time being, on each arc that the response has yet to pass.
    std::vector<std::vector<Word>> locks;
    std::optional<Slot> chosen;
  };

  // The next arc of the node's shortest path. With `deflect`, the best arc that is not cut and
  // leads to no node already passed.
  ArcId NextArc(NodeId node, const Attempt& attempt, bool deflect) {
    distances_.Trim();
    routing::Distances::Table& rest = distances_.To(attempt.call.destination);
    ArcId best;
    routing::Cost least = routing::kUnreachable;
    for (const ArcId arc : network_.ArcsFrom(node)) {
      const NodeId next = network_.head(arc);
      const auto starts_there = [&](ArcId passed) { return network_.tail(passed) == next; };
      const bool barred = deflect && (scenario_.conditions.restrictions[LinkOf(arc)].cut ||
                                      std::ranges::any_of(attempt.path, starts_there));
      const routing::Cost cost =
          routing::LengthOf(network_, arc, routing::Metric::kHops) + rest[next];
      if (barred || cost >= least) continue;
      least = cost;
      best = arc;
    }
    return best;
  }

  // The source knows only the shortest path of the intact network, so it chooses the format for
  // that.
  bool ChooseFormat(Attempt& attempt) {
    Path shortest;
    for (NodeId node = attempt.call.source; node != attempt.call.destination;) {
      const ArcId arc = NextArc(node, attempt, false);
      if (!arc.valid()) return false;
      shortest.push_back(arc);
      node = network_.head(arc);
    }
    const std::optional<Format> format = NarrowestFormat(network_, DemandOf(attempt), shortest);
    attempt.format = format.value_or(Format());
    return format.has_value();
  }

  // The channels on which the request can go on over the arc, as whole slots.
  std::vector<Word> Open(const Attempt& attempt, ArcId arc) const {
    std::vector<Word> starts(locked_.words());
    for (size_t i = 0; i < starts.size(); ++i) {
      starts[i] = ~(locked_[arc][i] | (TwoWay(attempt) ? locked_[Reverse(arc)][i] : 0));
    }
    if (!attempt.locks.empty()) Intersect(starts, attempt.locks.back());
    Erode(starts, attempt.format.width, starts);
    ChannelMap slots(1, network_.grid().channels);
    ForChannels(starts, [&](int channel) {
      slots.Add(ArcId(0), {static_cast<uint16_t>(channel), attempt.format.width});
    });
    return {slots[ArcId(0)].begin(), slots[ArcId(0)].end()};
  }

  void Toggle(const Attempt& attempt, ArcId arc, std::span<const Word> channels) {
    for (size_t i = 0; i < channels.size(); ++i) {
      locked_[arc][i] ^= channels[i];
      if (TwoWay(attempt)) locked_[Reverse(arc)][i] ^= channels[i];
    }
  }

  void Forward(size_t id) {
    Attempt& attempt = attempts_[id];
    const NodeId node =
        attempt.path.empty() ? attempt.call.source : network_.head(attempt.path.back());
    if (node == attempt.call.destination) {
      attempt.chosen = {static_cast<uint16_t>(Lowest(attempt.locks.back())), attempt.format.width};
      return SendBack(id);
    }
    if (attempt.path.empty() && !ChooseFormat(attempt)) return SendBack(id);
    const ArcId arc = NextArc(node, attempt, true);
    if (!arc.valid()) return SendBack(id);
    std::vector<Word> channels = Open(attempt, arc);
    if (Lowest(channels) < 0) return SendBack(id);
    if (attempt.format.limited()) {
      Path further = attempt.path;
      further.push_back(arc);
      if (!Reaches(network_, DemandOf(attempt), attempt.format, further)) return SendBack(id);
    }
    Toggle(attempt, arc, channels);
    attempt.path.push_back(arc);
    attempt.locks.push_back(std::move(channels));
    Send(id, arc, Step::kRequest);
  }

  void Respond(size_t id) {
    Attempt& attempt = attempts_[id];
    const ArcId arc = attempt.path[attempt.locks.size() - 1];
    Toggle(attempt, arc, attempt.locks.back());
    attempt.locks.pop_back();
    if (attempt.chosen) locked_.Add({arc, *attempt.chosen}, TwoWay(attempt));
    SendBack(id);
  }

  void SendBack(size_t id) {
    Attempt& attempt = attempts_[id];
    if (!attempt.locks.empty())
      return Send(id, attempt.path[attempt.locks.size() - 1], Step::kResponse);
    const double size = scenario_.sizes[attempt.call.signal];
    if (attempt.chosen) {
      card_.Count(attempt.number, size, now_ - attempt.call.at);
      events_.push({now_ + attempt.call.holding, id, Step::kRelease});
    } else if (attempt.retries++ < retries_) {
      // The wait is random, so that two requests that blocked each other do not collide again.
      const double wait = 2 * timing_.retry * UnitUniform(random_);
      attempt.path.clear();
      events_.push({now_ + wait + timing_.at_node, id, Step::kRequest});
    } else {
      card_.Count(attempt.number, size, std::nullopt);
      free_.push_back(id);
    }
  }

  void Release(size_t id) {
    const Attempt& attempt = attempts_[id];
    for (const ArcId arc : attempt.path) {
      locked_.Remove(arc, *attempt.chosen);
      if (TwoWay(attempt)) locked_.Remove(Reverse(arc), *attempt.chosen);
    }
    free_.push_back(id);
  }

  void Send(size_t id, ArcId arc, Step step) {
    events_.push({now_ + Timing::Over(network_.metres(arc)) + timing_.at_node, id, step});
  }
  const Demand& DemandOf(const Attempt& attempt) const {
    return scenario_.demands[attempt.call.signal];
  }
  bool TwoWay(const Attempt& attempt) const { return DemandOf(attempt).sharing.two_way; }

  const Scenario& scenario_;
  const Network& network_;
  const Timing timing_;
  const int retries_;
  Scorecard& card_;
  std::mt19937_64 random_;
  routing::Distances distances_;
  ChannelMap locked_;  // Channels that are locked, in use, or reserved by the network file.
  std::deque<Attempt> attempts_;
  std::vector<size_t> free_;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  double now_ = 0;
};

}  // namespace

void SimulateSignalling(const Scenario& scenario, int retries, uint64_t seed, Arrivals& arrivals,
                        Scorecard& card) {
  LP_CHECK(scenario.timing.has_value());
  Signalling signalling(scenario, retries, ~seed, card);
  for (uint64_t number = 0; number < card.calls(); ++number)
    signalling.Arrive(number, arrivals.Next());
  signalling.RunUntil(INFINITY);
}

}  // namespace lightpath::simulation
