#pragma once

#include "hal/netconf/dialect.h"
#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

struct Style {
  Version version = Version::k7;
  bool one_object_per_edit = false;
};

// The edits that turn one configuration into another, in the order that a ROADM requires:
// 1. Old connections are turned off, and then deleted.
// 2. Their interfaces are taken out of service, and then deleted, from the top layer down.
// 3. New interfaces are made, from the bottom layer up.
// 4. New connections are made while off, and then put under power control.
//
// The sequence may stop after any edit without harm. To undo a batch, ask for the edits from the
// present configuration to the earlier one.
netconf::Edits EditsBetween(const Config& from, const Config& to, Style style);

}  // namespace lightpath::openroadm
