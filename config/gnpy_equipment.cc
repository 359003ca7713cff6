#include "config/gnpy_equipment.h"

#include <algorithm>
#include <utility>

#include "config/gnpy_fields.h"
#include "config/text_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/grid.h"
#include "control/quality/checks.h"

namespace lightpath {
namespace {

using quality::NoiseModel;

constexpr const char* kDefaultAmplifierFile = "default_edfa_config.json";
// The band of an amplifier for which no file gives one.
constexpr double kUsualLowerHz = 191.275e12;
constexpr double kUsualUpperHz = 196.125e12;

const Value* EntryNamed(const Value& list, const std::string& name) {
  const auto has_name = [&](const Value& entry) {
    const Value& given = entry["type_variety"];
    return (given.is_null() ? "default" : given.text) == name;
  };
  // As in GNPy, a later entry replaces an earlier one.
  const auto found = std::find_if(list.children.rbegin(), list.children.rend(), has_name);
  return found == list.children.rend() ? nullptr : &*found;
}

// Of the Span entries, or the SI entries.
const Value& DefaultEntry(const Value& list) {
  if (const Value* found = EntryNamed(list, "default")) return *found;
  return list.kind == Value::Kind::kList && !list.children.empty() ? list.children.front() : list;
}

absl::Status ReadRules(const Value& span, GnpyEquipment::Rules& rules) {
  GnpyFields fields(span);
  rules.power_mode = fields.Flag("power_mode", rules.power_mode);
  std::vector<double> offsets = fields.Numbers("delta_power_range_db");
  if (const Value& range = span["delta_power_range_dict_db"]; !IsAbsent(range)) {
    offsets.clear();
    for (const char* key : {"min_value", "max_value", "step"})
      offsets.push_back(fields.NumberIn(range[key], key).value_or(0));
  }
  if (offsets.size() != 3) fields.Fail(span.line, "delta_power_range_db needs three numbers");
  std::copy_n(offsets.begin(), std::min<size_t>(offsets.size(), 3), rules.power_offsets_db.begin());
  const double km_per_unit = span["length_units"].text == "m" ? 1e-3 : 1;
  rules.max_length_km =
      km_per_unit * fields.Number("max_length", rules.max_length_km / km_per_unit);
  if (rules.max_length_km < 1) fields.Fail(span["max_length"].line, "max_length is under 1 km");
  rules.padding_db = fields.Number("padding", rules.padding_db);
  rules.end_of_life_db = fields.Number("EOL", 0);
  rules.input_connector_db = fields.Number("con_in", 0);
  rules.output_connector_db = fields.Number("con_out", 0);
  rules.extended_gain_db = fields.Number("target_extended_gain", rules.extended_gain_db);
  rules.max_raman_loss_db_per_km =
      fields.Number("max_fiber_lineic_loss_for_raman", rules.max_raman_loss_db_per_km);
  fields.RefuseChanged("power_slope", 0.3);
  fields.RefuseChanged("span_loss_ref", 20);
  fields.RefuseChanged("voa_margin", 1);
  fields.RefuseChanged("voa_step", 0.5);
  return fields.status();
}

absl::Status ReadReference(const Value& reference, quality::LineSystem& system) {
  GnpyFields fields(reference);
  system.reference = {{fields.Megahertz("f_min", 191.35e12), fields.Megahertz("f_max", 196.1e12)},
                      fields.Megahertz("spacing", 50e9),
                      fields.Number("baud_rate", 32e9) / 1e9};
  system.reference_osnr_db = fields.Number("tx_osnr", 45);
  system.margin_db = fields.Number("sys_margins", 0);
  system.power_dbm = fields.Number("power_dbm", 0);
  system.transmit_power_dbm = fields.Number("tx_power_dbm", system.power_dbm);
  LP_RETURN_IF_ERROR(fields.status());
  return quality::Check(system.reference);
}

absl::StatusOr<Value> ReadSideFile(const std::filesystem::path& folder, const std::string& name) {
  absl::StatusOr<std::string> text =
      folder.empty() ? Invalid("it cannot be read") : ReadTextFile(folder / name);
  absl::StatusOr<Value> document = text.ok() ? ParseDocument(*text) : text.status();
  LP_RETURN_IF_ERROR(Within(Printable((folder / name).string()), document.status()));
  return document;
}

quality::GainStage StageOf(const std::string& model, GnpyFields& fields) {
  quality::GainStage stage{.min_gain_db = fields.Required("gain_min"),
                           .max_gain_db = fields.Required("gain_flatmax")};
  if (model == "fixed_gain") {
    stage.noise_figure_db = fields.Required("nf0");
  } else if (model.empty() || model == "variable_gain") {
    stage.model = NoiseModel::kVariableGain;
    stage.noise_figure_db = fields.Required("nf_min");
    stage.noise_figure_at_min_gain_db = fields.Required("nf_max");
  } else if (model == "advanced_model") {
    stage.model = NoiseModel::kPolynomial;
    stage.coefficients = fields.Numbers("nf_fit_coeff");
  } else if (model == "openroadm") {
    stage.model = NoiseModel::kOpenRoadm;
    stage.coefficients = fields.Numbers("nf_coef");
  } else {
    stage.model =
        model == "openroadm_preamp" ? NoiseModel::kOpenRoadmPreamp : NoiseModel::kNoiseless;
  }
  return stage;
}

// A dual-stage amplifier is left without its stages.
absl::Status ReadAmplifier(const Value& entry, const Value& usual_tables,
                           const std::filesystem::path& folder,
                           GnpyEquipment::Amplifier& amplifier) {
  constexpr std::array kModels = {
      "",          "variable_gain",    "fixed_gain",        "advanced_model",
      "openroadm", "openroadm_preamp", "openroadm_booster", "dual_stage"};
  const std::string& model = entry["type_def"].text;
  if (std::ranges::count(kModels, model) == 0)
    return Invalid("the type_def {} is not modelled", Quoted(model));
  GnpyFields own(entry);
  amplifier.allowed_for_design = own.Flag("allowed_for_design", false);
  amplifier.raman = own.Flag("raman", false);
  amplifier.automatic_attenuator = own.Flag("out_voa_auto", false);
  amplifier.min_gain_db = own.Required("gain_min");
  own.RefuseUnmodelled({"default_config_from_json"});
  LP_RETURN_IF_ERROR(own.status());

  Value tables;
  if (model == "advanced_model") {
    const std::string& name = entry["advanced_config_from_json"].text;
    if (name.empty()) return Invalid("advanced_config_from_json is missing");
    LP_ASSIGN_OR_RETURN(tables, ReadSideFile(folder, name));
  }
  GnpyFields fields(entry, model == "advanced_model" ? tables : usual_tables);
  quality::AmplifierType& type = amplifier.type;
  if (model != "dual_stage") {
    type.first = StageOf(model, fields);
    type.max_power_dbm = fields.Required("p_max");
  }
  type.pmd_ps = 1e12 * fields.Number("pmd", 0);
  type.pdl_db = fields.Number("pdl", 0);
  type.band = {fields.Megahertz("f_min", kUsualLowerHz), fields.Megahertz("f_max", kUsualUpperHz)};
  type.gain_ripple_db = fields.Numbers("gain_ripple");
  type.noise_ripple_db = fields.Numbers("nf_ripple");
  type.gain_tilt = fields.Numbers("dgt");
  amplifier.has_measured_tilt = !type.gain_tilt.empty();
  LP_RETURN_IF_ERROR(fields.status());
  return quality::Check(type);
}

absl::Status AddStages(const Value& entry, const GnpyEquipment& equipment,
                       quality::AmplifierType& type) {
  for (const char* key : {"preamp_variety", "booster_variety"}) {
    const std::string& name = entry[key].text;
    const GnpyEquipment::Amplifier* stage = equipment.FindAmplifier(name);
    if (stage == nullptr ||
        (*EntryNamed(equipment.library["Edfa"], name))["type_def"].text == "dual_stage")
      return Invalid("its {} is {}, which is no single-stage amplifier", key, Quoted(name));
    LP_RETURN_IF_ERROR(Within(key, stage->status));
    (key == std::string_view("preamp_variety") ? type.first : type.second.emplace()) =
        stage->type.first;
    type.max_power_dbm = stage->type.max_power_dbm;
  }
  return absl::OkStatus();
}

absl::Status ReadAmplifiers(const std::filesystem::path& folder, GnpyEquipment& equipment) {
  Value usual_tables;
  if (std::error_code ignored;
      !folder.empty() && std::filesystem::exists(folder / kDefaultAmplifierFile, ignored)) {
    LP_ASSIGN_OR_RETURN(usual_tables, ReadSideFile(folder, kDefaultAmplifierFile));
  }
  const Value& list = equipment.library["Edfa"];
  LP_RETURN_IF_ERROR(CheckCount("amplifier types", list.children.size(), quality::kMaxTypes));
  std::vector<const Value*> entries;
  for (const Value& entry : list.children) {
    if (EntryNamed(list, entry["type_variety"].text) != &entry) continue;
    GnpyEquipment::Amplifier& amplifier = equipment.amplifiers.emplace_back();
    amplifier.type.name = entry["type_variety"].text;
    amplifier.status = ReadAmplifier(entry, usual_tables, folder, amplifier);
    entries.push_back(&entry);
  }
  for (size_t i = 0; i < entries.size(); ++i) {
    GnpyEquipment::Amplifier& amplifier = equipment.amplifiers[i];
    if ((*entries[i])["type_def"].text == "dual_stage" && amplifier.status.ok())
      amplifier.status = AddStages(*entries[i], equipment, amplifier.type);
  }
  return absl::OkStatus();
}

absl::StatusOr<Mode> ModeIn(const Value& entry, const std::string& type, Band range) {
  GnpyFields fields(entry);
  Mode mode{type + "/" + entry["format"].text, fields.Required("bit_rate") / 1e9,
            fields.Megahertz("min_spacing")};
  quality::Transceiver& transceiver = mode.transceiver.emplace();
  transceiver = {.baud_gbd = fields.Required("baud_rate") / 1e9,
                 .required_osnr_db = fields.Required("OSNR"),
                 .transmit_osnr_db = fields.Required("tx_osnr"),
                 .power_offset_db = fields.Number("equalization_offset_db", 0),
                 .range = range};
  if (transceiver.baud_gbd > Gigahertz(mode.width_mhz))
    fields.Fail(entry.line, "its baud_rate is more than its min_spacing");
  const std::array tables = {std::pair("chromatic_dispersion", &transceiver.dispersion),
                             std::pair("pmd", &transceiver.pmd),
                             std::pair("pdl", &transceiver.pdl)};
  for (const auto& [key, table] : tables) {
    for (const Value& penalty : entry["penalties"].children) {
      const std::optional<double> amount = fields.NumberIn(penalty[key], key);
      if (!amount) continue;
      const std::optional<double> db = fields.NumberIn(penalty["penalty_value"], "penalty_value");
      if (!db) fields.Fail(penalty.line, "penalty_value is missing");
      table->points.push_back({*amount, db.value_or(0)});
    }
    std::ranges::stable_sort(table->points, {}, &quality::PenaltyTable::Point::amount);
  }
  LP_RETURN_IF_ERROR(Within("mode " + Quoted(mode.name), fields.status()));
  return mode;
}

absl::Status ReadModes(GnpyEquipment& equipment) {
  for (const Value& entry : equipment.library["Transceiver"].children) {
    const std::string& type = entry["type_variety"].text;
    GnpyFields frequency(entry["frequency"]);
    const Band range{frequency.Megahertz("min"), frequency.Megahertz("max")};
    LP_RETURN_IF_ERROR(Within("Transceiver " + Quoted(type) + ": frequency", frequency.status()));
    for (const Value& mode : entry["mode"].children) {
      LP_ASSIGN_OR_RETURN(equipment.modes.emplace_back(), ModeIn(mode, type, range));
    }
  }
  if (equipment.modes.empty())
    equipment.warnings.emplace_back("the equipment has no transceiver, so no route is limited");
  return absl::OkStatus();
}

}  // namespace

const GnpyEquipment::Amplifier* GnpyEquipment::FindAmplifier(const std::string& name) const {
  const auto found = std::ranges::find(
      amplifiers, name, [](const auto& each) -> const std::string& { return each.type.name; });
  return found == amplifiers.end() ? nullptr : &*found;
}

const Value* GnpyEquipment::FindFibre(const std::string& name) const {
  return EntryNamed(library["Fiber"], name);
}

const Value* GnpyEquipment::FindRoadm(const std::string& name) const {
  return EntryNamed(library["Roadm"], name);
}

absl::StatusOr<GnpyEquipment> ParseGnpyEquipment(const std::string& text,
                                                 const std::filesystem::path& folder) {
  GnpyEquipment equipment;
  LP_ASSIGN_OR_RETURN(equipment.library, ParseDocument(text));
  if (const Value& inner = equipment.library["gnpy-eqpt-config:equipment"]; !inner.is_null())
    equipment.library = Value(inner);
  const Value& library = equipment.library;
  for (const char* key : {"Span", "SI"}) {
    if (IsAbsent(library[key])) return Invalid("it is not GNPy's equipment: it has no {}", key);
  }
  if (library["SI"].kind == Value::Kind::kList && library["SI"].children.size() > 1)
    equipment.warnings.emplace_back(
        "the equipment has several SI entries; only the default is used");
  LP_RETURN_IF_ERROR(Within("Span", ReadRules(DefaultEntry(library["Span"]), equipment.rules)));
  LP_RETURN_IF_ERROR(Within("SI", ReadReference(DefaultEntry(library["SI"]), equipment.system)));
  LP_RETURN_IF_ERROR(ReadAmplifiers(folder, equipment));
  LP_RETURN_IF_ERROR(ReadModes(equipment));
  return equipment;
}

absl::StatusOr<GnpyEquipment> ReadGnpyEquipment(const std::filesystem::path& file) {
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::absolute(file, ignored).parent_path();
  const absl::StatusOr<std::string> text = ReadTextFile(file);
  absl::StatusOr<GnpyEquipment> equipment =
      text.ok() ? ParseGnpyEquipment(*text, folder) : text.status();
  LP_RETURN_IF_ERROR(Within(Printable(file.string()), equipment.status()));
  return equipment;
}

}  // namespace lightpath
