#include "config/demands_file.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "config/demands_csv.h"
#include "config/document.h"
#include "config/gnpy_services.h"
#include "config/message.h"
#include "config/min_rwa.h"
#include "config/sndlib.h"
#include "config/text_file.h"
#include "config/xml.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "lightpath/v1/plan.pb.h"

namespace lightpath {
namespace {

using Demands = std::vector<DemandSpec>;

absl::StatusOr<Demands> ReadDocument(Value document, const Network& network) {
  if (document.kind == Value::Kind::kList) {
    document.key = "demands";
    document = Value{.kind = Value::Kind::kMap, .line = 1, .children = {document}};
  }
  v1::Demands message;
  LP_RETURN_IF_ERROR(ReadMessage(document, message));
  Demands demands;
  for (int i = 0; i < message.demands_size(); ++i) {
    LP_RETURN_IF_ERROR(Within(fmt::format("line {}", document["demands"].children[i].line),
                              AddDemand(message.demands(i), network, demands)));
  }
  return demands;
}

// Reads the demands out of a network file, and matches their nodes to `network` by name.
absl::StatusOr<DemandsFile> ReadFromNetwork(const std::string& text, const Network& network) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, ParseNetwork(text));
  if (!file.demands) return Invalid("it holds a network, and no demands");
  for (DemandSpec& demand : *file.demands) {
    for (NodeId* end : {&demand.source, &demand.destination}) {
      LP_ASSIGN_OR_RETURN(*end, network.NodeNamed(file.spec.nodes[end->index()].name));
    }
  }
  return DemandsFile{*std::move(file.demands), std::move(file.demand_warnings)};
}

bool IsDocument(const std::string& text) {
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    const std::string start(line.substr(0, 8));
    return start.starts_with('{') || start.starts_with('[') || start.starts_with("- ") ||
           start == "-" || start.starts_with("---") || start == "demands:" || line.back() == ':';
  }
  return true;
}

}  // namespace

absl::Status AddDemand(const v1::Demand& demand, const Network& network, Demands& demands) {
  if (!demand.name().empty()) LP_RETURN_IF_ERROR(CheckName("the demand's name", demand.name()));
  LP_RETURN_IF_ERROR(CheckName("the source", demand.source()));
  LP_RETURN_IF_ERROR(CheckName("the destination", demand.destination()));
  LP_ASSIGN_OR_RETURN(const NodeId source, network.NodeNamed(demand.source()));
  LP_ASSIGN_OR_RETURN(const NodeId destination, network.NodeNamed(demand.destination()));
  const size_t count = demand.has_count() ? demand.count() : 1;
  if (count == 0) return absl::OkStatus();
  if (source == destination)
    return Invalid("a demand runs from {} to itself", Quoted(demand.source()));
  demands.push_back({demand.name(), source, destination, count, !demand.unidirectional()});
  if (demand.protection() != v1::PROTECTION_UNSPECIFIED || demand.has_constraints() ||
      demand.priority() > 0 || demand.has_signal()) {
    demands.back().terms = std::make_shared<const v1::Demand>(demand);
  }
  return absl::OkStatus();
}

std::string DemandSpec::NameOfCopy(size_t copy) const {
  return count == 1 || name.empty() ? name : fmt::format("{}-{}", name, copy);
}

absl::Status CheckTotal(const Demands& demands) {
  size_t total = 0;
  for (const DemandSpec& demand : demands) total += demand.count;
  if (total <= kMaxDemands) return absl::OkStatus();
  return Invalid("{} lightpaths are wanted; the limit is {}", total, kMaxDemands);
}

absl::Status CountLightpaths(double capacity_gbps, DemandsFile& file) {
  if (!std::isfinite(capacity_gbps) || capacity_gbps < 0)
    return Invalid("the capacity must be above 0");
  const bool amounts =
      std::ranges::any_of(file.demands, [](const auto& demand) { return demand.gbps > 0; });
  if (!amounts) {
    if (capacity_gbps == 0) return absl::OkStatus();
    return Invalid(
        "--lightpath-gbps is for demands that are amounts of traffic, and these are lightpaths");
  }
  if (capacity_gbps == 0) {
    file.warnings.emplace_back(
        "each demand gets one lightpath, whatever its traffic; --lightpath-gbps gives it as many "
        "as "
        "it fills");
    return absl::OkStatus();
  }
  std::map<std::string, const DemandSpec*> named;
  for (DemandSpec& demand : file.demands) {
    demand.count =
        std::clamp(std::ceil(demand.gbps / capacity_gbps - 1e-9), 1.0, kMaxDemands + 1.0);
    named[demand.name] = &demand;
  }
  LP_RETURN_IF_ERROR(CheckTotal(file.demands));
  for (DemandSpec& demand : file.demands) {
    if (!demand.terms || demand.terms->constraints().diverse_from().empty()) continue;
    auto terms = std::make_shared<v1::Demand>(*demand.terms);
    terms->mutable_constraints()->clear_diverse_from();
    for (const std::string& name : demand.terms->constraints().diverse_from()) {
      for (size_t copy = 1; copy <= named.at(name)->count; ++copy) {
        terms->mutable_constraints()->add_diverse_from(named.at(name)->NameOfCopy(copy));
      }
    }
    demand.terms = std::move(terms);
  }
  return absl::OkStatus();
}

absl::StatusOr<DemandsFile> ReadDemandsFile(const std::filesystem::path& file,
                                            const Network& network, MatrixOf matrix) {
  std::vector<std::string> warnings;
  const absl::StatusOr<std::string> text = ReadTextFile(file, &warnings);
  absl::StatusOr<DemandsFile> read =
      text.ok() ? ParseDemands(*text, network, matrix) : text.status();
  LP_RETURN_IF_ERROR(Within(Printable(file.string()), read.status()));
  read->warnings.insert(read->warnings.begin(), warnings.begin(), warnings.end());
  return read;
}

absl::StatusOr<DemandsFile> ParseDemands(const std::string& text, const Network& network,
                                         MatrixOf matrix) {
  // A matrix whose header is numbers between tabs looks like Min-RWA, but starts with a tab.
  if (IsXml(text) || IsSndlibNative(text) || (IsMinRwa(text) && text[0] != '\t'))
    return ReadFromNetwork(text, network);
  DemandsFile file;
  if (!IsDocument(text) || HasDemandsHeader(text, network)) {
    LP_ASSIGN_OR_RETURN(file.demands, ReadCsvDemands(text, network, matrix));
    return file;
  }
  LP_ASSIGN_OR_RETURN(Value document, ParseDocument(text));
  if (IsGnpyServices(document)) return ReadGnpyServices(document, network);
  LP_ASSIGN_OR_RETURN(file.demands, ReadDocument(std::move(document), network));
  return file;
}

}  // namespace lightpath
