#include "plugin/programs/ctl/transponder_probe.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "hal/conformance/blocking_transponder.h"
#include "hal/drivers/drivers.h"
#include "hal/grpc/wire.h"
#include "plugin/programs/ctl/transponder_inventory.h"

namespace lightpath::programs {
namespace {

absl::Status ExamineTransponder(BlockingTransponder& visit, const TransponderSpec& spec,
                                Duration timeout, v1::TransponderProbe& probe) {
  LP_ASSIGN_OR_RETURN(const BlockingTransponder::News news, visit.AwaitFirstContact());
  for (const Receiver& receiver : news.receivers) lightpath::Fill(*probe.add_receivers(), receiver);
  // An agent lists every receiver, so a port that it leaves out is probably misspelt in the file.
  for (const Transceiver& port : spec.ports) {
    if (spec.device.address.starts_with("grpc") &&
        std::ranges::count(news.receivers, port.name, &Receiver::port) == 0) {
      probe.add_disagreements("it reports no port named " + Quoted(port.name));
    }
  }
  LP_ASSIGN_OR_RETURN(const std::vector<Tuning> tunings, visit.Read());
  for (const Tuning& tuning : tunings) lightpath::Fill(*probe.add_tunings(), tuning);
  LP_ASSIGN_OR_RETURN(const auto inventory, ReadTransponderInventory(spec, timeout));
  if (inventory) AddInventory(*inventory, spec, probe);
  return absl::OkStatus();
}

void PrintTransponderProbe(const v1::TransponderProbe& probe, const TransponderSpec& spec) {
  struct Port {
    std::string cabling;
    v1::Tuning tuning;
    std::string receiver = "not reported";
  };
  std::map<std::string, Port> ports;
  for (const Transceiver& port : spec.ports) {
    ports[port.name].cabling = fmt::format(" (to {} of {})", port.add_drop_port, spec.node);
  }
  for (const v1::Tuning& tuning : probe.tunings()) ports[tuning.port()].tuning = tuning;
  for (const v1::Receiver& found : probe.receivers())
    ports[found.port()].receiver = Describe(found);

  Table table;
  table.Add({"transponder", probe.transponder()});
  if (!probe.address().empty()) table.Add({"address", probe.address()});
  AddInventoryRows(probe, table);
  if (probe.problem().empty()) {
    for (const auto& [name, port] : ports) {
      table.Add({"line port", fmt::format("{}{}: laser {}; receiver {}", name, port.cabling,
                                          Describe(port.tuning), port.receiver)});
    }
  } else {
    table.Add({"problem", probe.problem()});
  }
  for (const std::string& sentence : probe.disagreements()) table.Add({"disagreement", sentence});
  table.Print();
  if (!probe.draft().empty()) Print("\n" + probe.draft());
}

}  // namespace

absl::StatusOr<size_t> ProbeTransponders(const Session& session, Driver& driver,
                                         const std::vector<TransponderSpec>& transponders,
                                         v1::ProbeReport& report) {
  const Duration timeout = session.timeout.value_or(kUsualTimeout);
  size_t troubled = 0;
  std::vector<absl::StatusOr<BlockingTransponder>> visits;
  for (size_t i = 0; i < transponders.size(); ++i) {
    while (visits.size() < std::min(transponders.size(), i + kProbesAtOnce)) {
      visits.push_back(BlockingTransponder::Begin(driver, transponders[visits.size()]));
    }
    absl::StatusOr<BlockingTransponder> visit = std::move(visits[i]);
    if (!visit.ok() && transponders.size() == 1 && report.probes().empty()) return visit.status();
    const TransponderSpec& spec = transponders[i];
    v1::TransponderProbe& probe = *report.add_transponders();
    probe.set_transponder(spec.name);
    probe.set_address(spec.device.address);
    probe.set_problem(
        MessageOf(visit.ok() ? ExamineTransponder(*visit, spec, timeout, probe) : visit.status()));
    troubled += probe.problem().empty() && probe.disagreements().empty() ? 0 : 1;
    if (session.json) continue;
    if (i > 0 || !report.probes().empty()) Print("\n");
    PrintTransponderProbe(probe, spec);
  }
  return troubled;
}

}  // namespace lightpath::programs
