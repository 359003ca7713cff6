#pragma once

#include "hal/netconf/dialect.h"
#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

struct Style {
  Version version = Version::k7;
  bool one_object_per_edit = false;
};

// The edits that turn one configuration into another, in the order that a ROADM requires:
// 1. Old connections are deleted.
// 2. Old interfaces are taken out of service, and then deleted, from the top layer down.
// 3. New interfaces are made, from the bottom layer up.
// 4. New connections are made while off.
// 5. They are put under power control, and others get their new mode and target.
//
// Step 1 shares the edit of the step that follows it. So a switch-over takes two edits if its
// interfaces are there already, and three if not.
//
// The sequence may stop after any edit without harm. To undo a batch, ask for the edits from the
// present configuration to the earlier one.
netconf::Edits EditsBetween(const Config& from, const Config& to, Style style);

}  // namespace lightpath::openroadm
