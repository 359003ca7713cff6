// How an Estimator is built.
#include <algorithm>
#include <set>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/quality/decibels.h"
#include "control/quality/estimator.h"

namespace lightpath::quality {
namespace {

// Each variant of a comb multiplies its tables. With more than this, only the narrowest has tables,
// and paths that carry another are followed element by element.
constexpr size_t kMaxVariants = 9;
// The w that stands for a line which is unknown, or passes no carrier.
constexpr float kEndlessNoise = 100;

bool SameButForNames(const Line& a, const Line& b) {
  return a.target == b.target &&
         std::ranges::equal(a.elements, b.elements, {}, &Element::part, &Element::part);
}

// Every range of carriers that some of these bands leave between them, the narrowest first.
std::vector<Carriers> VariantsOf(const Comb& comb, const std::set<Band>& bands) {
  std::set<int> firsts;
  std::set<int> lasts;
  for (const Band band : bands) {
    const Carriers passed = comb.Within(band);
    if (passed.size() == 0) continue;
    firsts.insert(passed.first);
    lasts.insert(passed.last);
  }
  std::vector<Carriers> variants;
  for (const int first : firsts) {
    for (const int last : lasts) {
      if (first <= last) variants.push_back({first, last});
    }
  }
  std::ranges::stable_sort(variants, {}, &Carriers::size);
  if (variants.size() > kMaxVariants) variants.resize(1);
  return variants;
}

// Of those carriers, the one that suffers most over all lines together.
int WorstCarrier(const IdVector<ArcId, std::shared_ptr<const LineTables>>& lines, size_t comb,
                 Carriers narrowest_variant) {
  std::vector<double> totals(narrowest_variant.size());
  for (const auto& tables : lines) {
    if (!tables || tables->combs[comb].noise.front().empty()) continue;
    for (size_t i = 0; i < totals.size(); ++i) totals[i] += tables->combs[comb].noise.front()[i];
  }
  return narrowest_variant.first +
         static_cast<int>(std::ranges::max_element(totals) - totals.begin());
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Estimator>> Estimator::Build(Input input,
                                                                  const Estimator* previous) {
  size_t elements = 0;
  for (const Link& link : input.links) {
    if (link.a.valid()) elements += CountElements(input.system, link.optics, link.length_km);
  }
  LP_RETURN_IF_ERROR(CheckCount("fibres and amplifiers", elements, kMaxElements));
  Estimator estimator(std::move(input));
  estimator.ListCombs();
  LP_RETURN_IF_ERROR(CheckCount("modes that differ in width, baud rate, range or power",
                                estimator.combs_.size(), kMaxCombs));
  estimator.transmit_power_mw_ = Linear(estimator.system().transmit_power_dbm);
  for (const Roadm& roadm : estimator.input_.roadms) {
    // The ROADM's figure is for an add and a drop together.
    const double noise = Linear(-roadm.add_drop_osnr_db) / 2;
    estimator.end_noise_.Add(noise);
    estimator.least_end_noise_ = std::min(estimator.least_end_noise_, noise);
  }
  estimator.MakeTables(previous);
  estimator.MakeBounds();
  return std::make_shared<const Estimator>(std::move(estimator));
}

void Estimator::ListCombs() {
  std::set<Band> bands;
  for (const Link& link : input_.links) {
    if (link.a.valid() && link.optics.lines.empty()) bands.insert(BandOf(system(), link.optics));
    for (const Line& line : link.optics.lines) bands.insert(BandOf(system(), line));
  }
  for (const std::optional<Mode>& mode : input_.modes) {
    const auto known =
        mode ? std::ranges::find(combs_, mode->comb, &TabledComb::comb) : combs_.end();
    comb_of_.Add(known - combs_.begin());
    transmit_noise_.Add(mode ? Linear(-mode->transceiver.transmit_osnr_db) : 0);
    if (mode && known == combs_.end())
      combs_.push_back({mode->comb, VariantsOf(mode->comb, bands)});
  }
}

void Estimator::MakeTables(const Estimator* previous) {
  if (previous != nullptr && (previous->system() != system() || previous->combs_ != combs_))
    previous = nullptr;
  LineTabulator tabulator(system(), combs_);
  tables_.resize(2 * input_.links.size());
  for (const LinkId id : input_.links.ids()) {
    const Link& link = input_.links[id];
    if (!link.a.valid()) continue;
    const ArcId there = ForwardArc(id);
    const ArcId back = Reverse(there);
    const auto same_at = [&](NodeId node) {
      return previous->input_.roadms[node] == input_.roadms[node];
    };
    if (previous != nullptr && id.index() < previous->input_.links.size() &&
        previous->input_.links[id] == link && same_at(link.a) && same_at(link.b)) {
      tables_[there] = previous->tables_[there];
      tables_[back] = previous->tables_[back];
    } else if (const std::optional<Line> line = LineAt(there)) {
      const Line opposite = LineAt(back).value();
      tables_[there] = std::make_shared<const LineTables>(tabulator.TablesOf(*line));
      tables_[back] = SameButForNames(*line, opposite)
                          ? tables_[there]
                          : std::make_shared<const LineTables>(tabulator.TablesOf(opposite));
    }
  }
}

void Estimator::MakeBounds() {
  distortions_.resize(tables_.size());
  for (const ArcId arc : tables_.ids()) {
    if (!tables_[arc]) continue;
    distortions_[arc] = tables_[arc]->distortion;
    has_negative_dispersion_ |= distortions_[arc].dispersion_ps_nm < 0;
  }
  for (size_t comb = 0; comb < combs_.size(); ++comb) {
    const std::vector<Carriers>& variants = combs_[comb].variants;
    IdVector<ArcId, float>& noise = noise_.emplace_back(tables_.size(), kEndlessNoise);
    if (variants.empty()) continue;
    const int worst = WorstCarrier(tables_, comb, variants.front());
    const auto has_worst = [&](Carriers each) { return each.first <= worst && worst <= each.last; };
    const bool in_all = std::ranges::all_of(variants, has_worst);
    for (const ArcId arc : tables_.ids()) {
      if (!tables_[arc]) continue;
      const LineTables::OfComb& table = tables_[arc]->combs[comb];
      if (table.passed.size() > 0 && std::ranges::all_of(table.noise, &std::vector<float>::empty))
        noise[arc] = 0;
      for (size_t variant = 0; variant < variants.size(); ++variant) {
        if (table.noise[variant].empty()) continue;
        // If some paths lack that carrier, the best carrier gives the bound.
        const auto values = std::span(table.noise[variant]).first(variants[variant].size());
        noise[arc] = std::min(noise[arc], in_all ? values[worst - variants[variant].first]
                                                 : std::ranges::min(values));
      }
    }
  }
}

}  // namespace lightpath::quality
