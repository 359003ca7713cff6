#include "plugin/programs/demo/window_act.h"

#include <algorithm>

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/client/spectrum_chart.h"
#include "plugin/programs/demo/say.h"

namespace lightpath::programs {
namespace {

constexpr const char* kName = "tonight";
constexpr int kLinksShown = 8;

absl::StatusOr<v1::Window> Await(const Client& daemon, absl::StatusOr<v1::Window> window,
                                 v1::Window::State awaited) {
  if (window.ok()) window = AwaitWindow(daemon, *std::move(window));
  if (!window.ok() || window->state() == awaited) return window;
  return absl::InternalError("the window did not finish: " + Printable(window->detail()));
}

absl::Status ShowSpectrum(const Client& daemon) {
  v1::GetWindowSpectrumRequest request;
  request.set_name(kName);
  LP_ASSIGN_OR_RETURN(v1::WindowSpectrum spectrum,
                      daemon.Call(&Windows::GetWindowSpectrum, request));
  const int hidden = std::max(0, spectrum.before_size() - kLinksShown);
  for (auto* links : {spectrum.mutable_before(), spectrum.mutable_after()})
    links->DeleteSubrange(links->size() - hidden, hidden);
  Say("\nThe first {} links:", spectrum.before_size());
  PrintBeforeAndAfter(spectrum);
  return absl::OkStatus();
}

}  // namespace

absl::Status ShowWindow(const Client& daemon) {
  v1::CreateWindowRequest create;
  v1::Window& wanted = *create.mutable_window();
  wanted.set_name(kName);
  wanted.set_dry_run(true);
  *wanted.mutable_duration() = MessageOf(std::chrono::hours(1));
  *wanted.mutable_planning_time() = MessageOf(std::chrono::seconds(3));
  LP_ASSIGN_OR_RETURN(
      const v1::Window proposed,
      Await(daemon, daemon.Call(&Windows::CreateWindow, create), v1::Window::PROPOSED));
  Say("A dry run of a maintenance window proposes {} moves, from {} channels to {}; no plan needs "
      "fewer than {}.",
      proposed.moves_planned(), proposed.channels_before(), proposed.channels_after(),
      proposed.channels_lower_bound());

  v1::ApproveWindowRequest approve;
  approve.set_name(kName);
  LP_ASSIGN_OR_RETURN(
      const v1::Window done,
      Await(daemon, daemon.Call(&Windows::ApproveWindow, approve), v1::Window::DONE));
  Say("Approved. It made {} moves, each make-before-break, and {} channels are in "
      "use.",
      done.moves_made(), done.channels_after());
  return ShowSpectrum(daemon);
}

}  // namespace lightpath::programs
