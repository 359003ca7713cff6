// A controller with Lightpath inside it, and devices of its own. It lights a protected lightpath,
// reports a cut, and then has a maintenance window tidy up.
//
//   embedded NETWORK-FILE STATE-DIR FROM TO
#include <lightpath/controller.h>

#include <future>
#include <iostream>
#include <map>

namespace {

using lightpath::Event;

// Stands for your switch. A real one starts the work in these methods, and calls back when it ends.
class TableDevice final : public lightpath::Device {
 public:
  void Watch(Observer observer) override { observer.on_alarms({}); }

  void Read(ReadDone done) override {
    std::vector<lightpath::CrossConnect> all;
    all.reserve(table_.size());
    for (const auto& [id, cross_connect] : table_) all.push_back(cross_connect);
    done(std::move(all));
  }

  void Apply(lightpath::Batch batch, ApplyDone done) override {
    for (const std::string& id : batch.remove_ids) table_.erase(id);
    for (const lightpath::CrossConnect& added : batch.add) table_[added.id] = added;
    done(absl::OkStatus());
  }

 private:
  std::map<std::string, lightpath::CrossConnect> table_;
};

void Show(const char* what, const lightpath::RouteStatus& route) {
  std::cout << what << ":";
  for (const lightpath::RouteHop& hop : route.hops) std::cout << " " << hop.link;
  std::cout << "\n";
}

absl::Status Run(const std::vector<std::string>& arguments) {
  std::promise<void> switched;
  std::promise<void> tidied;
  lightpath::Controller::Options options{.network = arguments[0], .state_dir = arguments[1]};
  options.open_device = [](const std::string& /*node*/, const std::string& /*address*/) {
    return std::make_unique<TableDevice>();
  };
  options.on_event = [&, done = false](const Event& event) mutable {
    if (event.kind == Event::Kind::kLightpathUp && event.outage) switched.set_value();
    if (event.window_state >= lightpath::WindowState::kDone && !std::exchange(done, true)) {
      tidied.set_value();
    }
  };
  const auto started = lightpath::Controller::Start(std::move(options));
  if (!started.ok()) return started.status();
  lightpath::Controller& controller = **started;

  const auto made =
      controller.Create({.name = "first", .source = arguments[2], .destination = arguments[3]});
  if (const auto refusal = lightpath::RefusalOf(made.status())) {
    for (const std::string& link : refusal->bottleneck.links)
      std::cerr << link << " is in the way\n";
  }
  if (!made.ok()) return made.status();
  Show("lit", made->active);

  absl::Status status = controller.ReportLinkState(
      {.reporter = "example", .failed = {.links = {made->working.hops[0].link}}});
  if (!status.ok()) return status;
  switched.get_future().wait();
  Show("after the cut", controller.Get("first")->active);

  status = controller.CreateWindow({.name = "tidy", .duration = std::chrono::minutes(1)}).status();
  if (!status.ok()) return status;
  tidied.get_future().wait();
  const bool done = controller.GetWindow("tidy")->state == lightpath::WindowState::kDone;
  std::cout << "the window " << (done ? "is done" : "has failed") << "\n";

  status.Update(controller.DeleteWindow("tidy"));
  status.Update(controller.Delete("first"));
  status.Update(controller.ReportLinkState(
      {.reporter = "example", .repaired = {.links = {made->working.hops[0].link}}}));
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) {
    std::cerr << "Usage: embedded NETWORK-FILE STATE-DIR FROM TO\n";
    return 2;
  }
  const absl::Status status = Run({argv + 1, argv + argc});
  if (!status.ok()) std::cerr << status << "\n";
  return status.ok() ? 0 : 1;
}
