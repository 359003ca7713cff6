#include "plugin/programs/ctl/lightpath_tables.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_join.h"
#include "config/duration.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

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
  table.Add(
      {role, fmt::format("{}channel {}{}{}: {}{}", mode, ChannelOf(route),
                         route.length_km() > 0 ? fmt::format(", {:g} km", route.length_km()) : "",
                         quality, LinksOf(route), fault)});
}

void AddSpan(Table& table, const std::string& name, bool present,
             const google::protobuf::Duration& span) {
  if (present) table.Add({name, FormatDuration(DurationOf(span).value_or(Duration::zero()))});
}

void AddService(Table& table, const v1::Lightpath& lightpath) {
  for (const std::string& label : LabelTexts(lightpath.labels())) table.Add({"label", label});
  if (lightpath.has_start_time()) table.Add({"starts", DateText(lightpath.start_time())});
  if (lightpath.has_end_time()) table.Add({"ends", DateText(lightpath.end_time())});
  const v1::Availability& availability = lightpath.availability();
  if (availability.has_create_time()) {
    const std::chrono::duration<double> age =
        std::chrono::system_clock::now() - DateOf(availability.create_time()).value_or(Date());
    table.Add({"created", fmt::format("{}, {} ago", DateText(availability.create_time()),
                                      RoughSpan(age.count()))});
  }
  if (availability.has_down_since()) table.Add({"down since", DateText(availability.down_since())});
  if (availability.outages() > 0) {
    table.Add({"outages", fmt::format("{}, for {} in all", availability.outages(),
                                      RoughSpan(SecondsOf(availability.down_time())))});
  }
}

std::string LinkNames(const v1::Route& route) {
  return absl::StrJoin(route.hops(), " > ",
                       [](std::string* out, const v1::Hop& hop) { *out += hop.link(); });
}

}  // namespace

std::string StateOf(const v1::Lightpath& lightpath) {
  std::string state = Words(v1::Lightpath::State_Name(lightpath.state()));
  if (lightpath.active_role() > v1::ROUTE_ROLE_WORKING) {
    state += " on " + Words(v1::RouteRole_Name(lightpath.active_role()), "ROUTE_ROLE_");
  }
  if (lightpath.manually_switched()) state += lightpath.forced() ? ", forced" : ", manual";
  if (lightpath.locked_out()) state += ", locked out";
  if (lightpath.exposed()) state += ", exposed";
  return state;
}

void PrintLightpath(const v1::Lightpath& lightpath, const std::string& state) {
  Table table;
  table.Add({"name", lightpath.name()});
  table.Add({"state", state});
  if (!lightpath.cause().empty()) table.Add({"cause", lightpath.cause()});
  if (lightpath.has_reverts_in())
    table.Add({"reverts in", RoughSpan(SecondsOf(lightpath.reverts_in()))});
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

  AddService(table, lightpath);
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
    std::vector<std::string> row{
        lightpath.name(),
        lightpath.source(),
        DestinationOf(lightpath),
        NameOfClass(lightpath.protection()),
        StateOf(lightpath),
        ChannelOf(route),
        std::to_string(route.hops_size()),
        route.length_km() > 0 ? fmt::format("{:.0f}", route.length_km()) : "-"};
    if (has_margins)
      row.push_back(route.has_margin_db() ? fmt::format("{:.1f} dB", route.margin_db()) : "-");
    table.Add(std::move(row));
  }
  table.Print();
}

void PrintPreview(const v1::ChangePreview& preview) {
  PrintLightpath(preview.after(), StateOf(preview.after()) + " (dry run)");
  const auto change = [](const v1::Route& before, const v1::Route& after) -> std::string {
    if (after.hops().empty()) return before.hops().empty() ? "" : "is given up";
    if (before.hops().empty()) return "is new";
    if (ChannelOf(before) == ChannelOf(after) && LinksOf(before) == LinksOf(after)) return "stays";
    return fmt::format("moves from channel {}: {}", ChannelOf(before), LinksOf(before));
  };
  Table table;
  if (!preview.changed_fields().empty())
    table.Add({"would change", Join(preview.changed_fields())});
  for (const auto& [role, text] :
       {std::pair("the working route",
                  change(preview.before().working(), preview.after().working())),
        std::pair("the backup", change(preview.before().backup(), preview.after().backup()))}) {
    if (!text.empty()) table.Add({role, text});
  }
  table.Add({"the traffic", preview.before().state() == v1::Lightpath::DOWN ? "is down at present"
                            : preview.interrupts_traffic()                  ? "takes a short hit"
                                                                            : "is not touched"});
  Print("\n");
  table.Print();
}

void PrintListAsCsv(const v1::ListLightpathsResponse& list) {
  std::set<std::string> keys;
  for (const v1::Lightpath& lightpath : list.lightpaths()) {
    for (const auto& [key, value] : lightpath.labels()) keys.insert(key);
  }
  std::vector<std::string> headings{
      "name",       "source",   "destination", "source_port", "destination_port",
      "protection", "priority", "state",       "cause",       "centre_thz",
      "length_km",  "working",  "backup",      "outages",     "down_seconds"};
  for (const std::string& key : keys) headings.push_back("label:" + key);
  Table table(std::move(headings));
  for (const v1::Lightpath& each : list.lightpaths()) {
    const v1::Route& route = each.has_active() ? each.active() : each.working();
    std::vector<std::string> row{
        each.name(),
        each.source(),
        each.destination(),
        each.source_port(),
        each.destination_port(),
        NameOfClass(each.protection()),
        std::to_string(each.priority()),
        StateOf(each),
        each.cause(),
        route.hops().empty()
            ? ""
            : fmt::format(
                  "{}",
                  static_cast<double>(route.hops(0).lower_mhz() + route.hops(0).upper_mhz()) / 2e6),
        route.length_km() > 0 ? fmt::format("{}", route.length_km()) : "",
        LinkNames(each.working()),
        LinkNames(each.backup()),
        std::to_string(each.availability().outages()),
        fmt::format("{:.3f}", SecondsOf(each.availability().down_time()))};
    for (const std::string& key : keys)
      row.push_back(each.labels().contains(key) ? each.labels().at(key) : "");
    table.Add(std::move(row));
  }
  table.PrintCsv();
}

}  // namespace lightpath::programs
