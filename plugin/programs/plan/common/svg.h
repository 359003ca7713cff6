// The pieces that the plots are drawn with.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace lightpath::programs::svg {

// Okabe and Ito's palette, whose colours the colour-blind can tell apart.
inline constexpr std::array<std::string_view, 7> kColours = {
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};

// The text is escaped. `more` is further attributes, which are not.
std::string Text(double x, double y, std::string_view anchor, const std::string& text,
                 std::string_view more = "");
std::string Line(double x1, double y1, double x2, double y2, std::string_view colour);

}  // namespace lightpath::programs::svg
