// lightpath-plan path-request: GNPy's service requests in, GNPy's response out.
#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include "config/text_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/optics/reach.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/quality/path_requests.h"

namespace lightpath::programs {
namespace {

struct PathRequestFlags {
  std::string network, equipment, services;
};

absl::StatusOr<GnpyServices> ReadServices(const std::string& file, const Network& network) {
  LP_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(file));
  LP_ASSIGN_OR_RETURN(const Value document, ParseDocument(text));
  if (!IsGnpyServices(document)) return Invalid("it has no list named path-request");
  return ReadGnpyRequests(document, network);
}

void PrintAnswers(const GnpyServices& services, const PathAnswers& answers) {
  const Network& network = *answers.network;
  const auto in_db = [](double db) { return std::isfinite(db) ? fmt::format("{:.2f}", db) : "-"; };
  Table table({"REQUEST", "FROM", "TO", "RESULT", "MODE", "HOPS", "KM", "GSNR", "MARGIN"});
  for (size_t i = 0; i < answers.answers.size(); ++i) {
    const DemandSpec& demand = services.file.demands[i];
    const PathAnswer& answer = answers.answers[i];
    std::vector<std::string> row{demand.name, services.requests[i].source,
                                 services.requests[i].destination, answer.refusal};
    if (answer.refusal.empty()) {
      const Band band = network.grid().BandOf(answer.route.front().slot);
      row.back() =
          fmt::format("{} to {} THz", Terahertz(band.lower_mhz), Terahertz(band.upper_mhz));
    }
    if (!answer.route.empty()) {
      const quality::Verdict verdict =
          QualityOf(network, answer.at_spacing, demand.two_way, answer.route);
      row.insert(row.end(),
                 {answer.mode, std::to_string(answer.route.size()),
                  fmt::format("{:.0f}", static_cast<double>(Metres(network, answer.route)) / 1000),
                  in_db(verdict.gsnr_db), in_db(verdict.margin_db)});
    }
    table.Add(std::move(row));
  }
  table.Print();
}

absl::Status AnswerServices(const PathRequestFlags& flags, bool json) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags.network, flags.equipment));
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(file.spec)));
  if (network->quality() == nullptr)
    return Invalid("{} has no line system; add GNPy's --equipment", Printable(flags.network));
  const absl::StatusOr<GnpyServices> services = ReadServices(flags.services, *network);
  LP_RETURN_IF_ERROR(Within(Printable(flags.services), services.status()));
  LogWarnings(flags.services, services->file.warnings);
  const absl::StatusOr<PathAnswers> answers = AnswerRequests(*network, *services);
  LP_RETURN_IF_ERROR(Within(Printable(flags.services), answers.status()));
  json ? Print(ResponseOf(*services, *answers)) : PrintAnswers(*services, *answers);
  return absl::OkStatus();
}

}  // namespace

void AddPathRequestCommand(Command& program, const bool& json) {
  const auto flags = std::make_shared<PathRequestFlags>();
  Command command = program.Subcommand(
      "path-request", "Answer GNPy's service requests; with --json, as GNPy's response");
  command.Text("network", "FILE", flags->network, "A GNPy network", Command::Need::kRequired);
  command.Text("services", "FILE", flags->services, "GNPy's requests", Command::Need::kRequired);
  AddEquipmentFlag(command, flags->equipment);
  command.Does([flags, &json] { return AnswerServices(*flags, json); });
}

}  // namespace lightpath::programs
