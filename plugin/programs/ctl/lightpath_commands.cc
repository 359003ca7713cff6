#include <algorithm>
#include <limits>

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

using Need = Command::Need;

std::string StateOf(const v1::Lightpath& lightpath) {
  std::string state = Words(v1::Lightpath::State_Name(lightpath.state()));
  if (lightpath.active_role() > v1::ROUTE_ROLE_WORKING) {
    state += " on " + Words(v1::RouteRole_Name(lightpath.active_role()), "ROUTE_ROLE_");
  }
  if (lightpath.manually_switched()) state += ", manual";
  if (lightpath.exposed()) state += ", exposed";
  return state;
}

void AddRoute(Table& table, const std::string& role, const v1::Route& route) {
  if (route.hops().empty()) return;
  const std::string mode = route.has_mode() ? fmt::format("mode {}, ", route.mode()) : "";
  std::string fault;
  if (route.signal_fault() == v1::SIGNAL_FAULT_DEGRADE) fault = " (signal degrade)";
  if (route.signal_fault() == v1::SIGNAL_FAULT_FAIL) fault = " (signal fail)";
  if (route.infeasible()) fault += " (infeasible)";
  std::string quality;
  if (route.has_gsnr_db()) quality = fmt::format(", GSNR {:.2f} dB", route.gsnr_db());
  if (route.has_margin_db()) quality += fmt::format(", margin {:.2f} dB", route.margin_db());
  table.Add({role, fmt::format("{}channel {}, {:g} km{}: {}{}", mode, ChannelOf(route),
                               route.length_km(), quality, LinksOf(route), fault)});
}

void AddSpan(Table& table, const std::string& name, bool present,
             const google::protobuf::Duration& span) {
  if (present) table.Add({name, FormatDuration(DurationOf(span).value_or(Duration::zero()))});
}

void PrintLightpath(const v1::Lightpath& lightpath, const std::string& state) {
  Table table;
  table.Add({"name", lightpath.name()});
  table.Add({"state", state});
  table.Add({"protection", NameOfClass(lightpath.protection()) +
                               (lightpath.non_revertive() ? ", non-revertive" : "")});
  if (lightpath.pinned()) table.Add({"windows", "may not move it"});
  table.Add({"from", fmt::format("{} (port {})", lightpath.source(), lightpath.source_port())});
  table.Add(
      {"to", fmt::format("{} (port {}){}", lightpath.destination(), lightpath.destination_port(),
                         lightpath.unidirectional() ? ", one way" : "")});
  const v1::Signal& signal = lightpath.signal();
  if (signal.rate_gbps() > 0) table.Add({"rate", fmt::format("{:g} Gb/s", signal.rate_gbps())});
  if (signal.width_ghz() > 0) table.Add({"width", fmt::format("{:g} GHz", signal.width_ghz())});
  if (signal.centre_thz() > 0)
    table.Add({"frequency", fmt::format("{} THz, fixed", signal.centre_thz())});
  if (!signal.modes().empty()) table.Add({"modes", Join(signal.modes())});
  if (signal.margin_db() > 0)
    table.Add({"margin", fmt::format("at least {:g} dB", signal.margin_db())});
  if (lightpath.fixed_frequency()) table.Add({"lasers", "cannot be retuned"});
  if (lightpath.priority() > 0) table.Add({"priority", std::to_string(lightpath.priority())});
  AddSpan(table, "hold-off", lightpath.has_hold_off(), lightpath.hold_off());
  AddSpan(table, "wait to restore", lightpath.has_wait_to_restore(), lightpath.wait_to_restore());

  const v1::Constraints& constraints = lightpath.constraints();
  if (constraints.node_diverse()) table.Add({"diversity", "nodes too"});
  if (!constraints.diverse_from().empty())
    table.Add({"diverse from", Join(constraints.diverse_from())});
  if (constraints.has_avoid()) table.Add({"avoids", Describe(constraints.avoid())});
  if (!constraints.via_nodes().empty()) table.Add({"via", Join(constraints.via_nodes())});
  if (constraints.max_length_km() > 0) {
    table.Add({"max length", fmt::format("{:g} km", constraints.max_length_km())});
  }
  AddSpan(table, "max latency", constraints.has_max_latency(), constraints.max_latency());

  AddRoute(table, "working", lightpath.working());
  AddRoute(table, "backup", lightpath.backup());
  if (lightpath.active_role() == v1::ROUTE_ROLE_DETOUR)
    AddRoute(table, "detour", lightpath.active());
  for (const v1::TransceiverStatus& end : lightpath.transceivers()) {
    const std::string readings =
        end.has_receiver()
            ? fmt::format("laser {}; receiver {}", Describe(end.tuning()), Describe(end.receiver()))
            : "unreachable";
    table.Add({"transponder",
               fmt::format("{} (port {}): {}", end.transponder(), end.tuning().port(), readings)});
  }
  table.Print();
}

void PrintOne(const v1::Lightpath& lightpath) { PrintLightpath(lightpath, StateOf(lightpath)); }

void PrintList(const v1::ListLightpathsResponse& list) {
  const bool has_margins = std::ranges::any_of(
      list.lightpaths(), [](const v1::Lightpath& each) { return each.working().has_gsnr_db(); });
  std::vector<std::string> headings{"NAME",  "FROM",    "TO",   "PROTECTION",
                                    "STATE", "CHANNEL", "HOPS", "KM"};
  if (has_margins) headings.emplace_back("MARGIN");
  Table table(std::move(headings));
  for (const v1::Lightpath& lightpath : list.lightpaths()) {
    const v1::Route& route = lightpath.has_active() ? lightpath.active() : lightpath.working();
    std::vector<std::string> row{lightpath.name(),
                                 lightpath.source(),
                                 DestinationOf(lightpath),
                                 NameOfClass(lightpath.protection()),
                                 StateOf(lightpath),
                                 ChannelOf(route),
                                 std::to_string(route.hops_size()),
                                 fmt::format("{:.0f}", route.length_km())};
    if (has_margins)
      row.push_back(route.has_margin_db() ? fmt::format("{:.1f} dB", route.margin_db()) : "-");
    table.Add(std::move(row));
  }
  table.Print();
}

struct CreateFlags {
  std::string name, source, destination, source_port, destination_port;
  std::string protection = "shared";
  bool one_way = false, non_revertive = false, node_diverse = false, dry_run = false,
       no_wait = false, wait_for_room = false, pinned = false;
  uint64_t priority = 0;
  std::optional<Duration> hold_off, wait_to_restore, max_latency;
  std::vector<std::string> diverse_from, via, modes;
  ElementFlags avoid;
  double max_length_km = 0, rate_gbps = 0, width_ghz = 0, centre_thz = 0, margin_db = 0;

  v1::CreateLightpathRequest Message() const {
    v1::CreateLightpathRequest request;
    request.set_dry_run(dry_run);
    request.set_no_wait(no_wait);
    v1::Lightpath& wanted = *request.mutable_lightpath();
    wanted.set_name(name);
    wanted.set_source(source);
    wanted.set_destination(destination);
    wanted.set_source_port(source_port);
    wanted.set_destination_port(destination_port);
    wanted.set_protection(ClassNamed(protection));
    wanted.set_unidirectional(one_way);
    wanted.set_non_revertive(non_revertive);
    wanted.set_wait_for_room(wait_for_room);
    wanted.set_pinned(pinned);
    wanted.set_priority(priority);
    if (rate_gbps != 0) wanted.mutable_signal()->set_rate_gbps(rate_gbps);
    if (width_ghz != 0) wanted.mutable_signal()->set_width_ghz(width_ghz);
    if (centre_thz != 0) wanted.mutable_signal()->set_centre_thz(centre_thz);
    if (margin_db != 0) wanted.mutable_signal()->set_margin_db(margin_db);
    for (const std::string& mode : modes) wanted.mutable_signal()->add_modes(mode);
    if (hold_off) *wanted.mutable_hold_off() = MessageOf(*hold_off);
    if (wait_to_restore) *wanted.mutable_wait_to_restore() = MessageOf(*wait_to_restore);
    v1::Constraints& constraints = *wanted.mutable_constraints();
    constraints.set_node_diverse(node_diverse);
    constraints.mutable_diverse_from()->Assign(diverse_from.begin(), diverse_from.end());
    constraints.mutable_via_nodes()->Assign(via.begin(), via.end());
    *constraints.mutable_avoid() = avoid.Message();
    constraints.set_max_length_km(max_length_km);
    if (max_latency) *constraints.mutable_max_latency() = MessageOf(*max_latency);
    return request;
  }
};

void AddCreate(Command& program, const Session& session) {
  const auto flags = std::make_shared<CreateFlags>();
  Command create = program.Subcommand("create", "Provision a lightpath");
  create.Text("name", "NAME", flags->name, "Its name", Need::kRequired);
  create.Text("source", "NODE", flags->source, "Where it starts", Need::kRequired);
  create.Text("destination", "NODE", flags->destination, "Where it ends", Need::kRequired);
  create.Choice("--protection", ClassNames(), flags->protection, "Its class of protection");
  create.Number("--rate-gbps", "RATE", flags->rate_gbps, "Take a mode that carries this");
  create.Number("--width-ghz", "WIDTH", flags->width_ghz, "Take a slot this wide");
  create.Number("--centre-thz", "FREQUENCY", flags->centre_thz, "Keep to this frequency");
  create.Texts("--mode", "NAME", flags->modes, "Only this transceiver mode; may be repeated");
  create.Amount("--margin-db", "MARGIN", flags->margin_db,
                "Signal quality that every route must have to spare");
  create.Flag("--one-way", flags->one_way, "Carry light from the source only");
  create.Text("--source-port", "PORT", flags->source_port, "Its add/drop port at the source");
  create.Text("--destination-port", "PORT", flags->destination_port, "And at the destination");
  create.Count("--priority", flags->priority, 0, std::numeric_limits<uint32_t>::max(),
               "Higher is restored first");
  create.Span("--hold-off", flags->hold_off, "Its hold-off time, in place of the daemon's");
  create.Span("--wait-to-restore", flags->wait_to_restore,
              "Its wait-to-restore time, in place of the daemon's");
  create.Flag("--non-revertive", flags->non_revertive, "Stay on the backup after a repair");
  create.Flag("--node-diverse", flags->node_diverse, "Diversity covers transit nodes too");
  create.Texts("--diverse-from", "NAME", flags->diverse_from, "A lightpath to share no risk with");
  flags->avoid.AddTo(create, "avoid-", "to keep off");
  create.Texts("--via", "NODE", flags->via, "A node to pass, in the order given");
  create.Number("--max-length-km", "KM", flags->max_length_km, "For every route");
  create.Span("--max-latency", flags->max_latency, "For every route, one way");
  create.Flag("--wait-for-room", flags->wait_for_room,
              "If no spectrum is free, queue it until some is");
  create.Flag("--pin", flags->pinned, "No maintenance window may move it");
  create.Flag("--dry-run", flags->dry_run, "Show what it would get, and change nothing");
  create.Flag("--no-wait", flags->no_wait, "Return once it is stored, before it is lit");
  create.Does([&session, flags] {
    return session.Show(
        session.Connect().Call(&Lightpaths::CreateLightpath, flags->Message()),
        [&](const v1::Lightpath& made) {
          const bool imagined = flags->dry_run && made.state() == v1::Lightpath::PROVISIONING;
          const bool would_wait = flags->dry_run && made.state() == v1::Lightpath::WAITING;
          PrintLightpath(made, imagined ? "not created (dry run)"
                                        : StateOf(made) + (would_wait ? " (dry run)" : ""));
        });
  });
}

// A command that sends a lightpath's name and prints the lightpath.
template <class Request>
Command AddByName(Command& program, const Session& session, const std::string& verb,
                  const std::string& help,
                  grpc::Status (Lightpaths::*method)(grpc::ClientContext*, const Request&,
                                                     v1::Lightpath*),
                  std::type_identity_t<std::function<void(Request&)>> complete = nullptr) {
  return AddNamed(program, verb, help, "The lightpath",
                  [&session, method, complete = std::move(complete)](const std::string& name) {
                    Request request;
                    request.set_name(name);
                    if (complete) complete(request);
                    return session.Show(session.Connect().Call(method, request), PrintOne);
                  });
}

void AddList(Command& program, const Session& session) {
  const auto exposed = std::make_shared<bool>();
  Command list = program.Subcommand("list", "List the lightpaths");
  list.Flag("--exposed", *exposed, "Only those that lack protection or signal quality");
  list.Does(
      [&session, exposed] { return session.Show(session.Connect().ListAll(*exposed), PrintList); });
}

void AddDelete(Command& program, const Session& session) {
  const auto names = std::make_shared<std::vector<std::string>>();
  Command remove = program.Subcommand("delete", "Delete lightpaths, stopping at the first error");
  remove.Texts("names", "NAME", *names, "The lightpaths", Need::kRequired);
  remove.Does(
      [&session, names] { return session.DeleteEach(&Lightpaths::DeleteLightpath, *names); });
}

}  // namespace

void AddLightpathCommands(Command& program, const Session& session) {
  AddCreate(program, session);
  AddByName(program, session, "get", "Show a lightpath", &Lightpaths::GetLightpath);
  AddList(program, session);
  AddDelete(program, session);
  AddByName(program, session, "switch",
            "Switch a lightpath to its backup by hand, and keep it there",
            &Lightpaths::SwitchLightpath);
  AddByName(program, session, "revert", "Revert a lightpath to its working route now",
            &Lightpaths::RevertLightpath);
  const auto avoid = std::make_shared<ElementFlags>();
  Command reroute =
      AddByName(program, session, "reroute", "Choose a lightpath's routes afresh",
                &Lightpaths::RerouteLightpath, [avoid](v1::RerouteLightpathRequest& request) {
                  *request.mutable_avoid() = avoid->Message();
                });
  avoid->AddTo(reroute, "avoid-", "to keep off, this time");
}

}  // namespace lightpath::programs
