#include "plugin/api/metrics/metrics.h"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <optional>
#include <thread>
#include <utility>

#include <absl/strings/ascii.h>

#include "control/base/status_macros.h"
#include "lightpath/v1/event.pb.h"
#include "plugin/api/metrics/history.h"
#include "plugin/base/process/repeater.h"
#include "plugin/wire/lightpath_message.h"
#include "plugin/wire/survey_message.h"

namespace lightpath::api {
namespace {

using Type = prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;

constexpr Duration kScrapeTimeout = std::chrono::seconds(5);
// Well within the time in which the event log can fill.
constexpr Duration kCatchUpInterval = std::chrono::milliseconds(500);

// One scrape's answer. Samples go to the family that was begun last.
class Exposition {
 public:
  Exposition& Begin(Type type, const std::string& name, const std::string& help) {
    families_.push_back({"lightpath_" + name, help, type});
    return *this;
  }
  void Add(prometheus::ClientMetric metric, Labels labels = {}) {
    metric.label = std::move(labels);
    families_.back().metric.push_back(std::move(metric));
  }
  void Add(double value, Labels labels = {}) {
    Add({.counter = {value}, .gauge = {value}}, std::move(labels));
  }
  // A sample for each value of an enumeration, except UNSPECIFIED.
  template <class Count>
  void AddEach(const std::string& label, const google::protobuf::EnumDescriptor& type,
               Count count) {
    for (int i = 1; i < type.value_count(); ++i) {
      Add(count(type.value(i)->number()), {{label, absl::AsciiStrToLower(type.value(i)->name())}});
    }
  }
  std::string Text() const { return prometheus::TextSerializer().Serialize(families_); }

 private:
  std::vector<prometheus::MetricFamily> families_;
};

void AddHistory(Exposition& out, History::Totals totals) {
  out.Begin(Type::Histogram, "setup_seconds",
            "From a request being stored to its lightpath being up.")
      .Add(totals.setup);
  out.Begin(Type::Histogram, "switch_over_seconds",
            "From a fault to the last device's reply and the receivers' lock, by the route that "
            "took the traffic.");
  constexpr std::array kRoles = {"working", "backup", "detour"};
  for (size_t role = 0; role < kRoles.size(); ++role) {
    out.Add(totals.switch_over[role], {{"role", kRoles[role]}});
  }
  out.Begin(Type::Counter, "events_total", "Events, by kind.")
      .AddEach("kind", *v1::Event::Kind_descriptor(),
               [&](int kind) { return totals.events[static_cast<Event::Kind>(kind)]; });
  out.Begin(Type::Counter, "events_missed_total", "Events that came too fast to be counted.")
      .Add(totals.missed);
  out.Begin(Type::Gauge, "store_writable", "0 while changes are refused for a failed write.")
      .Add(totals.store_writable ? 1 : 0);
}

void AddTimes(Exposition& out, const runtime::EngineTimes& times) {
  const auto seconds = [now =
                            std::chrono::steady_clock::now()](const runtime::RecentMaximum& each) {
    return std::chrono::duration<double>(each.Read(now)).count();
  };
  out.Begin(Type::Gauge, "engine_longest_step_seconds",
            "The longest time in the last one to two minutes in which the engine took no input.")
      .Add(seconds(times.step));
  out.Begin(Type::Gauge, "inbox_longest_wait_seconds",
            "The longest that an input has waited for the engine in the last one to two minutes.");
  constexpr std::array kLanes = {"urgent", "reply", "ordinary"};
  for (size_t lane = 0; lane < kLanes.size(); ++lane)
    out.Add(seconds(times.wait[lane]), {{"lane", kLanes[lane]}});
}

void AddCounts(Exposition& out, const engine::LightpathCounts& counts) {
  out.Begin(Type::Gauge, "lightpaths", "Lightpaths, by state.")
      .AddEach("state", *v1::Lightpath::State_descriptor(),
               [&](int state) { return counts.by_state[state - 1]; });
  out.Begin(Type::Gauge, "exposed_lightpaths",
            "Up, but without the backup that their class calls for.")
      .Add(counts.exposed);
  out.Begin(Type::Gauge, "diverted_lightpaths", "Up on a backup or a detour.").Add(counts.diverted);
}

// The share of the free channels that lie outside the longest free run.
double Fragmentation(std::span<const Word> free) {
  int longest = 0;
  int run = 0;
  int last = -1;
  ForChannels(free, [&](int channel) {
    run = channel == last + 1 ? run + 1 : 1;
    last = channel;
    longest = std::max(longest, run);
  });
  return longest == 0 ? 0 : 1 - static_cast<double>(longest) / Count(free);
}

void AddSurvey(Exposition& out, const engine::NetworkView& view) {
  const Network& network = *view.network;
  const auto by_link = [&](const std::string& name, const std::string& help, auto value) {
    out.Begin(Type::Gauge, name, help);
    for (const LinkId id : network.links()) out.Add(value(id), {{"link", network.link(id).name}});
  };
  by_link("link_up", "0 while the link has failed.",
          [&](LinkId id) { return view.links[id].up ? 1 : 0; });
  by_link("link_channels", "Grid positions that may be allocated.",
          [&](LinkId id) { return network.capacity(id); });
  by_link("link_used_channels", "Grid positions taken in either direction, by backups too.",
          [&](LinkId id) { return network.capacity(id) - Count(wire::FreeChannels(view, id)); });
  by_link("link_fragmentation_ratio", "The share of free positions outside the longest free run.",
          [&](LinkId id) { return Fragmentation(wire::FreeChannels(view, id)); });

  const auto by_node = [&](const std::string& name, const std::string& help, auto value) {
    out.Begin(Type::Gauge, name, help);
    for (const NodeId id : network.nodes()) {
      out.Add(value(view.nodes[id]), {{"node", network.node(id).name}});
    }
  };
  by_node("device_up", "1 while the node's device can be programmed.",
          [](const engine::NodeView& node) { return node.reachable ? 1 : 0; });
  by_node("device_foreign_cross_connects", "Cross-connects on the device that are not ours.",
          [](const engine::NodeView& node) { return node.foreign.size(); });
}

// Only ports whose lasers are on have samples. The labels come from the network file, never from a
// device or a caller, so the file bounds their number.
void AddTransponders(Exposition& out, const engine::NetworkView& view) {
  const Network& network = *view.network;
  out.Begin(Type::Gauge, "transponder_up", "1 while the transponder can be tuned.");
  for (const TransponderId id : network.transponders()) {
    out.Add(view.transponders[id].reachable ? 1 : 0,
            {{"transponder", network.transponder(id).name}});
  }
  const auto by_port = [&](const std::string& name, const std::string& help, auto value) {
    out.Begin(Type::Gauge, name, help);
    for (const TransponderId id : network.transponders()) {
      for (const engine::TransceiverView& port : view.transponders[id].ports) {
        if (!port.receiver || !port.tuning.enabled) continue;
        if (const std::optional<double> sample = value(*port.receiver)) {
          out.Add(*sample, {{"transponder", network.transponder(id).name},
                            {"port", network.transceiver(port.at).name}});
        }
      }
    }
  };
  by_port("receiver_locked", "0 while the receiver has loss of signal.",
          [](const Receiver& receiver) {
            return receiver.state == Receiver::State::kLossOfSignal ? 0.0 : 1.0;
          });
  by_port("receiver_degraded", "1 while the receiver has signal degrade.",
          [](const Receiver& receiver) {
            return receiver.state == Receiver::State::kDegraded ? 1.0 : 0.0;
          });
  by_port("receiver_power_dbm", "The received power.",
          [](const Receiver& receiver) { return receiver.power_dbm; });
  by_port("receiver_pre_fec_ber", "The bit error ratio before forward error correction.",
          [](const Receiver& receiver) { return receiver.pre_fec_ber; });
}

class Metrics {
 public:
  Metrics(runtime::ControlPlane& plane, std::shared_ptr<const Gate> gate)
      : plane_(plane), gate_(std::move(gate)), history_(plane.events()) {}

  HttpResponse Scrape() {
    Exposition out;
    const bool serving = AddGauges(out).ok();
    out.Begin(Type::Gauge, "serving", "1 if the daemon answers calls.").Add(serving ? 1 : 0);
    AddHistory(out, history_.Read());
    AddTimes(out, plane_.times());
    out.Begin(Type::Counter, "refusals_total", "Requests for lightpaths refused, by reason.")
        .AddEach("reason", *v1::Refusal::Reason_descriptor(),
                 [&](int reason) { return plane_.refusals(static_cast<Reason>(reason)); });
    if (const auto tls = gate_->tls(); tls && tls->expiry) {
      out.Begin(Type::Gauge, "certificate_expiry_timestamp_seconds",
                "When the daemon's certificate expires.")
          .Add(std::chrono::system_clock::to_time_t(*tls->expiry));
    }
    return {200, "text/plain; version=0.0.4; charset=utf-8", out.Text()};
  }

 private:
  absl::Status AddGauges(Exposition& out) {
    const Time deadline = std::chrono::steady_clock::now() + kScrapeTimeout;
    LP_ASSIGN_OR_RETURN(const engine::LightpathCounts counts,
                        plane_.Call(deadline, &engine::Engine::Count));
    LP_ASSIGN_OR_RETURN(const auto survey, plane_.Survey(deadline));
    LP_ASSIGN_OR_RETURN(const std::vector<engine::Window> windows,
                        plane_.Call(deadline, &engine::Engine::ListWindows));
    AddCounts(out, counts);
    AddSurvey(out, survey.value);
    AddTransponders(out, survey.value);
    out.Begin(Type::Gauge, "windows", "Maintenance windows, by state.")
        .AddEach("state", *v1::Window::State_descriptor(), [&](int state) {
          return std::ranges::count(windows, static_cast<WindowState>(state),
                                    &engine::Window::state);
        });
    return absl::OkStatus();
  }

  runtime::ControlPlane& plane_;
  const std::shared_ptr<const Gate> gate_;
  History history_;
  std::jthread follower_ = Repeat([this] {
    history_.CatchUp();
    return kCatchUpInterval;
  });
};

}  // namespace

HttpRoute MetricsRoute(runtime::ControlPlane& plane, std::shared_ptr<const Gate> gate,
                       std::function<std::string()> more) {
  return {"GET", "/metrics", Privilege::kViewer, Audit::kNone,
          [metrics = std::make_shared<Metrics>(plane, std::move(gate)),
           more = std::move(more)](const HttpRequest& /*request*/) {
            HttpResponse response = metrics->Scrape();
            response.body += more();
            return response;
          }};
}

}  // namespace lightpath::api
