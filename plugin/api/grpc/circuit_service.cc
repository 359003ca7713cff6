#include "control/base/status_macros.h"
#include "lightpath/v1/circuit.grpc.pb.h"
#include "plugin/api/grpc/pages.h"
#include "plugin/api/grpc/services.h"
#include "plugin/runtime/circuits/circuits.h"

namespace lightpath::api {
namespace {

class CircuitService final : public v1::CircuitService::Service {
 public:
  explicit CircuitService(runtime::Circuits& circuits) : circuits_(circuits) {}

  grpc::Status CreateCircuit(grpc::ServerContext* context, const v1::CreateCircuitRequest* request,
                             v1::Circuit* response) override {
    return Respond(*context, circuits_.Create(*request, DeadlineOf(*context)), *response);
  }

  grpc::Status GetCircuit(grpc::ServerContext* context, const v1::GetCircuitRequest* request,
                          v1::Circuit* response) override {
    return Respond(*context, circuits_.Get(request->name(), DeadlineOf(*context)), *response);
  }

  grpc::Status ListCircuits(grpc::ServerContext* context, const v1::ListCircuitsRequest* request,
                            v1::ListCircuitsResponse* response) override {
    return Finish(*context, List(*request, DeadlineOf(*context), *response));
  }

  grpc::Status DeleteCircuit(grpc::ServerContext* context, const v1::DeleteCircuitRequest* request,
                             google::protobuf::Empty* /*response*/) override {
    return Finish(*context, circuits_.Delete(request->name(), DeadlineOf(*context)));
  }

 private:
  static grpc::Status Respond(grpc::ServerContext& context,
                              const absl::StatusOr<v1::Circuit>& circuit, v1::Circuit& response) {
    if (circuit.ok()) response = *circuit;
    return Finish(context, circuit.status());
  }

  absl::Status List(const v1::ListCircuitsRequest& request, Time deadline,
                    v1::ListCircuitsResponse& response) {
    LP_ASSIGN_OR_RETURN(const PageWanted wanted, PageOf(request, "ListCircuits"));
    LP_ASSIGN_OR_RETURN(std::vector<v1::Circuit> page,
                        circuits_.List(wanted.after, wanted.size + 1, deadline));
    size_t bytes = 0;
    for (v1::Circuit& circuit : page) {
      if (bytes > kMaxPageBytes || std::cmp_equal(response.circuits_size(), wanted.size)) {
        response.set_next_page_token(TokenFor(response.circuits().rbegin()->name()));
        break;
      }
      bytes += circuit.ByteSizeLong();
      *response.add_circuits() = std::move(circuit);
    }
    return absl::OkStatus();
  }

  runtime::Circuits& circuits_;
};

}  // namespace

NamedService NewCircuitService(runtime::Circuits& circuits) {
  return {v1::CircuitService::service_full_name(), std::make_unique<CircuitService>(circuits)};
}

}  // namespace lightpath::api
