#include "tests/bench/site.h"

#include <array>
#include <future>

#include "control/base/status_macros.h"
#include "plugin/runtime/control_plane.h"
#include "plugin/store/sqlite/sqlite_store.h"

namespace lightpath {

class Site::Watched final : public Device {
 public:
  Watched(const Site& site, std::unique_ptr<Device> inner)
      : site_(site), inner_(std::move(inner)) {}

  void Watch(Observer observer) override { inner_->Watch(std::move(observer)); }
  void Read(ReadDone done) override { inner_->Read(std::move(done)); }
  void Apply(Batch batch, ApplyDone done) override {
    if (site_.on_batch) site_.on_batch(batch);
    inner_->Apply(std::move(batch), std::move(done));
  }

 private:
  const Site& site_;
  const std::unique_ptr<Device> inner_;
};

Site::Site(NetworkSpec spec) : spec_(std::move(spec)), emulator_(Built(spec_)) {}

absl::StatusOr<std::unique_ptr<Device>> Site::Open(const Node& node) {
  LP_ASSIGN_OR_RETURN(auto device, emulator_.Open(node));
  return std::make_unique<Watched>(*this, std::move(device));
}

absl::StatusOr<std::unique_ptr<Site>> Site::Build(NetworkSpec spec, size_t count,
                                                  const Ends& ends) {
  std::unique_ptr<Site> site(new Site(std::move(spec)));
  LP_RETURN_IF_ERROR(site->Fill(count, ends));
  NetworkSpec other = site->spec_;
  other.links.back().length_km += 1;
  WriteNetwork(site->scratch_ / "longer.json", other);
  WriteNetwork(site->scratch_ / "shorter.json", site->spec_);
  WriteNetwork(site->scratch_ / "network.json", site->spec_);
  LP_ASSIGN_OR_RETURN(site->agent_,
                      api::Server::Start({"127.0.0.1", 0}, {.agent_for = site.get()}));
  site->agent_->SetServing(true);
  return site;
}

absl::StatusOr<std::unique_ptr<Site>> Site::OnTorus(size_t rows, size_t columns) {
  return Build(Torus(rows, columns, 384), 40 * rows * columns, [=](Dice& dice) {
    const size_t row = dice.Below(rows);
    const size_t column = dice.Below(columns);
    const size_t other_row = (row + dice.Below(4)) % rows;
    return std::pair(row * columns + column,
                     other_row * columns + (column + 1 + dice.Below(4)) % columns);
  });
}

// Through a control plane in this process, which is several times quicker than gRPC.
absl::Status Site::Fill(size_t count, const Ends& ends) {
  LP_ASSIGN_OR_RETURN(auto store, store::OpenSqliteStore(scratch_ / "state"));
  std::promise<void> ready;
  LP_ASSIGN_OR_RETURN(const auto plane,
                      runtime::ControlPlane::Start(spec_, std::move(store), emulator_,
                                                   {.on_ready = [&] { ready.set_value(); }}));
  ready.get_future().wait();
  constexpr std::array kClasses = {Protection::kShared, Protection::kShared, Protection::kShared,
                                   Protection::kRestorable, Protection::kNone};
  constexpr size_t kClients = 32;
  residents_.resize(count);
  const auto create_some = [&](size_t first) {
    Dice dice(first + 1);
    for (size_t i = first; i < count; i += kClients) {
      const auto [source, destination] = ends(dice);
      LightpathRequest request{fmt::format("r{}", i), spec_.nodes[source].name,
                               spec_.nodes[destination].name, dice.Pick(kClasses)};
      request.source_port = request.destination_port = request.name;
      const auto made = plane->Create(request, true, kNever);
      if (!made.ok()) continue;
      residents_[i] = {request.name, request.source_port, request.protection};
      for (const Hop& hop : made->reservation[RouteRole::kWorking])
        residents_[i].working.push_back(made->network->link(LinkOf(hop.arc)).name);
    }
  };
  std::vector<std::jthread> clients;
  clients.reserve(kClients);
  for (size_t first = 0; first < kClients; ++first) clients.emplace_back(create_some, first);
  clients.clear();
  std::erase_if(residents_, [](const Resident& resident) { return resident.name.empty(); });
  return absl::OkStatus();
}

absl::Status Site::Restart(std::vector<std::string> flags) {
  Stop();
  flags.insert(flags.end(), {"--network", scratch_ / "network.json", "--state-dir",
                             scratch_ / "state", "--wait-to-restore", "0s", "--default-device",
                             "grpc://" + agent_->address().ToString()});
  LP_ASSIGN_OR_RETURN(
      programs::ServedProcess started,
      programs::ServedProcess::Start("lightpathd", std::move(flags), scratch_ / "log"));
  daemon_ = std::make_unique<programs::ServedProcess>(std::move(started));
  return programs::Client(daemon_->address, std::chrono::minutes(5)).WaitUntilServing();
}

absl::Status Site::Reload(const programs::Client& client) {
  lengthened_ = !lengthened_;
  std::filesystem::copy_file(scratch_ / (lengthened_ ? "longer.json" : "shorter.json"),
                             scratch_ / "network.json",
                             std::filesystem::copy_options::overwrite_existing);
  return client.Call(&programs::Networks::ReloadNetwork, v1::ReloadNetworkRequest()).status();
}

}  // namespace lightpath
