// XML as the dialects read and write it. The library does all escaping.
#pragma once

#include <optional>
#include <pugixml.hpp>
#include <string>

namespace lightpath::netconf {

using XmlNode = pugi::xml_node;

// Of the element at a path such as "source/src-if"; empty if there is none.
std::string TextAt(XmlNode parent, const char* path);
// Nothing unless it is a finite number.
std::optional<double> NumberAt(XmlNode parent, const char* path);

XmlNode AddElement(XmlNode parent, const char* name, const char* xmlns = nullptr);
XmlNode AddLeaf(XmlNode parent, const char* name, const std::string& text);
// Has an edit delete the element.
void MarkDeleted(XmlNode element);

std::string ToString(const pugi::xml_document& document);
// Keeps the spaces of a leaf, which may be all of a name. Empty if the text is not XML.
pugi::xml_document ParseXml(const std::string& text);

}  // namespace lightpath::netconf
