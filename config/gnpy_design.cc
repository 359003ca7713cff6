#include "config/gnpy_design.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/quality/amplifier.h"
#include "control/quality/decibels.h"

namespace lightpath {
namespace {

using Candidate = GnpyEquipment::Amplifier;
using Rules = GnpyEquipment::Rules;

constexpr double kMaxFibreKm = 50'000;

template <class Part>
bool Is(const GnpyLine::Element& element) {
  return std::holds_alternative<Part>(element.element.part);
}

// To the nearest multiple, and to an even one from halfway.
double RoundTo(double value, double step) {
  step = std::max(step, 0.01);
  return std::round(100 * std::nearbyint(value / step) * step) / 100;
}

int CountSpans(double km, const Rules& rules) {
  if (km < rules.max_length_km) return 1;
  constexpr double kUsualDbPerKm = 0.2;
  const double shortest = std::max(std::floor(rules.padding_db / kUsualDbPerKm * 1e3) / 1e3, 50.0);
  const double ideal = std::max(shortest, std::min(rules.max_length_km, 90.0));
  const int fewer = std::max(static_cast<int>(km / ideal), 1);
  const double longer = km / fewer;
  const double shorter = km / (fewer + 1);
  const auto fits = [&](double span) { return shortest <= span && span <= rules.max_length_km; };
  if (fits(longer) != fits(shorter)) return fits(longer) ? fewer : fewer + 1;
  return longer - ideal <= ideal - shorter && longer <= rules.max_length_km ? fewer : fewer + 1;
}

class Designer {
 public:
  Designer(const GnpyEquipment& equipment, GnpyLine& line)
      : equipment_(equipment),
        rules_(equipment.rules),
        line_(line),
        elements_(line.elements),
        total_dbm_(equipment.system.power_dbm +
                   quality::Decibels(static_cast<double>(equipment.system.reference.all().size()))),
        miscounted_db_(elements_.size()) {}

  void AddEndOfLifeLoss() {
    for (size_t i = 0; i < elements_.size(); ++i) {
      if (!Is<quality::Fibre>(elements_[i]) || IsAt<quality::Attenuator>(i + 1)) continue;
      FibreAt(i).output_loss_db += rules_.end_of_life_db;
    }
  }

  void PadShortSpans() {
    for (size_t last = 0; last < elements_.size(); ++last) {
      if (!Is<quality::Fibre>(elements_[last]) || IsAt<quality::Attenuator>(last + 1)) continue;
      const size_t first = SpanAround(last).first;
      const double lacking_db = rules_.padding_db - SpanLossDb(last);
      if (lacking_db <= 1e-9 || !Is<quality::Fibre>(elements_[first])) continue;
      FibreAt(first).input_loss_db += lacking_db;
      miscounted_db_[last] = elements_[first].attenuator_db;
    }
  }

  // Powers are those of a reference carrier, relative to the design's power.
  absl::Status SetAmplifiers(quality::PowerTarget launch) {
    const quality::LineSystem& system = equipment_.system;
    double power_db = quality::Decibels(system.reference.PowerMw(launch)) - system.power_dbm;
    for (size_t i = 0; i < elements_.size(); ++i) {
      if (!Is<quality::Amplifier>(elements_[i])) continue;
      const absl::Status set = SetAmplifier(i, power_db);
      if (!set.ok()) return Within("amplifier " + Quoted(elements_[i].element.name), set);
    }
    return absl::OkStatus();
  }

 private:
  // False for an index outside the line.
  template <class Part>
  bool IsAt(size_t i) const {
    return i < elements_.size() && Is<Part>(elements_[i]);
  }
  bool IsPassiveAt(size_t i) const { return i < elements_.size() && !IsAt<quality::Amplifier>(i); }
  quality::Fibre& FibreAt(size_t i) const {
    return std::get<quality::Fibre>(elements_[i].element.part);
  }

  // The first and the last of the elements between two amplifiers.
  std::pair<size_t, size_t> SpanAround(size_t i) const {
    size_t first = i;
    while (IsPassiveAt(first - 1)) --first;
    while (IsPassiveAt(i + 1)) ++i;
    return {first, i};
  }

  // As GNPy's design reckons it, seen from element i. 0 if that is not passive.
  double SpanLossDb(size_t i) const {
    if (!IsPassiveAt(i)) return 0;
    double loss_db = miscounted_db_[i];
    const auto [first, last] = SpanAround(i);
    for (size_t each = first; each <= last; ++each) {
      loss_db += IsAt<quality::Fibre>(each)
                     ? FibreAt(each).loss_db()
                     : std::get<quality::Attenuator>(elements_[each].element.part).loss_db;
    }
    return loss_db;
  }

  // A lossier span gets more power: 0.3 dB for each dB over 20.
  double PowerInto(size_t next) const {
    if (next == elements_.size() && line_.to.is_roadm) return 0;
    const auto [least, most, step] = rules_.power_offsets_db;
    return std::min(most, std::max(least, RoundTo((SpanLossDb(next) - 20) * 0.3, step)));
  }

  // `power_db` is the power into the span before it, and becomes that into the span after it.
  absl::Status SetAmplifier(size_t i, double& power_db) {
    GnpyLine::Element& given = elements_[i];
    auto& amplifier = std::get<quality::Amplifier>(given.element.part);
    const double input_db = power_db - SpanLossDb(i - 1);
    amplifier.output_loss_db = given.output_loss_db.value_or(0);
    double output_db = given.power_offset_db.value_or(PowerInto(i + 1) + amplifier.output_loss_db);
    if (!rules_.power_mode && given.gain_db) output_db = input_db + *given.gain_db;
    const double wanted_gain_db = output_db - input_db;
    const double wanted_dbm = total_dbm_ + output_db;

    const Candidate* chosen = equipment_.FindAmplifier(amplifier.type);
    if (amplifier.type.empty()) {
      LP_ASSIGN_OR_RETURN(chosen, Choose(i, wanted_gain_db, wanted_dbm));
      amplifier.type = chosen->type.name;
      output_db += std::min(Headroom(*chosen, wanted_gain_db, wanted_dbm), 0.0);
    } else {
      output_db += std::min(chosen->type.max_power_dbm - wanted_dbm, 0.0);
    }
    amplifier.gain_db = output_db - input_db;
    power_db = output_db - amplifier.output_loss_db;

    if (rules_.power_mode && chosen->automatic_attenuator && !given.output_loss_db) {
      // A higher gain has a lower noise figure, so spare gain is used and then attenuated.
      const double spare_db = std::min(chosen->type.max_power_dbm - wanted_dbm,
                                       chosen->type.max_gain_db() - amplifier.gain_db);
      amplifier.output_loss_db = std::max(RoundTo(spare_db, 0.5) - 1, 0.0);
      amplifier.gain_db += amplifier.output_loss_db;
    }
    return absl::OkStatus();
  }

  double Headroom(const Candidate& candidate, double gain_db, double output_dbm) const {
    return std::min(candidate.type.max_gain_db() + rules_.extended_gain_db - gain_db,
                    candidate.type.max_power_dbm - output_dbm);
  }

  // The frequencies that a chosen amplifier must pass: the reference range, as far as the line's
  // given amplifiers pass it.
  Band DesignBand() const {
    Band band = equipment_.system.reference.range;
    for (const GnpyLine::Element& each : elements_) {
      const auto* amplifier = std::get_if<quality::Amplifier>(&each.element.part);
      if (amplifier == nullptr || amplifier->type.empty()) continue;
      const Band passed = equipment_.FindAmplifier(amplifier->type)->type.band.value();
      band = {std::max(band.lower_mhz, passed.lower_mhz),
              std::min(band.upper_mhz, passed.upper_mhz)};
    }
    return band;
  }

  // Those that are not Raman amplifiers come first.
  absl::StatusOr<std::vector<const Candidate*>> CandidatesAt(size_t i) const {
    std::vector<std::string> listed;
    if (i + 1 == elements_.size()) listed = line_.to.amplifier_types;
    if (i == 0 && !line_.from.amplifier_types.empty()) listed = line_.from.amplifier_types;
    const bool may_pump = IsAt<quality::Fibre>(i - 1) &&
                          FibreAt(i - 1).type.loss_db_per_km < rules_.max_raman_loss_db_per_km;
    const Band band = DesignBand();
    std::vector<const Candidate*> candidates;
    for (const Candidate& each : equipment_.amplifiers) {
      if (listed.empty() ? !each.allowed_for_design
                         : std::ranges::count(listed, each.type.name) == 0)
        continue;
      LP_RETURN_IF_ERROR(Within("its candidate " + Quoted(each.type.name), each.status));
      const Band passed = each.type.band.value();
      if (passed.lower_mhz <= band.lower_mhz && band.upper_mhz <= passed.upper_mhz &&
          (!each.raman || (may_pump && each.allowed_for_design))) {
        candidates.push_back(&each);
      }
    }
    std::ranges::stable_sort(candidates, {}, &Candidate::raman);
    return candidates;
  }

  absl::StatusOr<const Candidate*> Choose(size_t i, double gain_db, double output_dbm) const {
    LP_ASSIGN_OR_RETURN(std::vector<const Candidate*> candidates, CandidatesAt(i));
    // Keeps those that pass a test, and returns whether there were any. If not, it keeps all.
    const auto keep = [&](auto test) {
      if (std::ranges::none_of(candidates, test)) return false;
      std::erase_if(candidates, [&](const Candidate* each) { return !test(each); });
      return true;
    };
    // The input of an amplifier can be attenuated by a few dB, unless it pumps the fibre.
    constexpr double kInputPaddingDb = 3;
    if (!keep([&](const Candidate* each) {
          return each->min_gain_db < gain_db + (each->raman ? 0 : kInputPaddingDb);
        }) &&
        !keep([](const Candidate* each) { return !each->raman; })) {
      return Invalid("no type that may be chosen for it covers the range of the equipment's SI");
    }
    const auto headroom = [&](const Candidate* each) {
      return Headroom(*each, gain_db, output_dbm);
    };
    if (!keep([&](const Candidate* each) { return headroom(each) > 0; })) {
      constexpr double kAsGoodWithinDb = 0.3;
      const double best = headroom(std::ranges::max(candidates, {}, headroom));
      keep([&](const Candidate* each) { return headroom(each) > best - kAsGoodWithinDb; });
    }
    // GNPy compares them at an input of 0 dBm over 88 channels.
    const double input_dbm = -quality::Decibels(88);
    return std::ranges::min(candidates, {}, [&](const Candidate* each) {
      return quality::NoiseFigureDb(each->type, gain_db, input_dbm);
    });
  }

  const GnpyEquipment& equipment_;
  const Rules& rules_;
  const GnpyLine& line_;
  std::vector<GnpyLine::Element>& elements_;
  const double total_dbm_;  // Of the reference load at the design's power.
  // When GNPy pads a span that has an att_in already, it counts that twice in the loss that it sees
  // from the span's last fibre. Its gains follow from that, and so must ours.
  std::vector<double> miscounted_db_;
};

}  // namespace

absl::Status AddMissingElements(const Rules& rules, GnpyLine& line) {
  std::vector<GnpyLine::Element> all;
  const auto add_amplifier = [&](std::string name) {
    all.push_back({{std::move(name), quality::Amplifier()}});
  };
  for (const GnpyLine::Element& given : line.elements) {
    const auto* fibre = std::get_if<quality::Fibre>(&given.element.part);
    if (fibre == nullptr) {
      all.push_back(given);
      continue;
    }
    if (fibre->length_km > kMaxFibreKm)
      return Invalid("fibre {} is over {} km long", Quoted(given.element.name), kMaxFibreKm);
    const int count = CountSpans(fibre->length_km, rules);
    LP_RETURN_IF_ERROR(
        CheckCount("fibres and amplifiers", all.size() + count, quality::kMaxElements));
    for (int number = 1; number <= count; ++number) {
      GnpyLine::Element span = given;
      std::get<quality::Fibre>(span.element.part).length_km /= count;
      if (count > 1) span.element.name += fmt::format("_({}/{})", number, count);
      if (all.empty() && line.from.is_roadm) {
        add_amplifier(fmt::format("Edfa_booster_{}_to_{}", line.from.name, span.element.name));
      } else if (!all.empty() && Is<quality::Fibre>(all.back())) {
        add_amplifier("Edfa_" + all.back().element.name);
      }
      all.push_back(std::move(span));
    }
  }
  if (!all.empty() && Is<quality::Fibre>(all.back()) && line.to.is_roadm)
    add_amplifier(fmt::format("Edfa_preamp_{}_from_{}", line.to.name, all.back().element.name));
  line.elements = std::move(all);
  return absl::OkStatus();
}

absl::Status SetAmplifiers(const GnpyEquipment& equipment, quality::PowerTarget launch,
                           EndOfLife end_of_life, GnpyLine& line) {
  Designer designer(equipment, line);
  if (end_of_life == EndOfLife::kAdd) designer.AddEndOfLifeLoss();
  designer.PadShortSpans();
  return designer.SetAmplifiers(launch);
}

}  // namespace lightpath
