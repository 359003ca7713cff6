// XML as the dialects read and write it. The library does all escaping.
#pragma once

#include <optional>
#include <pugixml.hpp>
#include <string>

namespace lightpath::netconf {

using XmlNode = pugi::xml_node;

// The text of the element at a path such as "source/src-if"; empty if there is none.
std::string TextAt(XmlNode parent, const char* path);
// Nothing unless it is a finite number.
std::optional<double> NumberAt(XmlNode parent, const char* path);

XmlNode AddElement(XmlNode parent, const char* name, const char* xmlns = nullptr);
XmlNode AddLeaf(XmlNode parent, const char* name, const std::string& text);
// Marks the element with the operation "delete".
void MarkDeleted(XmlNode element);

std::string ToString(const pugi::xml_document& document);
// Keeps a leaf that is only spaces, which may be a name. Empty if the text is not XML.
pugi::xml_document ParseXml(const std::string& text);

}  // namespace lightpath::netconf
