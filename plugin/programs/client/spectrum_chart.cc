#include "plugin/programs/client/spectrum_chart.h"

#include <algorithm>
#include <string_view>

#include "plugin/programs/common/table.h"

namespace lightpath::programs {
namespace {

// A character for each channel. Where the link's two fibres differ, it shows the use that comes
// first in the legend.
std::string LineFor(const v1::LinkStatus& link, size_t channels) {
  constexpr std::string_view kMarks = ".#fPWbdsr";  // By SpectrumBlock::Use.
  std::string chart(channels, kMarks.front());
  for (const auto* fibre : {&link.a_to_b(), &link.b_to_a()}) {
    for (const v1::SpectrumBlock& block : *fibre) {
      const size_t use = std::min<size_t>(block.use(), kMarks.size() - 1);
      for (uint32_t c = block.channel(); c < block.channel() + block.width(); ++c) {
        if (chart.at(c) == kMarks.front() || use < kMarks.find(chart[c])) chart[c] = kMarks[use];
      }
    }
  }
  return chart;
}

void PrintLegend() {
  Print(
      "\n# reserved, f foreign, P protecting, W working, b extra traffic, d dedicated backup,\n"
      "s shared backup, r releasing, . free\n");
}

}  // namespace

void PrintChart(const v1::GetNetworkResponse& survey) {
  Table table({"LINK", "CHANNELS FROM 0"});
  for (const v1::LinkStatus& link : survey.links()) {
    table.Add({link.name(), LineFor(link, survey.network().grid().channels()) +
                                (link.up() ? "" : "  down") + (link.drained() ? "  drained" : "")});
  }
  table.Print();
  PrintLegend();
}

void PrintBeforeAndAfter(const v1::WindowSpectrum& spectrum) {
  Table table({"BEFORE", "CHANNELS FROM 0"});
  for (const v1::LinkStatus& link : spectrum.before())
    table.Add({link.name(), LineFor(link, spectrum.channels())});
  table.Add({"", ""});
  table.Add({"AFTER", "CHANNELS FROM 0"});
  for (const v1::LinkStatus& link : spectrum.after())
    table.Add({link.name(), LineFor(link, spectrum.channels())});
  table.Print();
  PrintLegend();
}

}  // namespace lightpath::programs
