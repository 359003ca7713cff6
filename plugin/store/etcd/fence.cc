#include "plugin/store/etcd/fence.h"

#include <functional>
#include <utility>

#include "control/base/status_macros.h"

namespace lightpath::store::etcd {
namespace {

// The rule for one device, whether it is a node's or a transponder.
class Fence {
 public:
  Fence(Term& term, const DeviceAccess& device)
      : term_(term), checks_term_(device.address.starts_with("grpc")) {}

  absl::Status CheckMayWrite() const {
    if (!term_.over() && (checks_term_ || term_.certain())) return absl::OkStatus();
    return absl::UnavailableError("this daemon cannot be sure that it still leads");
  }

  // Wraps a call's callback, to end a term that is in doubt if the device has refused it.
  template <class Answer>
  std::function<void(Answer)> Watching(std::function<void(Answer)> done) const {
    return [&term = term_, done = std::move(done)](Answer answer) {
      if (absl::IsPermissionDenied(StatusOf(answer)) && !term.certain()) term.End();
      done(std::move(answer));
    };
  }

 private:
  static absl::Status StatusOf(const absl::Status& answer) { return answer; }
  template <class T>
  static absl::Status StatusOf(const absl::StatusOr<T>& answer) {
    return answer.status();
  }

  Term& term_;
  const bool checks_term_;
};

class FencedDevice final : public Device {
 public:
  FencedDevice(std::unique_ptr<Device> device, Fence fence)
      : device_(std::move(device)), fence_(fence) {}

  void Watch(Observer observer) override { device_->Watch(std::move(observer)); }
  void Read(ReadDone done) override { device_->Read(fence_.Watching(std::move(done))); }
  void Apply(Batch batch, ApplyDone done) override {
    if (const absl::Status allowed = fence_.CheckMayWrite(); allowed.ok()) {
      device_->Apply(std::move(batch), fence_.Watching(std::move(done)));
    } else {
      done(allowed);
    }
  }

  // A driver that edits in the background checks the term itself, before each edit.
  bool wants_hints() const override { return device_->wants_hints(); }
  void Prepare(const std::vector<CrossConnect>& standby) override { device_->Prepare(standby); }
  void Expedite() override { device_->Expedite(); }

 private:
  const std::unique_ptr<Device> device_;
  const Fence fence_;
};

class FencedTransponder final : public Transponder {
 public:
  FencedTransponder(std::unique_ptr<Transponder> transponder, Fence fence)
      : transponder_(std::move(transponder)), fence_(fence) {}

  void Watch(Observer observer) override { transponder_->Watch(std::move(observer)); }
  void Read(ReadDone done) override { transponder_->Read(fence_.Watching(std::move(done))); }
  void Tune(std::vector<Tuning> tunings, TuneDone done) override {
    if (const absl::Status allowed = fence_.CheckMayWrite(); allowed.ok()) {
      transponder_->Tune(std::move(tunings), fence_.Watching(std::move(done)));
    } else {
      done(allowed);
    }
  }

 private:
  const std::unique_ptr<Transponder> transponder_;
  const Fence fence_;
};

class FencedDriver final : public Driver {
 public:
  FencedDriver(std::unique_ptr<Driver> driver, Term& term)
      : driver_(std::move(driver)), term_(term) {}

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    LP_ASSIGN_OR_RETURN(auto device, driver_->Open(node));
    return std::make_unique<FencedDevice>(std::move(device), Fence(term_, node.device));
  }
  absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
      const TransponderSpec& spec) override {
    LP_ASSIGN_OR_RETURN(auto transponder, driver_->OpenTransponder(spec));
    return std::make_unique<FencedTransponder>(std::move(transponder), Fence(term_, spec.device));
  }
  void SetNetwork(const std::shared_ptr<const Network>& network) override {
    driver_->SetNetwork(network);
  }

 private:
  const std::unique_ptr<Driver> driver_;
  Term& term_;
};

}  // namespace

std::unique_ptr<Driver> Fenced(std::unique_ptr<Driver> driver, Term& term) {
  return std::make_unique<FencedDriver>(std::move(driver), term);
}

}  // namespace lightpath::store::etcd
