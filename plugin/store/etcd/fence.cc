#include "plugin/store/etcd/fence.h"

#include <utility>

#include "control/base/status_macros.h"

namespace lightpath::store::etcd {
namespace {

class FencedDevice final : public Device {
 public:
  FencedDevice(std::unique_ptr<Device> device, Term& term, bool checks_term)
      : device_(std::move(device)), term_(term), checks_term_(checks_term) {}

  void Watch(Observer observer) override { device_->Watch(std::move(observer)); }

  void Read(ReadDone done) override {
    device_->Read(
        [&term = term_, done = std::move(done)](absl::StatusOr<std::vector<CrossConnect>> table) {
          EndTermIfDeposed(table.status(), term);
          done(std::move(table));
        });
  }

  void Apply(Batch batch, ApplyDone done) override {
    if (term_.over() || !(checks_term_ || term_.certain())) {
      done(absl::UnavailableError("this daemon cannot be sure that it still leads"));
      return;
    }
    device_->Apply(std::move(batch), [&term = term_, done = std::move(done)](absl::Status result) {
      EndTermIfDeposed(result, term);
      done(std::move(result));
    });
  }

 private:
  static void EndTermIfDeposed(const absl::Status& answer, Term& term) {
    if (absl::IsPermissionDenied(answer) && !term.certain()) term.End();
  }

  const std::unique_ptr<Device> device_;
  Term& term_;
  const bool checks_term_;
};

class FencedDriver final : public Driver {
 public:
  FencedDriver(std::unique_ptr<Driver> driver, Term& term)
      : driver_(std::move(driver)), term_(term) {}

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    LP_ASSIGN_OR_RETURN(auto device, driver_->Open(node));
    return std::make_unique<FencedDevice>(std::move(device), term_,
                                          node.device.address.starts_with("grpc"));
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
