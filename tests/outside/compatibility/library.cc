// A program against the first release of the library, which names all that its headers have. It is
// only compiled.
#include <lightpath/controller.h>

namespace released {

using namespace lightpath;  // NOLINT(google-build-using-namespace): as a user may.

template <class... Values>
void Use(const Values&... /*values*/) {}

class OwnDevice final : public Device {
  void Watch(Observer observer) override {
    observer.on_inventory(
        {.kind = "",
         .name = "",
         .vendor = "",
         .model = "",
         .serial = "",
         .software = "",
         .limits = Limits{.whole_fibres = false, .no_bridging = !Limits().can_bridge()},
         .line_ports = {{LinePort{
             .name = "", .usable = kAllSpectrum, .width_step_mhz = 1, .centre_step_mhz = 1}}},
         .add_drop_groups = {{AddDropGroup{.name = "", .ports = {""}}}},
         .other_ports = {""},
         .port_naming = ""});
    observer.on_alarms({""});
    observer.on_lost(absl::UnavailableError(""));
  }
  void Read(ReadDone done) override {
    done(std::vector{CrossConnect{
        .id = "", .in_port = "", .out_port = "", .band = Band{.lower_mhz = 1, .upper_mhz = 2}}});
  }
  void Apply(Batch batch, ApplyDone done) override {
    Use(batch.remove_ids, batch.add.front().band.Overlaps(kAllSpectrum));
    done(absl::OkStatus());
  }
};

void Hear(const Event& event) {
  using enum Event::Kind;
  Use(event.kind, event.subject, event.detail, event.active_role, event.exposed, event.outage,
      event.failure, event.window_state);
  Use(kLightpathCreated, kLightpathUp, kLightpathDown, kLightpathChanged, kLightpathDeleted,
      kLightpathFailed, kLinkDown, kLinkUp, kDeviceAway, kDeviceBack, kDeviceRefused,
      kDeviceDrifted, kStoreFailed, kStoreRecovered, kNetworkChanged, kWindowChanged, kWindowMoved,
      kDeviceDisagrees);
}

void Explain(const absl::Status& status) {
  using enum Reason;
  const std::optional<Refusal> refusal = RefusalOf(status);
  if (refusal) Use(refusal->reason, refusal->bottleneck.empty());
  Use(kNoRoute, kNoDiverseRoute, kConstraints, kLinksDown, kNoSpectrum, kNoBackupSpectrum, kNoPort,
      kSearchLimit, kOverloaded, kDeviceAway, kDeviceRefused, kInterrupted, kStoreFailed,
      kOutOfReach);
}

void Provision(Controller& controller) {
  const Elements elements{.links = {""}, .nodes = {""}, .risk_groups = {""}};
  const LightpathRequest request{.name = "",
                                 .source = "",
                                 .destination = "",
                                 .protection = Protection::kShared,
                                 .unidirectional = false,
                                 .source_port = "",
                                 .destination_port = "",
                                 .priority = 1,
                                 .constraints = Constraints{.node_diverse = true,
                                                            .diverse_from = {""},
                                                            .avoid = elements,
                                                            .via_nodes = {""},
                                                            .max_length_km = 1,
                                                            .max_latency = kMaxDuration},
                                 .hold_off = Duration(),
                                 .wait_to_restore = Duration(),
                                 .non_revertive = true,
                                 .wait_for_room = true,
                                 .pinned = true,
                                 .signal = Signal{.rate_gbps = 1, .width_mhz = 1, .centre_mhz = 1}};
  const LightpathStatus made = controller.Create(request).value();
  const RouteStatus& route = made.working;
  const RouteHop& hop = route.hops.front();
  Use(made.request, made.state, made.backup, made.active, made.active_role, made.exposed,
      made.manually_switched, route.length_km, route.mode);
  Use(hop.link, hop.from_node, hop.to_node, hop.channel, hop.width, hop.band, hop.relay);
  Use(controller.Preview(request), controller.Get(""), controller.List(), controller.Switch(""),
      controller.Revert(""), controller.Reroute(""), controller.Reroute("", elements),
      controller.Delete(""), controller.ReloadNetwork(), controller.address());
  Explain(controller.ReportLinkState(
      LinkStateReport{.reporter = "", .failed = elements, .repaired = elements}));
  Use(Protection::kNone, Protection::kRestorable, Protection::kDedicated, Protection::kOnePlusOne,
      Protection::kPreemptible, RouteRole::kWorking, RouteRole::kBackup, RouteRole::kDetour);
  using enum LightpathState;
  Use(kProvisioning, kUp, kDown, kDeleting, kWaiting);
}

void Maintain(Controller& controller) {
  const WindowRequest request{.name = "",
                              .start_time = Date(),
                              .duration = Duration(),
                              .repeat_every = Duration(),
                              .goal = WindowGoal::kPack,
                              .dry_run = true,
                              .drain = {},
                              .pinned = {""},
                              .max_moves = kAnyMoves,
                              .allow_outages = true,
                              .planning_time = Duration(),
                              .move_time = Duration()};
  const WindowStatus window = controller.CreateWindow(request).value();
  Use(window.request, window.state, window.detail, window.moves_planned, window.moves_made,
      window.channels_before, window.channels_after);
  Use(controller.GetWindow(""), controller.ApproveWindow(""), controller.CancelWindow(""),
      controller.DeleteWindow(""), WindowGoal::kFewestChannelLinks, WindowGoal::kFewestMoves,
      Time(kNever));
  using enum WindowState;
  Use(kScheduled, kPlanning, kMoving, kDone, kCancelled, kFailed, kProposed);
}

absl::StatusOr<std::unique_ptr<Controller>> Start() {
  const Controller::OpenDevice open = [](const std::string&, const std::string&) {
    return std::make_unique<OwnDevice>();
  };
  return Controller::Start(Controller::Options{.network = "",
                                               .state_dir = "",
                                               .open_device = open,
                                               .on_event = Hear,
                                               .on_missed = [](uint64_t) {},
                                               .emulate = false,
                                               .wait_to_restore = Duration(),
                                               .hold_off = Duration(),
                                               .device_timeout = Duration(),
                                               .policy = "priced",
                                               .agent_ca = "",
                                               .agent_certificate = "",
                                               .agent_key = "",
                                               .optimiser = "",
                                               .listen = ""});
}

}  // namespace released
