// A program that runs a network through the library's own methods, and prints what it learns.
#include <iostream>
#include <string>
#include <vector>

#include "lightpath/controller.h"

namespace {

// An error is thrown, and ends the program.
void Operate(lightpath::Controller& controller) {
  const auto show = [](const std::string& what, const auto& value) {
    std::cout << what << ": " << value << '\n';
  };
  const lightpath::LightpathRequest request{
      .name = "p", .source = "A", .destination = "B", .protection = lightpath::Protection::kNone};
  show("hops", controller.CreateOn(request, {"D", "C", "B"}).value().working.hops.size());

  const lightpath::LightpathUpdate protect{[](lightpath::LightpathRequest& edited) {
    edited.protection = lightpath::Protection::kShared;
    edited.labels["customer"] = "bank";
  }};
  show("update hits", controller.PreviewUpdate("p", protect).value().interrupts_traffic);
  show("backup", controller.Update("p", protect).value().backup.hops.at(0).link);
  show("reroute hits", controller.PreviewReroute("p").value().interrupts_traffic);
  show("name taken",
       absl::IsAlreadyExists(controller.PreviewAll({request}).value().at(0).status()));
  show("found", controller.Find({.link = "AB", .labels = {{"customer", "bank"}}}).value().size());
  show("forced", controller.ForceSwitch("p").value().forced);
  show("locked out", controller.LockOut("p").value().locked_out);

  show("reported", controller.ReportLinkState({"sdn", {.links = {"CD"}}}).ok());
  show("acknowledged", controller.AcknowledgeAlarm("CD").ok());
  show("down", controller.ListAlarms().value().at(0).down.at(0));
  show("cleared", !controller.ClearLockout("p").value().locked_out);
  show("created by", controller.ListHistory({.lightpath = "p"}).value().at(0).event.caller);
  show("outages", controller.GetAvailability({.group_by = "customer"}).value().rows.at(0).outages);
  show("reloaded", controller.ReloadNetworkAcceptingRisks().ok());
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv, argv + argc);
  Operate(*lightpath::Controller::Start(
               {.network = arguments.at(1), .state_dir = arguments.at(2), .emulate = true})
               .value());
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
