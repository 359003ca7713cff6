// Writes the answers to service requests as GNPy's response.
#include <cmath>
#include <utility>

#include <nlohmann/json.hpp>

#include "control/quality/decibels.h"
#include "plugin/programs/plan/quality/path_requests.h"

namespace lightpath::programs {
namespace {

using Json = nlohmann::ordered_json;

Json MetricsOf(const quality::Report& report, double power_watts, double gbps) {
  const auto rounded = [](double db) { return std::round(100 * db) / 100; };
  const double in_signal_band_db = quality::Decibels(quality::kReferenceGhz / report.baud_gbd);
  Json metrics = Json::array();
  for (const auto& [type, value] : std::initializer_list<std::pair<const char*, double>>{
           {"SNR-bandwidth", rounded(report.mean_gsnr_db + in_signal_band_db)},
           {"SNR-0.1nm", rounded(report.mean_gsnr_db)},
           {"OSNR-bandwidth", rounded(report.mean_osnr_db + in_signal_band_db)},
           {"OSNR-0.1nm", rounded(report.mean_osnr_db)},
           {"reference_power", power_watts},
           {"path_bandwidth", gbps * 1e9}}) {
    metrics.push_back({{"metric-type", type}, {"accumulative-value", value}});
  }
  return metrics;
}

// Every element that the light passes. In a served request, each is followed by the slot.
Json RouteObjectsOf(const Network& network, const GnpyRequest& request, const PathAnswer& answer,
                    const quality::Report& report) {
  Json objects = Json::array();
  const auto add = [&](const char* key, Json value) {
    objects.push_back(
        {{"path-route-object", {{"index", objects.size()}, {key, std::move(value)}}}});
  };
  const std::optional<ItuSlot> slot =
      answer.refusal.empty() ? ItuSlotOf(network.grid().BandOf(answer.route.front().slot))
                             : std::nullopt;
  const auto pass = [&](const std::string& uid) {
    if (uid.empty()) return;
    add("num-unnum-hop", {{"node-id", uid}, {"link-tp-id", uid}});
    if (slot) add("label-hop", Json::array({{{"N", slot->n}, {"M", slot->m}}}));
  };
  const auto end_at = [&](const std::string& uid) {
    pass(uid);
    add("transponder", {{"transponder-type", request.transceiver},
                        {"transponder-mode", answer.mode.substr(request.transceiver.size() + 1)}});
  };
  // On a line without ROADMs, the transceivers are the nodes.
  const auto pass_node = [&](NodeId node) {
    const std::string& name = network.node(node).name;
    if (name != request.source && name != request.destination) pass(name);
  };
  end_at(request.source);
  for (const quality::Report::Point& point : report.points) {
    point.element ? pass(point.element->name) : pass_node(network.tail(point.arc));
  }
  pass_node(network.head(answer.route.back().arc));
  end_at(request.destination);
  return objects;
}

Json PropertiesOf(const Network& network, const DemandSpec& demand, const GnpyRequest& request,
                  const PathAnswer& answer) {
  const quality::Estimator& estimator = *network.quality();
  const double watts =
      request.power_watts.value_or(quality::Linear(estimator.system().power_dbm) / 1e3);
  const Path path = PathOf(answer.route);
  const quality::Report report = estimator.Explain(answer.at_spacing, path);
  Json properties{{"path-metric", MetricsOf(report, watts, demand.gbps)}};
  if (demand.two_way) {
    properties["z-a-path-metric"] =
        MetricsOf(estimator.Explain(answer.at_spacing, Reversed(path)), watts, demand.gbps);
  }
  properties["path-route-objects"] = RouteObjectsOf(network, request, answer, report);
  return properties;
}

}  // namespace

std::string ResponseOf(const GnpyServices& services, const PathAnswers& answers) {
  Json responses = Json::array();
  for (size_t i = 0; i < answers.answers.size(); ++i) {
    const DemandSpec& demand = services.file.demands[i];
    const PathAnswer& answer = answers.answers[i];
    Json response{{"response-id", demand.name}};
    if (!answer.refusal.empty()) response["no-path"] = {{"no-path", answer.refusal}};
    if (!answer.route.empty()) {
      (answer.refusal.empty() ? response : response["no-path"])["path-properties"] =
          PropertiesOf(*answers.network, demand, services.requests[i], answer);
    }
    responses.push_back(std::move(response));
  }
  return Json{{"response", std::move(responses)}}.dump(2, ' ', false,
                                                       Json::error_handler_t::replace) +
         "\n";
}

}  // namespace lightpath::programs
