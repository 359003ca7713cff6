#include <utility>

#include "control/base/status_macros.h"
#include "lightpath/v1/network.grpc.pb.h"
#include "plugin/api/grpc/services.h"
#include "plugin/wire/survey_message.h"

namespace lightpath::api {
namespace {

static_assert(static_cast<int>(engine::Outcome::kPreempted) == v1::Impact::PREEMPTED);

using Names = google::protobuf::RepeatedPtrField<std::string>;

Elements ElementsOf(const Names& links, const Names& nodes) {
  return {.links = {links.begin(), links.end()}, .nodes = {nodes.begin(), nodes.end()}};
}

std::vector<Elements> SingleFailures(const Network& network) {
  std::vector<RiskId> risks;
  for (const LinkId link : network.links()) risks.push_back(Network::RiskOf(link));
  for (const RiskId group : network.groups()) risks.push_back(group);
  for (const NodeId node : network.nodes()) risks.push_back(network.RiskOf(node));
  std::vector<Elements> failures;
  failures.reserve(risks.size());
  for (const RiskId& risk : risks) failures.push_back(network.NamesOf({&risk, 1}));
  return failures;
}

class NetworkService final : public v1::NetworkService::Service {
 public:
  NetworkService(runtime::ControlPlane& plane, Reload reload)
      : plane_(plane), reload_(std::move(reload)) {}

  grpc::Status ReportLinkState(grpc::ServerContext* context,
                               const v1::ReportLinkStateRequest* request,
                               v1::ReportLinkStateResponse* response) override {
    const LinkStateReport report{request->reporter(),
                                 ElementsOf(request->failed_links(), request->failed_nodes()),
                                 ElementsOf(request->repaired_links(), request->repaired_nodes())};
    std::vector<std::string> overruled;
    const absl::Status reported = plane_.Report(report, OrderedBy(*context), &overruled);
    response->mutable_warnings()->Assign(overruled.begin(), overruled.end());
    return Finish(*context, reported);
  }

  grpc::Status GetNetwork(grpc::ServerContext* context, const v1::GetNetworkRequest* request,
                          v1::GetNetworkResponse* response) override {
    const auto survey = plane_.Survey(PatienceOf(*context));
    if (survey.ok()) {
      wire::Fill(*response, survey->value, !request->omit_spectrum());
      response->set_last_event(survey->last_event);
    }
    return Finish(*context, survey.status());
  }

  grpc::Status ReloadNetwork(grpc::ServerContext* context, const v1::ReloadNetworkRequest* request,
                             v1::ReloadNetworkResponse* response) override {
    const auto warnings =
        reload_({request->accept_risks() ? engine::NewRisks::kAccept : engine::NewRisks::kRefuse,
                 CallerOf(*context)});
    if (warnings.ok()) response->mutable_warnings()->Assign(warnings->begin(), warnings->end());
    return Finish(*context, warnings.status());
  }

  grpc::Status WhatIf(grpc::ServerContext* context, const v1::WhatIfRequest* request,
                      grpc::ServerWriter<v1::WhatIfResponse>* writer) override {
    const Elements asked = wire::ElementsOf(request->failure());
    const auto network = plane_.Call(DeadlineOf(*context), &engine::Engine::network);
    if (!network.ok()) return Finish(*context, network.status());
    for (const Elements& failure : asked.empty() ? SingleFailures(**network) : std::vector{asked}) {
      const auto impacts = plane_.Call(PatienceOf(*context), &engine::Engine::WhatIf, failure);
      if (!impacts.ok()) return Finish(*context, impacts.status());
      v1::WhatIfResponse response;
      wire::Fill(*response.mutable_failure(), failure);
      for (const engine::Impact& impact : *impacts) {
        v1::Impact& entry = *response.add_impacts();
        entry.set_lightpath(impact.lightpath);
        entry.set_outcome(static_cast<v1::Impact::Outcome>(impact.outcome));
      }
      if (!writer->Write(response)) return grpc::Status::CANCELLED;
    }
    return grpc::Status::OK;
  }

 private:
  runtime::ControlPlane& plane_;
  const Reload reload_;
};

}  // namespace

NamedService NewNetworkService(runtime::ControlPlane& plane, Reload reload) {
  return {v1::NetworkService::service_full_name(),
          std::make_unique<NetworkService>(plane, std::move(reload))};
}

}  // namespace lightpath::api
