#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

using Need = Command::Need;

struct EmulatorFlags {
  HostPort agent;
  std::vector<std::string> links;
  std::string lightpath, node, port, transponder;
  bool degrade = false;
  Duration delay{};
  Duration lock_time{};

  Client Connect(const Session& session) const {
    return agent.host.empty() ? session.Connect() : Client(agent, session.timeout, session.tls);
  }
};

absl::Status Hinted(const absl::Status& status) {
  if (!absl::IsUnimplemented(status)) return status;
  return absl::UnimplementedError(MessageOf(status) +
                                  "; run lightpathd with --emulate, or name an agent with --agent");
}

std::vector<std::string> RowFor(const v1::TraceLightRequest& from, const v1::Beam& beam) {
  std::string fate = fmt::format("received at {} (port {})", beam.node(), beam.port());
  if (beam.fate() == v1::Beam::CUT) fate = "lost in the cut after " + beam.node();
  if (beam.fate() == v1::Beam::BLOCKED) fate = "blocked at " + beam.node();
  if (!beam.relays().empty()) {
    fate += fmt::format(" on {}, by way of {}",
                        Terahertz(beam.out_lower_mhz(), beam.out_upper_mhz()), Join(beam.relays()));
  }
  if (beam.has_receiver()) fate += ": " + Describe(beam.receiver());
  return {fmt::format("{} (port {})", from.node(), from.port()),
          Terahertz(beam.lower_mhz(), beam.upper_mhz()), fate, Join(beam.links())};
}

absl::Status Trace(const Session& session, const EmulatorFlags& flags) {
  const bool by_port = !flags.node.empty() || !flags.port.empty();
  if (by_port == !flags.lightpath.empty() || flags.node.empty() != flags.port.empty()) {
    return Invalid("give either a lightpath's name, or --node and --port");
  }
  v1::Lightpath lightpath;
  lightpath.set_source(flags.node);
  lightpath.set_source_port(flags.port);
  lightpath.set_unidirectional(true);
  if (!by_port) {
    v1::GetLightpathRequest request;
    request.set_name(flags.lightpath);
    auto found = session.Connect().Call(&Lightpaths::GetLightpath, request);
    LP_RETURN_IF_ERROR(session.Fail(found.status()));
    lightpath = *std::move(found);
  }

  v1::TraceLightResponse all;
  Table table({"FROM", "FREQUENCY", "FATE", "LINKS"});
  const absl::StatusOr<bool> lit =
      TraceLightpath(flags.Connect(session), lightpath,
                     [&](const v1::TraceLightRequest& from, const v1::Beam& beam) {
                       *all.add_beams() = beam;
                       table.Add(RowFor(from, beam));
                     });
  LP_RETURN_IF_ERROR(session.Fail(lit.status()));
  LP_RETURN_IF_ERROR(session.Show(absl::StatusOr<v1::TraceLightResponse>(all),
                                  [&](const auto&) { table.Print(); }));
  if (by_port && all.beams().empty())
    return absl::UnavailableError("no cross-connect takes light from that port");
  if (by_port || *lit) return absl::OkStatus();
  return absl::UnavailableError(fmt::format("lightpath {} is dark", Quoted(flags.lightpath)));
}

}  // namespace

void AddEmulatorCommands(Command& program, const Session& session) {
  const auto flags = std::make_shared<EmulatorFlags>();
  Command emulator = program.Subcommand("emulator", "Act on emulated fibres and devices");
  emulator.Address("--agent", flags->agent, "A lightpath-agent, in place of the daemon's emulator");
  const auto send = [&session, flags](auto method, const auto& request) {
    return Hinted(session.Show(flags->Connect(session).Call(method, request)));
  };

  Command cut = emulator.Subcommand("cut", "Cut links, together");
  cut.Texts("links", "LINK", flags->links, "The links", Need::kRequired);
  cut.Does([send, flags] {
    v1::CutLinksRequest request;
    request.mutable_links()->Assign(flags->links.begin(), flags->links.end());
    return send(&Emulators::CutLinks, request);
  });

  Command impair = emulator.Subcommand(
      "impair", "Give links a fault that only receivers see, until they are repaired");
  impair.Texts("links", "LINK", flags->links, "The links", Need::kRequired);
  impair.Flag("--degrade", flags->degrade, "Signal degrade, in place of signal fail");
  impair.Does([send, flags] {
    v1::ImpairLinksRequest request;
    request.mutable_links()->Assign(flags->links.begin(), flags->links.end());
    request.set_fault(flags->degrade ? v1::SIGNAL_FAULT_DEGRADE : v1::SIGNAL_FAULT_FAIL);
    return send(&Emulators::ImpairLinks, request);
  });

  Command repair = emulator.Subcommand("repair", "Repair links");
  repair.Texts("links", "LINK", flags->links, "The links", Need::kRequired);
  repair.Does([send, flags] {
    v1::RepairLinksRequest request;
    request.mutable_links()->Assign(flags->links.begin(), flags->links.end());
    return send(&Emulators::RepairLinks, request);
  });

  Command trace = emulator.Subcommand("trace", "Follow the light; fails if a lightpath is dark");
  trace.Text("name", "NAME", flags->lightpath, "A lightpath");
  trace.Text("--node", "NODE", flags->node, "Or the node where the light enters");
  trace.Text("--port", "PORT", flags->port, "And its add port");
  trace.Does([&session, flags] { return Hinted(Trace(session, *flags)); });

  Command delay = emulator.Subcommand("delay", "Set how long a device takes over one batch");
  delay.Span("duration", flags->delay, "Such as 20ms", Need::kRequired);
  delay.Does([send, flags] {
    v1::SetSwitchingDelayRequest request;
    *request.mutable_delay() = MessageOf(flags->delay);
    return send(&Emulators::SetSwitchingDelay, request);
  });

  Command lock_time = emulator.Subcommand("lock-time", "Set how long a receiver takes to lock");
  lock_time.Span("duration", flags->lock_time, "Such as 2s", Need::kRequired);
  lock_time.Does([send, flags] {
    v1::SetLockTimeRequest request;
    *request.mutable_lock_time() = MessageOf(flags->lock_time);
    return send(&Emulators::SetLockTime, request);
  });

  Command reboot = emulator.Subcommand("reboot", "Make a node forget its cross-connects");
  reboot.Text("node", "NODE", flags->node, "The node", Need::kRequired);
  reboot.Does([send, flags] {
    v1::RebootNodeRequest request;
    request.set_node(flags->node);
    return send(&Emulators::RebootNode, request);
  });

  Command reboot_transponder =
      emulator.Subcommand("reboot-transponder", "Make a transponder forget its tunings");
  reboot_transponder.Text("transponder", "TRANSPONDER", flags->transponder, "The transponder",
                          Need::kRequired);
  reboot_transponder.Does([send, flags] {
    v1::RebootTransponderRequest request;
    request.set_transponder(flags->transponder);
    return send(&Emulators::RebootTransponder, request);
  });
}

}  // namespace lightpath::programs
