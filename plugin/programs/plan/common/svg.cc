#include "plugin/programs/plan/common/svg.h"

#include <absl/strings/str_replace.h>

#include "control/base/text.h"

namespace lightpath::programs::svg {

std::string Text(double x, double y, std::string_view anchor, const std::string& text,
                 std::string_view more) {
  // U+FFFE and U+FFFF are UTF-8, but not XML.
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'{}>{}</text>\n", x, y, anchor,
                     more,
                     absl::StrReplaceAll(Printable(text, 80), {{"&", "&amp;"},
                                                               {"<", "&lt;"},
                                                               {">", "&gt;"},
                                                               {"\xef\xbf\xbe", "?"},
                                                               {"\xef\xbf\xbf", "?"}}));
}

std::string Line(double x1, double y1, double x2, double y2, std::string_view colour) {
  return fmt::format("<line x1='{:.1f}' y1='{:.1f}' x2='{:.1f}' y2='{:.1f}' stroke='{}'/>\n", x1,
                     y1, x2, y2, colour);
}

}  // namespace lightpath::programs::svg
