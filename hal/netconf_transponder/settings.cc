#include "hal/netconf_transponder/settings.h"

#include <span>
#include <string_view>
#include <utility>

#include <absl/strings/numbers.h>

namespace lightpath::netconf {
namespace {

XmlNode ChildAt(XmlNode parent, const PathStep& step) {
  for (const XmlNode child : parent.children(step.name)) {
    if (step.key == nullptr || TextAt(child, step.key) == step.key_value) return child;
  }
  return {};
}

// Finds the element at the path in an edit, adding whatever is missing on the way.
XmlNode Reach(XmlNode element, std::span<const PathStep> path) {
  for (const PathStep& step : path) {
    XmlNode child = ChildAt(element, step);
    if (child.empty()) {
      child = AddElement(element, step.name, step.xmlns);
      if (step.key != nullptr) AddLeaf(child, step.key, step.key_value);
    }
    element = child;
  }
  return element;
}

bool IsMade(const Setting& setting, XmlNode config) {
  const XmlNode leaf = Find(config, setting.leaf);
  if (leaf.empty()) return false;
  if (setting.type == Setting::Type::kIdentity) return IdentityAt(leaf, ".") == setting.value;
  if (setting.type == Setting::Type::kText) return leaf.text().get() == setting.value;
  double wanted = 0;
  return absl::SimpleAtod(setting.value, &wanted) && NumberAt(leaf, ".") == wanted;
}

}  // namespace

Path operator/(Path path, PathStep step) {
  path.push_back(std::move(step));
  return path;
}

Path operator/(Path path, const char* name) { return std::move(path) / PathStep{name}; }

Setting Setting::Text(Path leaf, std::string text) {
  return {std::move(leaf), Type::kText, std::move(text)};
}

Setting Setting::Number(Path leaf, std::string digits) {
  return {std::move(leaf), Type::kNumber, std::move(digits)};
}

Setting Setting::Identity(Path leaf, const char* module_namespace, std::string name) {
  return {std::move(leaf), Type::kIdentity, std::move(name), module_namespace};
}

XmlNode Find(XmlNode data, const Path& path) {
  for (const PathStep& step : path) data = ChildAt(data, step);
  return data;
}

std::string IdentityAt(XmlNode parent, const char* path) {
  const std::string text = TextAt(parent, path);
  return text.substr(text.find(':') + 1);
}

Settings Missing(Settings settings, XmlNode config) {
  std::erase_if(settings, [&](const Setting& setting) { return IsMade(setting, config); });
  return settings;
}

std::string EditOf(const Settings& settings) {
  pugi::xml_document edit;
  for (const Setting& setting : settings) {
    XmlNode leaf = Reach(edit, setting.leaf);
    const bool is_identity = setting.type == Setting::Type::kIdentity;
    if (is_identity) leaf.append_attribute("xmlns:id") = setting.identity_namespace;
    leaf.text() = ((is_identity ? "id:" : "") + setting.value).c_str();
  }
  return ToString(edit);
}

std::string EditBack(const Settings& settings, XmlNode now, XmlNode before) {
  pugi::xml_document edit;
  for (const Setting& setting : settings) {
    const std::span<const PathStep> path = setting.leaf;
    XmlNode is = now;
    XmlNode was = before;
    size_t depth = 0;
    for (; depth < path.size() && !was.empty(); ++depth) {
      is = ChildAt(is, path[depth]);
      was = ChildAt(was, path[depth]);
    }
    if (was.empty() && !is.empty()) {
      // Several settings may lie under the one element that is new.
      const XmlNode added = Reach(edit, path.first(depth));
      if (added.attribute("nc:operation").empty()) MarkDeleted(added);
    } else if (std::string_view(was.text().get()) != is.text().get()) {
      // A copy keeps the declaration of an identity's prefix.
      XmlNode parent = Reach(edit, path.first(path.size() - 1));
      if (parent.child(was.name()).empty()) parent.append_copy(was);
    }
  }
  return ToString(edit);
}

}  // namespace lightpath::netconf
