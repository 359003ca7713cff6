#include "plugin/programs/client/spectrum_chart.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <string_view>

#include "control/base/text.h"
#include "plugin/programs/common/table.h"

namespace lightpath::programs {
namespace {

using Links = google::protobuf::RepeatedPtrField<v1::LinkStatus>;

// How many positions one character stands for. The channels of a fixed grid get one each. A
// flexible grid has hundreds of positions, which are made to fit the terminal.
size_t ScaleFor(const Links& links, size_t channels) {
  constexpr size_t kMostFixedChannels = 192;
  constexpr size_t kNarrowest = 32;
  if (channels <= kMostFixedChannels) return 1;
  winsize terminal{};
  const size_t columns = ioctl(STDOUT_FILENO, TIOCGWINSZ, &terminal) == 0 && terminal.ws_col > 0
                             ? terminal.ws_col
                             : 80;
  size_t beside = 0;
  for (const v1::LinkStatus& link : links) beside = std::max(beside, link.name().size());
  beside =
      std::max(beside, std::string_view("BEFORE").size()) + std::string_view("    drained").size();
  const size_t width = std::max(columns - std::min(columns, beside), kNarrowest);
  return (channels + width - 1) / width;
}

std::string HeadingFor(size_t scale) {
  return scale == 1 ? "CHANNELS FROM 0" : fmt::format("POSITIONS FROM 0, {} TO A MARK", scale);
}

// Where a character stands for several uses, as when the link's two fibres differ, it shows the one
// that comes first in the legend.
std::string LineFor(const v1::LinkStatus& link, size_t channels, size_t scale) {
  constexpr std::string_view kMarks = ".#fPWbdsr";  // By SpectrumBlock::Use.
  std::string chart((channels + scale - 1) / scale, kMarks.front());
  for (const auto* fibre : {&link.a_to_b(), &link.b_to_a()}) {
    for (const v1::SpectrumBlock& block : *fibre) {
      const size_t use = std::min<size_t>(block.use(), kMarks.size() - 1);
      for (uint32_t c = block.channel(); c < block.channel() + block.width(); ++c) {
        char& mark = chart.at(c / scale);
        if (mark == kMarks.front() || use < kMarks.find(mark)) mark = kMarks[use];
      }
    }
  }
  return chart;
}

void PrintLegend() {
  Print(
      "\n# reserved, f foreign, P protecting, W working, b extra traffic,\n"
      "d dedicated backup, s shared backup, r releasing, . free\n");
}

}  // namespace

void PrintChart(const v1::GetNetworkResponse& survey) {
  const size_t scale = ScaleFor(survey.links(), survey.network().grid().channels());
  Table table({"LINK", HeadingFor(scale)});
  for (const v1::LinkStatus& link : survey.links()) {
    table.Add({link.name(), LineFor(link, survey.network().grid().channels(), scale) +
                                (link.up() ? "" : "  down") + (link.drained() ? "  drained" : "")});
  }
  table.Print();
  PrintLegend();
}

void PrintBeforeAndAfter(const v1::WindowSpectrum& spectrum) {
  const size_t scale = ScaleFor(spectrum.before(), spectrum.channels());
  Table table({"BEFORE", HeadingFor(scale)});
  for (const v1::LinkStatus& link : spectrum.before())
    table.Add({link.name(), LineFor(link, spectrum.channels(), scale)});
  table.Add({"", ""});
  table.Add({"AFTER", HeadingFor(scale)});
  for (const v1::LinkStatus& link : spectrum.after())
    table.Add({link.name(), LineFor(link, spectrum.channels(), scale)});
  table.Print();
  PrintLegend();
}

}  // namespace lightpath::programs
