// A transponder's own account of itself, for `lightpathctl device probe`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace lightpath {

struct TransponderInventory {
  struct Port {
    std::string name;
    // Why its laser cannot be turned on, such as "it is out of service"; empty if it can.
    std::string problem;
  };
  struct OperationalMode {
    std::optional<uint32_t> number;  // Only OpenConfig numbers its modes.
    std::string description;
  };

  std::string kind;  // Such as "OpenROADM 7.1 transponder".
  std::string name;
  std::string vendor;
  std::string model;
  std::string serial;
  std::string software;
  std::vector<Port> ports;  // The line ports.
  std::vector<OperationalMode> modes;
};

}  // namespace lightpath
