#include "config/duration.h"
#include "control/base/text.h"
#include "hal/grpc/wire.h"
#include "lightpath/v1/emulator.grpc.pb.h"
#include "plugin/api/grpc/services.h"

namespace lightpath::api {
namespace {

using google::protobuf::Empty;

static_assert(static_cast<int>(Beam::Fate::kBlocked) == v1::Beam::BLOCKED);

class EmulatorService final : public v1::EmulatorService::Service {
 public:
  explicit EmulatorService(Emulator& emulator) : emulator_(emulator) {}

  grpc::Status CutLinks(grpc::ServerContext* context, const v1::CutLinksRequest* request,
                        Empty* /*response*/) override {
    return Finish(*context,
                  emulator_.SetCut({request->links().begin(), request->links().end()}, true));
  }

  grpc::Status RepairLinks(grpc::ServerContext* context, const v1::RepairLinksRequest* request,
                           Empty* /*response*/) override {
    return Finish(*context,
                  emulator_.SetCut({request->links().begin(), request->links().end()}, false));
  }

  grpc::Status TraceLight(grpc::ServerContext* context, const v1::TraceLightRequest* request,
                          v1::TraceLightResponse* response) override {
    const auto beams = emulator_.Trace(request->node(), request->port());
    if (!beams.ok()) return Finish(*context, beams.status());
    for (const Beam& beam : *beams) {
      v1::Beam& message = *response->add_beams();
      message.mutable_links()->Assign(beam.links.begin(), beam.links.end());
      message.set_lower_mhz(beam.band.lower_mhz);
      message.set_upper_mhz(beam.band.upper_mhz);
      message.set_fate(static_cast<v1::Beam::Fate>(beam.fate));
      message.set_node(beam.node);
      message.set_port(beam.port);
      message.mutable_relays()->Assign(beam.relays.begin(), beam.relays.end());
      message.set_out_lower_mhz(beam.last_band.lower_mhz);
      message.set_out_upper_mhz(beam.last_band.upper_mhz);
      if (beam.receiver) lightpath::Fill(*message.mutable_receiver(), *beam.receiver);
    }
    return grpc::Status::OK;
  }

  grpc::Status SetSwitchingDelay(grpc::ServerContext* context,
                                 const v1::SetSwitchingDelayRequest* request,
                                 Empty* /*response*/) override {
    const absl::StatusOr<Duration> delay = DurationOf(request->delay());
    if (delay.ok()) emulator_.SetDelay(*delay);
    return Finish(*context, delay.status());
  }

  grpc::Status RebootNode(grpc::ServerContext* context, const v1::RebootNodeRequest* request,
                          Empty* /*response*/) override {
    return Finish(*context, emulator_.Reboot(request->node()));
  }

  grpc::Status ImpairLinks(grpc::ServerContext* context, const v1::ImpairLinksRequest* request,
                           Empty* /*response*/) override {
    if (request->fault() != v1::SIGNAL_FAULT_DEGRADE && request->fault() != v1::SIGNAL_FAULT_FAIL) {
      return Finish(*context,
                    Invalid("fault must be signal degrade or signal fail; RepairLinks ends one"));
    }
    return Finish(*context, emulator_.Impair({request->links().begin(), request->links().end()},
                                             static_cast<SignalFault>(request->fault())));
  }

  grpc::Status SetLockTime(grpc::ServerContext* context, const v1::SetLockTimeRequest* request,
                           Empty* /*response*/) override {
    const absl::StatusOr<Duration> lock_time = DurationOf(request->lock_time());
    if (lock_time.ok()) emulator_.SetLockTime(*lock_time);
    return Finish(*context, lock_time.status());
  }

  grpc::Status RebootTransponder(grpc::ServerContext* context,
                                 const v1::RebootTransponderRequest* request,
                                 Empty* /*response*/) override {
    return Finish(*context, emulator_.RebootTransponder(request->transponder()));
  }

 private:
  Emulator& emulator_;
};

}  // namespace

NamedService NewEmulatorService(Emulator& emulator) {
  return {v1::EmulatorService::service_full_name(), std::make_unique<EmulatorService>(emulator)};
}

}  // namespace lightpath::api
