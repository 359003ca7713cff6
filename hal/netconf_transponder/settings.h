// Edits as lists of leaves and their values. In that form, an edit can leave out what the device
// already has, and can be undone, without any knowledge of the YANG model.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "hal/netconf/xml.h"

namespace lightpath::netconf {

// One element on the way to a leaf: a container, a list's entry, or the leaf itself.
struct PathStep {
  const char* name;
  const char* xmlns = nullptr;  // Only where the namespace changes.
  const char* key = nullptr;    // The list's key leaf.
  std::string key_value;
};
using Path = std::vector<PathStep>;

Path operator/(Path path, PathStep step);
Path operator/(Path path, const char* name);

struct Setting {
  enum class Type : uint8_t { kText, kNumber, kIdentity };

  static Setting Text(Path leaf, std::string text);
  static Setting Number(Path leaf, std::string digits);
  // `module_namespace` is that of the module which defines the identity.
  static Setting Identity(Path leaf, const char* module_namespace, std::string name);

  Path leaf;
  Type type = Type::kText;
  std::string value;
  const char* identity_namespace = nullptr;
};
// The settings of one transaction.
using Settings = std::vector<Setting>;

// The element at the path, from a <data> element; empty if there is none.
XmlNode Find(XmlNode data, const Path& path);
// The identity in the leaf at `path`, without its prefix: "otsi" for "x:otsi".
std::string IdentityAt(XmlNode parent, const char* path);

// The settings that `config` does not have yet. Numbers are compared by value, so 193.1 is 193.10.
Settings Missing(Settings settings, XmlNode config);
// The contents of <config> for an edit that makes the settings.
std::string EditOf(const Settings& settings);
// The edit that takes the settings' leaves from `now` back to `before`, and deletes the entries and
// containers that were made for them. Empty if nothing differs.
std::string EditBack(const Settings& settings, XmlNode now, XmlNode before);

}  // namespace lightpath::netconf
