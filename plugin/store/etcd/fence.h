#pragma once

#include <memory>

#include "hal/device/driver.h"
#include "plugin/store/etcd/election.h"

namespace lightpath::store::etcd {

// Keeps a leader that may have been replaced from writing to devices. Agents check the term
// themselves, so they are written to for as long as they accept it; their refusal ends a term that
// is in doubt. Other devices are written to only while the term is certain. The term must outlive
// the driver.
std::unique_ptr<Driver> Fenced(std::unique_ptr<Driver> driver, Term& term);

}  // namespace lightpath::store::etcd
