#pragma once

#include "control/engine/interface/messages.h"
#include "lightpath/v1/network.pb.h"

namespace lightpath::wire {

void Fill(v1::GetNetworkResponse& message, const engine::NetworkView& view, bool with_spectrum);

// Those that are free in both directions.
std::vector<Word> FreeChannels(const engine::NetworkView& view, LinkId link);

using LinkStatuses = google::protobuf::RepeatedPtrField<v1::LinkStatus>;
// The names and the blocks.
void Fill(LinkStatuses& links, const migration::HeldSpectrum& spectrum);
// As much of that as the network has; null if there are no links.
std::shared_ptr<const migration::HeldSpectrum> SpectrumOf(
    const std::shared_ptr<const Network>& network, const LinkStatuses& links);

}  // namespace lightpath::wire
