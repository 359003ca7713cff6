#include "lightpath/v1/store.grpc.pb.h"
#include "plugin/api/grpc/services.h"

namespace lightpath::api {
namespace {

constexpr size_t kChunkBytes = 1 << 20;

class StoreService final : public v1::StoreService::Service {
 public:
  explicit StoreService(runtime::ControlPlane& plane) : plane_(plane) {}

  grpc::Status BackUpStore(grpc::ServerContext* context, const v1::BackUpStoreRequest* /*request*/,
                           grpc::ServerWriter<v1::BackUpStoreResponse>* writer) override {
    return Finish(*context, plane_.BackUp([&](const std::string& file) {
      v1::BackUpStoreResponse response;
      for (size_t at = 0; at < file.size(); at += kChunkBytes) {
        response.set_chunk(file.substr(at, kChunkBytes));
        if (!writer->Write(response)) return absl::CancelledError();
      }
      return absl::OkStatus();
    }));
  }

 private:
  runtime::ControlPlane& plane_;
};

}  // namespace

NamedService NewStoreService(runtime::ControlPlane& plane) {
  return {v1::StoreService::service_full_name(), std::make_unique<StoreService>(plane)};
}

}  // namespace lightpath::api
