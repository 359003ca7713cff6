#include "hal/netconf/xml.h"

#include <cmath>
#include <sstream>

#include <absl/strings/numbers.h>

namespace lightpath::netconf {

std::string TextAt(XmlNode parent, const char* path) {
  return parent.first_element_by_path(path).text().get();
}

std::optional<double> NumberAt(XmlNode parent, const char* path) {
  double number = 0;
  if (!absl::SimpleAtod(TextAt(parent, path), &number) || !std::isfinite(number)) return {};
  return number;
}

XmlNode AddElement(XmlNode parent, const char* name, const char* xmlns) {
  XmlNode element = parent.append_child(name);
  if (xmlns != nullptr) element.append_attribute("xmlns") = xmlns;
  return element;
}

XmlNode AddLeaf(XmlNode parent, const char* name, const std::string& text) {
  const XmlNode leaf = parent.append_child(name);
  leaf.text() = text.c_str();
  return leaf;
}

void MarkDeleted(XmlNode element) {
  element.append_attribute("xmlns:nc") = "urn:ietf:params:xml:ns:netconf:base:1.0";
  element.append_attribute("nc:operation") = "delete";
}

std::string ToString(const pugi::xml_document& document) {
  std::ostringstream text;
  document.save(text, "", pugi::format_raw | pugi::format_no_declaration);
  return std::move(text).str();
}

pugi::xml_document ParseXml(const std::string& text) {
  pugi::xml_document document;
  if (!document.load_string(text.c_str(), pugi::parse_default | pugi::parse_ws_pcdata_single)) {
    document.reset();
  }
  return document;
}

}  // namespace lightpath::netconf
