#pragma once

#include "hal/netconf/dialect.h"
#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

struct Style {
  Version version = Version::k7;
  bool one_object_per_edit = false;
};

// What turns one configuration into another, in the order that a ROADM wants:
//   1. connections that go are turned off, and then deleted;
//   2. their interfaces are taken out of service, and then deleted, from the top down;
//   3. new interfaces are made, from the bottom up;
//   4. new connections are made while off, and then put under power control.
// So it may be stopped after any edit without harm, and a batch is undone by asking the way back.
netconf::Edits EditsBetween(const Config& from, const Config& to, Style style);

}  // namespace lightpath::openroadm
