#include "control/planning/common/capabilities.h"

#include <array>
#include <vector>

#include "control/base/text.h"

namespace lightpath::planning {
namespace {

// In the order of Feature.
constexpr std::array kFeatureNames = {"a flexible grid",
                                      "modes",
                                      "regenerators or converters",
                                      "add/drop groups",
                                      "switches of whole fibres",
                                      "a protection class of its own",
                                      "a rate or a width",
                                      "a fixed frequency",
                                      "constraints",
                                      "a priority"};
static_assert(kFeatureNames.size() == static_cast<size_t>(Feature::kPriority) + 1);

}  // namespace

std::string Features::ToString() const {
  std::vector<const char*> names;
  for (size_t i = 0; i < kFeatureNames.size(); ++i) {
    if (contains(static_cast<Feature>(i))) names.push_back(kFeatureNames[i]);
  }
  std::string text;
  for (size_t i = 0; i < names.size(); ++i) {
    if (i > 0) text += i + 1 < names.size() ? ", " : " and ";
    text += names[i];
  }
  return text;
}

Features FeaturesOf(const Network& network) {
  Features features;
  if (network.grid().flexible) features.Add({Feature::kFlexibleGrid});
  if (!network.modes().empty()) features.Add({Feature::kModes});
  if (network.has_relays()) features.Add({Feature::kRelays});
  if (network.has_fibre_switches()) features.Add({Feature::kFibreSwitches});
  for (const NodeId node : network.nodes()) {
    if (!network.node(node).add_drop_groups.empty()) features.Add({Feature::kAddDropGroups});
  }
  return features;
}

absl::Status Capabilities::Check(std::string_view subject, Features needed) const {
  if (Supports(needed)) return absl::OkStatus();
  return Invalid("{} has {}, which {} cannot honour{}{}", subject,
                 needed.Without(supported).ToString(), solver, advice.empty() ? "" : "; ", advice);
}

}  // namespace lightpath::planning
