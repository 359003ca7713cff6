// The part of Network that checks its line system, and builds the estimator of signal quality.
#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/network.h"
#include "control/quality/checks.h"

namespace lightpath {

absl::Status Network::IndexQuality(const Network* previous) {
  const bool is_described =
      line_system_ ||
      std::ranges::any_of(modes_, [](const Mode& mode) { return mode.transceiver.has_value(); }) ||
      std::ranges::any_of(live_nodes_, [&](NodeId id) { return nodes_[id].roadm.has_value(); }) ||
      std::ranges::any_of(live_links_, [&](LinkId id) { return !links_[id].optics.empty(); });
  if (!is_described) return absl::OkStatus();

  quality::Estimator::Input input{line_system_.value_or(quality::LineSystem())};
  quality::LineSystem& system = input.system;
  const Band spectrum = grid_.BandOf({0, static_cast<uint16_t>(grid_.channels)});
  if (system.reference.range == Band()) {
    // A grid that is narrower than one reference carrier is given one all the same.
    const uint64_t spacing = system.reference.spacing_mhz;
    system.reference.range = quality::RangeFilling(
        {spectrum.lower_mhz, std::max(spectrum.upper_mhz, spectrum.lower_mhz + spacing)}, spacing);
  }
  LP_RETURN_IF_ERROR(Within("line_system", quality::Check(system)));
  LP_RETURN_IF_ERROR(Within("line_system: reference", quality::Check(system.reference)));

  for (const Mode& mode : modes_) {
    const quality::ModeId id = input.modes.Add(std::nullopt);
    if (!mode.transceiver) continue;
    const quality::Transceiver& transceiver = *mode.transceiver;
    const quality::Comb comb{
        transceiver.range.value_or(quality::RangeFilling(spectrum, mode.width_mhz)), mode.width_mhz,
        transceiver.baud_gbd, transceiver.power_offset_db};
    absl::Status checked = quality::Check(comb);
    checked.Update(quality::Check(transceiver));
    LP_RETURN_IF_ERROR(Within("mode " + Quoted(mode.name), checked));
    input.modes[id] = {comb, transceiver};
  }
  input.roadms.assign(node_count(), system.roadm);
  for (const NodeId id : live_nodes_) {
    const Node& node = nodes_[id];
    if (!node.roadm) continue;
    LP_RETURN_IF_ERROR(
        Within(fmt::format("node {}: roadm", Quoted(node.name)), quality::Check(*node.roadm)));
    input.roadms[id] = *node.roadm;
  }
  input.links.resize(link_count());
  for (const LinkId id : live_links_) {
    const Link& link = links_[id];
    if (const absl::Status checked = quality::Check(link.optics, system); !checked.ok())
      return Within("link " + Quoted(link.name), checked);
    input.links[id] = {tail(ForwardArc(id)), head(ForwardArc(id)), link.length_km, link.optics};
  }
  LP_ASSIGN_OR_RETURN(
      quality_, quality::Estimator::Build(std::move(input),
                                          previous != nullptr ? previous->quality() : nullptr));
  return absl::OkStatus();
}

}  // namespace lightpath
