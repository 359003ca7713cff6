// The messages of line_system.proto, to and from values. Network::Build checks the values.
#pragma once

#include <optional>

#include <absl/status/statusor.h>

#include "control/quality/line_system.h"
#include "control/quality/transceiver.h"
#include "lightpath/v1/network.pb.h"

namespace lightpath {

absl::StatusOr<quality::LineSystem> LineSystemOf(const v1::LineSystem& message);
void Fill(v1::LineSystem& message, const quality::LineSystem& system);

// A field that the message lacks is taken from `roadm`.
absl::StatusOr<quality::Roadm> RoadmOf(const v1::Roadm& message, quality::Roadm roadm);
void Fill(v1::Roadm& message, const quality::Roadm& roadm);

absl::StatusOr<quality::LinkOptics> OpticsOf(const v1::Link& message,
                                             const quality::LineSystem& system);
void Fill(v1::Link& message, const quality::LinkOptics& optics, const quality::LineSystem& system);

// Nothing for a mode without a required OSNR.
absl::StatusOr<std::optional<quality::Transceiver>> TransceiverOf(const v1::Mode& message);
void Fill(v1::Mode& message, const quality::Transceiver& transceiver);

}  // namespace lightpath
