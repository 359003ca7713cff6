// The state of the network and the use of its spectrum, as API messages.
#pragma once

#include "control/engine/interface/messages.h"
#include "lightpath/v1/network.pb.h"

namespace lightpath::wire {

void Fill(v1::GetNetworkResponse& message, const engine::NetworkView& view, bool with_spectrum);

// The link's channels that are free in both directions, as a bit set.
std::vector<Word> FreeChannels(const engine::NetworkView& view, LinkId link);

using LinkStatuses = google::protobuf::RepeatedPtrField<v1::LinkStatus>;
// Fills only each link's name and its blocks of spectrum.
void Fill(LinkStatuses& links, const migration::HeldSpectrum& spectrum);
// The reverse. It skips links that the network lacks, and gives null if `links` is empty.
std::shared_ptr<const migration::HeldSpectrum> SpectrumOf(
    const std::shared_ptr<const Network>& network, const LinkStatuses& links);

}  // namespace lightpath::wire
