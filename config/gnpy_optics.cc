#include "config/gnpy_optics.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "config/gnpy.h"
#include "config/gnpy_design.h"
#include "config/gnpy_fields.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// Stands for no noise at all.
constexpr double kPerfectOsnrDb = 1000;

// A change of unit, without the stray digits that the multiplication leaves.
double InUnit(double value, double factor) { return std::round(value * factor * 1e9) / 1e9; }

absl::Status About(const Value& element, const absl::Status& status) {
  return status.ok() ? status : Within("element " + Quoted(element["uid"].text), status);
}

std::vector<std::string> Texts(const Value& list) {
  std::vector<std::string> texts;
  for (const Value& entry : list.children) {
    if (!entry.is_null()) texts.push_back(entry.text);
  }
  return texts;
}

// Whether the element has every field that GNPy writes when it saves a design.
bool LooksDesigned(const Value& element, const GnpyEquipment::Rules& rules) {
  const Value& params = element["params"];
  const std::string type = GnpyTypeOf(element);
  if (element["metadata"].is_null()) return false;
  if (type == "Edfa") {
    const Value& settings = element["operational"];
    return !element["type_variety"].text.empty() && settings["gain_target"].Number() &&
           settings["out_voa"].Number() && settings["tilt_target"].Number() &&
           (settings["delta_p"].Number() || !rules.power_mode);
  }
  return type != "Fiber" ||
         (params["con_in"].Number() && params["con_out"].Number() && params["att_in"].Number());
}

// The flexible grid that covers the reference load and the range of every transceiver.
Grid GridOf(const GnpyEquipment& equipment) {
  Band band = equipment.system.reference.range;
  for (const Mode& mode : equipment.modes) {
    band.lower_mhz = std::min(band.lower_mhz, mode.transceiver->range->lower_mhz);
    band.upper_mhz = std::max(band.upper_mhz, mode.transceiver->range->upper_mhz);
  }
  static_assert(kAnchorMhz % kCentreStepMhz == 0);
  const uint64_t first = (band.lower_mhz + kCentreStepMhz - 1) / kCentreStepMhz;
  const uint64_t positions = std::max(band.upper_mhz / kCentreStepMhz, first) - first;
  return {static_cast<int>(std::min<uint64_t>(positions, Grid::kMaxChannels)),
          first * kCentreStepMhz, kCentreStepMhz, true};
}

class OpticsReader {
 public:
  OpticsReader(const GnpyEquipment& equipment, NetworkFile& file)
      : equipment_(equipment),
        file_(file),
        system_(file.spec.line_system.emplace(equipment.system)) {}

  absl::Status Read(const std::vector<const Value*>& nodes,
                    const std::vector<std::array<GnpyChain, 2>>& links) {
    NetworkSpec& spec = file_.spec;
    spec.grid = GridOf(equipment_);
    spec.modes = equipment_.modes;
    std::ranges::copy(equipment_.warnings, std::back_inserter(file_.warnings));
    for (size_t i = 0; i < nodes.size(); ++i) {
      const absl::StatusOr<quality::Roadm> roadm = RoadmAt(*nodes[i]);
      LP_RETURN_IF_ERROR(About(*nodes[i], roadm.status()));
      if (i == 0) system_.roadm = *roadm;
      if (*roadm != system_.roadm) spec.nodes[i].roadm = *roadm;
    }
    std::vector<GnpyLine> lines;
    for (const auto& chains : links) {
      for (const GnpyChain& chain : chains) {
        LP_ASSIGN_OR_RETURN(lines.emplace_back(), LineOf(chain));
      }
    }
    const bool is_designed = is_designed_ && equipment_.rules.end_of_life_db > 0;
    if (is_designed) {
      file_.warnings.emplace_back(
          "GNPy seems to have designed this network, so its connectors are taken to include EOL");
    }
    for (size_t i = 0; i < lines.size(); ++i) {
      LP_ASSIGN_OR_RETURN(spec.links[i / 2].optics.lines.emplace_back(),
                          Design(*links[i / 2][i % 2].from, std::move(lines[i]),
                                 is_designed ? EndOfLife::kIncluded : EndOfLife::kAdd));
    }
    if (!fibre_types_.empty()) system_.fibre_types = std::move(fibre_types_);
    if (!amplifier_types_.empty()) system_.amplifier_types = std::move(amplifier_types_);
    if (!guessed_tilts_.empty()) {
      file_.warnings.push_back(fmt::format(
          "no default_edfa_config.json is beside the equipment, so the tilt of {} is taken to be "
          "straight, which may err by 0.1 dB",
          QuotedList(guessed_tilts_, 1)));
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<const Value*> RoadmTypeOf(const Value& node) const {
    const std::string& given = node["type_variety"].text;
    const std::string name = given.empty() ? "default" : given;
    if (const Value* type = equipment_.FindRoadm(name)) return type;
    return Invalid("the equipment has no Roadm named {}", Quoted(name));
  }

  absl::StatusOr<quality::Roadm> RoadmAt(const Value& node) const {
    if (GnpyTypeOf(node) != "Roadm") {
      return quality::Roadm{{quality::PowerTarget::Unit::kDbm, system_.transmit_power_dbm},
                            kPerfectOsnrDb};
    }
    LP_ASSIGN_OR_RETURN(const Value* type, RoadmTypeOf(node));
    GnpyFields fields(node["params"], *type);
    fields.RefuseUnmodelled({"roadm-path-impairments", "per_degree_impairments", "design_bands",
                             "per_degree_design_bands", "per_degree_design_bands_targets"});
    const std::optional<quality::PowerTarget> target = fields.Target();
    if (!target) fields.Fail(node.line, "it has no target power, such as target_pch_out_db");
    const quality::Roadm roadm{target.value_or(quality::PowerTarget()),
                               fields.Number("add_drop_osnr", 100),
                               InUnit(fields.Number("pmd", 0), 1e12), fields.Number("pdl", 0)};
    LP_RETURN_IF_ERROR(fields.status());
    return roadm;
  }

  // The target of the node's degree that leads to that element, if it has one of its own.
  static absl::StatusOr<std::optional<quality::PowerTarget>> DegreeTarget(const Value& node,
                                                                          const std::string& next) {
    // In the order of PowerTarget::Unit.
    constexpr std::array kKeys = {"per_degree_pch_out_db", "per_degree_psd_out_mWperGHz",
                                  "per_degree_psd_out_mWperSlotWidth"};
    const Value& params = node["params"];
    GnpyFields fields(params);
    for (size_t unit = 0; unit < kKeys.size(); ++unit) {
      const Value* given = &params[kKeys[unit]][next];
      for (const Value& entry : params["per_degree_power_targets"].children) {
        if (entry["degree_uid"].text == next) given = &entry[kKeys[unit]];
      }
      const std::optional<double> value = fields.NumberIn(*given, kKeys[unit]);
      LP_RETURN_IF_ERROR(About(node, fields.status()));
      if (value) return quality::PowerTarget{static_cast<quality::PowerTarget::Unit>(unit), *value};
    }
    return std::nullopt;
  }

  absl::StatusOr<GnpyLine::End> EndAt(const Value& node, std::string_view list) const {
    GnpyLine::End end{node["uid"].text, GnpyTypeOf(node) == "Roadm"};
    if (!end.is_roadm) return end;
    LP_ASSIGN_OR_RETURN(const Value* type, RoadmTypeOf(node));
    const Value& own = node["params"]["restrictions"][list];
    end.amplifier_types = Texts(own.is_null() ? (*type)["restrictions"][list] : own);
    for (const std::string& name : end.amplifier_types) {
      if (equipment_.FindAmplifier(name) != nullptr) continue;
      return About(node, Invalid("{} names {}, which the equipment lacks", list, Quoted(name)));
    }
    return end;
  }

  absl::StatusOr<GnpyLine::Element> FibreOf(const Value& element) {
    const std::string& name = element["type_variety"].text;
    const Value* type = equipment_.FindFibre(name);
    if (type == nullptr) return Invalid("the equipment has no Fiber named {}", Quoted(name));
    GnpyFields fields(element["params"], *type);
    fields.RefuseUnmodelled({"lumped_losses", "dispersion_per_frequency", "loss_coef_per_frequency",
                             "dispersion_slope", "gamma", "ref_wavelength", "ref_frequency"});
    const GnpyEquipment::Rules& rules = equipment_.rules;
    const double attenuator_db = fields.Number("att_in", 0);
    // GNPy's units are s/m², m² and s/√m.
    const quality::Fibre fibre{
        {name, fields.Required("loss_coef"), InUnit(fields.Number("dispersion", 1.67e-5), 1e6),
         InUnit(fields.Number("effective_area", 83e-12), 1e12),
         InUnit(fields.Number("pmd_coef", 0), 1e12 * std::sqrt(1e3))},
        fields.Required("length") / (fields["length_units"].text == "m" ? 1e3 : 1),
        fields.Number("con_in", rules.input_connector_db) + attenuator_db,
        fields.Number("con_out", rules.output_connector_db)};
    LP_RETURN_IF_ERROR(fields.status());
    if (std::ranges::count(fibre_types_, name, &quality::FibreType::name) == 0)
      fibre_types_.push_back(fibre.type);
    return GnpyLine::Element{{element["uid"].text, fibre}, attenuator_db};
  }

  absl::StatusOr<GnpyLine::Element> AmplifierOf(const Value& element) const {
    const std::string& name = element["type_variety"].text;
    const GnpyEquipment::Amplifier* type = equipment_.FindAmplifier(name);
    if (!name.empty() && type == nullptr)
      return Invalid("the equipment has no Edfa named {}", Quoted(name));
    if (type != nullptr) LP_RETURN_IF_ERROR(Within("its type " + Quoted(name), type->status));
    GnpyFields own(element);
    own.RefuseUnmodelled({"variety_list"});
    for (const Value& param : element["params"].children) {
      if (IsAbsent(param) || param.key == "type_variety") continue;
      own.Fail(param.line, fmt::format("an amplifier's own {} is not modelled; give it a type "
                                       "with that in the equipment",
                                       Printable(param.key)));
    }
    LP_RETURN_IF_ERROR(own.status());
    GnpyFields fields(element["operational"]);
    fields.RefuseChanged("in_voa", 0);
    GnpyLine::Element amplifier{
        {element["uid"].text,
         quality::Amplifier{.type = name, .tilt_db = fields.Number("tilt_target", 0)}},
        0,
        fields.Optional("gain_target"),
        fields.Optional("delta_p"),
        fields.Optional("out_voa")};
    LP_RETURN_IF_ERROR(fields.status());
    return amplifier;
  }

  absl::StatusOr<GnpyLine::Element> ElementOf(const Value& element) {
    const std::string type = GnpyTypeOf(element);
    if (type == "Fiber") return FibreOf(element);
    if (type == "Edfa") return AmplifierOf(element);
    if (type != "Fused") return Invalid("the type {} is not modelled", Quoted(type));
    GnpyFields fields(element["params"]);
    const quality::Attenuator fused{fields.Number("loss", 1)};
    LP_RETURN_IF_ERROR(fields.status());
    return GnpyLine::Element{{element["uid"].text, fused}};
  }

  absl::StatusOr<GnpyLine> LineOf(const GnpyChain& chain) {
    GnpyLine line;
    LP_ASSIGN_OR_RETURN(line.from, EndAt(*chain.from, "booster_variety_list"));
    LP_ASSIGN_OR_RETURN(line.to, EndAt(*chain.to, "preamp_variety_list"));
    for (size_t i = 0; i < chain.elements.size(); ++i) {
      const Value& given = *chain.elements[i];
      absl::StatusOr<GnpyLine::Element> element = ElementOf(given);
      LP_RETURN_IF_ERROR(About(given, element.status()));
      const auto* fibre = std::get_if<quality::Fibre>(&element->element.part);
      const bool ends_span =
          i + 1 == chain.elements.size() || GnpyTypeOf(*chain.elements[i + 1]) != "Fused";
      const bool lacks_end_of_life =
          fibre != nullptr && ends_span && fibre->output_loss_db < equipment_.rules.end_of_life_db;
      is_designed_ = is_designed_ && LooksDesigned(given, equipment_.rules) && !lacks_end_of_life;
      line.elements.push_back(*std::move(element));
    }
    LP_RETURN_IF_ERROR(AddMissingElements(equipment_.rules, line));
    is_designed_ = is_designed_ && line.elements.size() == chain.elements.size();
    if (line.from.is_roadm && !line.elements.empty()) {
      LP_ASSIGN_OR_RETURN(const auto target,
                          DegreeTarget(*chain.from, line.elements[0].element.name));
      is_designed_ = is_designed_ && target;
    }
    elements_ += line.elements.size();
    LP_RETURN_IF_ERROR(CheckCount("fibres and amplifiers", elements_, quality::kMaxElements));
    return line;
  }

  absl::StatusOr<quality::Line> Design(const Value& from, GnpyLine given, EndOfLife end_of_life) {
    LP_ASSIGN_OR_RETURN(const quality::Roadm roadm, RoadmAt(from));
    const std::string& next =
        given.elements.empty() ? given.to.name : given.elements[0].element.name;
    quality::Line line;
    LP_ASSIGN_OR_RETURN(line.target, DegreeTarget(from, next));
    if (line.target == roadm.target) line.target.reset();
    LP_RETURN_IF_ERROR(
        SetAmplifiers(equipment_, line.target.value_or(roadm.target), end_of_life, given));
    for (GnpyLine::Element& each : given.elements) {
      if (auto* amplifier = std::get_if<quality::Amplifier>(&each.element.part)) {
        const GnpyEquipment::Amplifier& type = *equipment_.FindAmplifier(amplifier->type);
        if (std::ranges::count(amplifier_types_, amplifier->type, &quality::AmplifierType::name) ==
            0)
          amplifier_types_.push_back(type.type);
        if (amplifier->tilt_db != 0 && !type.has_measured_tilt)
          guessed_tilts_.push_back(each.element.name);
        amplifier->gain_db = InUnit(amplifier->gain_db, 1);
      }
      line.elements.push_back(std::move(each.element));
    }
    return line;
  }

  const GnpyEquipment& equipment_;
  NetworkFile& file_;
  quality::LineSystem& system_;
  // Those that the network uses.
  std::vector<quality::FibreType> fibre_types_;
  std::vector<quality::AmplifierType> amplifier_types_;
  std::vector<std::string> guessed_tilts_;
  size_t elements_ = 0;
  // Whether nothing so far is missing, every degree has its own target, and every span's last
  // connector could hold the EOL.
  bool is_designed_ = true;
};

}  // namespace

absl::Status AddGnpyOptics(const GnpyEquipment& equipment, const std::vector<const Value*>& nodes,
                           const std::vector<std::array<GnpyChain, 2>>& links, NetworkFile& file) {
  return OpticsReader(equipment, file).Read(nodes, links);
}

}  // namespace lightpath
