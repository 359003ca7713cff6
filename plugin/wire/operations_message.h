// Events, alarms and reports of availability as API messages, and back.
#pragma once

#include "control/engine/interface/messages.h"
#include "lightpath/operations.h"
#include "lightpath/v1/operations.pb.h"

namespace lightpath::wire {

void Fill(v1::Event& message, const PastEvent& past);
void Fill(v1::NetworkAlarm& message, const Alarm& alarm);
void Fill(v1::AvailabilityReport& message, const AvailabilityReport& report);
void Fill(v1::AvailabilityReport::Period& message, const AvailabilityReport::Period& period);

// For messages that Fill has made.
PastEvent EventOf(const v1::Event& message);
engine::AcknowledgedAlarm AcknowledgedOf(const v1::NetworkAlarm& message);

}  // namespace lightpath::wire
