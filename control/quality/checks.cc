#include "control/quality/checks.h"

#include <initializer_list>
#include <set>
#include <string>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::quality {
namespace {

constexpr double kMaxLossDb = 1000;
constexpr size_t kMaxTableSize = 4096;

struct Bounded {
  const char* field;
  double value;
  double least;
  double most;
};

absl::Status CheckAll(std::initializer_list<Bounded> all) {
  for (const auto& [field, value, least, most] : all) {
    if (value >= least && value <= most) continue;
    return Invalid("{} is {:g}; it must be from {:g} to {:g}", field, value, least, most);
  }
  return absl::OkStatus();
}

absl::Status CheckTable(const char* field, const std::vector<double>& table, double least,
                        double most) {
  LP_RETURN_IF_ERROR(CheckCount(fmt::format("values in {}", field), table.size(), kMaxTableSize));
  for (const double value : table) LP_RETURN_IF_ERROR(CheckAll({{field, value, least, most}}));
  return absl::OkStatus();
}

absl::Status CheckBand(Band band) {
  const auto thz = [](uint64_t mhz) { return static_cast<double>(mhz) / 1e6; };
  return CheckAll({{"lower_thz", thz(band.lower_mhz), 150, 250},
                   {"upper_thz", thz(band.upper_mhz), thz(band.lower_mhz + 1000), 250}});
}

absl::Status CheckTarget(PowerTarget target) {
  if (target.unit == PowerTarget::Unit::kDbm)
    return CheckAll({{"target: dbm", target.value, -60, 30}});
  return CheckAll(
      {{target.unit == PowerTarget::Unit::kMwPerGbd ? "target: mw_per_gbd" : "target: mw_per_ghz",
        target.value, 1e-8, 10}});
}

absl::Status CheckFibreType(const FibreType& type) {
  return CheckAll({{"loss_db_per_km", type.loss_db_per_km, 0.001, 1000},
                   {"dispersion_ps_nm_km", type.dispersion_ps_nm_km, -1000, 1000},
                   {"effective_area_um2", type.effective_area_um2, 1, 1000},
                   {"pmd_ps_sqrt_km", type.pmd_ps_sqrt_km, 0, 100}});
}

absl::Status CheckStage(const GainStage& stage) {
  LP_RETURN_IF_ERROR(CheckAll({{"min_gain_db", stage.min_gain_db, -20, 100},
                               {"max_gain_db", stage.max_gain_db, stage.min_gain_db, 100},
                               {"noise_figure_db", stage.noise_figure_db, -20, 60}}));
  const bool has_polynomial =
      stage.model == NoiseModel::kPolynomial || stage.model == NoiseModel::kOpenRoadm;
  if (has_polynomial == stage.coefficients.empty()) {
    return Invalid("its noise_model {} coefficients", has_polynomial ? "needs" : "has no use for");
  }
  LP_RETURN_IF_ERROR(CheckTable("coefficients", stage.coefficients, -1000, 1000));
  if (stage.model != NoiseModel::kVariableGain) return absl::OkStatus();
  if (stage.min_gain_db == stage.max_gain_db) {
    return Invalid("a variable gain needs a min_gain_db below its max_gain_db");
  }
  return CheckAll({{"noise_figure_at_min_gain_db", stage.noise_figure_at_min_gain_db,
                    stage.noise_figure_db, 60}});
}

template <class Type, class CheckOne>
absl::Status CheckTypes(const char* kind, const std::vector<Type>& types, CheckOne check) {
  LP_RETURN_IF_ERROR(CheckCount(fmt::format("{} types", kind), types.size(), kMaxTypes));
  if (types.empty()) return Invalid("it has no {} type", kind);
  std::set<std::string> names;
  for (const Type& type : types) {
    LP_RETURN_IF_ERROR(CheckName(fmt::format("the name of each {} type", kind), type.name));
    if (!names.insert(type.name).second)
      return Invalid("two {} types are named {}", kind, Quoted(type.name));
    LP_RETURN_IF_ERROR(Within(fmt::format("{} type {}", kind, Quoted(type.name)), check(type)));
  }
  return absl::OkStatus();
}

absl::Status CheckAmplifierIsKnown(const LineSystem& system, const std::string& type) {
  if (system.FindAmplifierType(type) != nullptr) return absl::OkStatus();
  return Invalid("the line system has no amplifier type named {}", Quoted(type));
}

absl::Status CheckElement(const Element& element, const LineSystem& system) {
  if (const auto* fibre = std::get_if<Fibre>(&element.part)) {
    LP_RETURN_IF_ERROR(CheckFibreType(fibre->type));
    return CheckAll({{"length_km", fibre->length_km, 0, 50'000},
                     {"input_loss_db", fibre->input_loss_db, 0, kMaxLossDb},
                     {"output_loss_db", fibre->output_loss_db, 0, kMaxLossDb}});
  }
  if (const auto* amplifier = std::get_if<Amplifier>(&element.part)) {
    LP_RETURN_IF_ERROR(CheckAmplifierIsKnown(system, amplifier->type));
    return CheckAll({{"gain_db", amplifier->gain_db, -100, kMaxLossDb},
                     {"tilt_db", amplifier->tilt_db, -20, 20},
                     {"output_loss_db", amplifier->output_loss_db, 0, kMaxLossDb}});
  }
  return CheckAll({{"loss_db", std::get<Attenuator>(element.part).loss_db, 0, kMaxLossDb}});
}

absl::Status CheckSpan(const Span& span, const LineSystem& system) {
  if (system.FindFibreType(span.fibre) == nullptr)
    return Invalid("the line system has no fibre type named {}", Quoted(span.fibre));
  LP_RETURN_IF_ERROR(CheckAmplifierIsKnown(system, span.amplifier));
  return CheckAll({{"length_km", span.length_km, 0.001, 1000},
                   {"loss_db", span.loss_db.value_or(1), 0.01, kMaxLossDb}});
}

absl::Status CheckPenalties(const char* field, const PenaltyTable& table) {
  LP_RETURN_IF_ERROR(CheckCount(fmt::format("{}", field), table.points.size(), kMaxTableSize));
  for (size_t i = 0; i < table.points.size(); ++i) {
    const auto [amount, penalty_db] = table.points[i];
    LP_RETURN_IF_ERROR(Within(
        field, CheckAll({{"at", amount, -1e9, 1e9}, {"penalty_db", penalty_db, 0, kMaxLossDb}})));
    if (i > 0 && amount <= table.points[i - 1].amount)
      return Invalid("{} must rise, but {:g} follows {:g}", field, amount,
                     table.points[i - 1].amount);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Check(const Roadm& roadm) {
  LP_RETURN_IF_ERROR(CheckTarget(roadm.target));
  return CheckAll({{"add_drop_osnr_db", roadm.add_drop_osnr_db, 0, 1000},
                   {"pmd_ps", roadm.pmd_ps, 0, 1000},
                   {"pdl_db", roadm.pdl_db, 0, 100}});
}

absl::Status Check(const AmplifierType& type) {
  LP_RETURN_IF_ERROR(CheckStage(type.first));
  if (type.second) LP_RETURN_IF_ERROR(Within("second_stage", CheckStage(*type.second)));
  if (type.band) LP_RETURN_IF_ERROR(CheckBand(*type.band));
  if (!type.band &&
      type.gain_ripple_db.size() + type.noise_ripple_db.size() + type.gain_tilt.size() > 0) {
    return Invalid("its tables need a band to be spread over");
  }
  LP_RETURN_IF_ERROR(CheckTable("gain_ripple_db", type.gain_ripple_db, -20, 20));
  LP_RETURN_IF_ERROR(CheckTable("noise_ripple_db", type.noise_ripple_db, -20, 20));
  LP_RETURN_IF_ERROR(CheckTable("gain_tilt", type.gain_tilt, 0, 100));
  return CheckAll({{"max_power_dbm", type.max_power_dbm, -20, 100},
                   {"pmd_ps", type.pmd_ps, 0, 1000},
                   {"pdl_db", type.pdl_db, 0, 100}});
}

absl::Status Check(const Comb& comb) {
  const double spacing_ghz = static_cast<double>(comb.spacing_mhz) / 1e3;
  LP_RETURN_IF_ERROR(CheckBand(comb.range));
  LP_RETURN_IF_ERROR(CheckAll({{"spacing_ghz", spacing_ghz, 1, 10'000},
                               {"baud_gbd", comb.baud_gbd, 0.1, spacing_ghz},
                               {"power_offset_db", comb.power_offset_db, -30, 30}}));
  if (comb.all().size() == 0) return Invalid("its frequency range holds no carrier");
  return CheckCount("carriers in a full load", comb.all().size(), kMaxCarriers);
}

absl::Status Check(const Transceiver& transceiver) {
  LP_RETURN_IF_ERROR(CheckPenalties("dispersion_penalties", transceiver.dispersion));
  LP_RETURN_IF_ERROR(CheckPenalties("pmd_penalties", transceiver.pmd));
  LP_RETURN_IF_ERROR(CheckPenalties("pdl_penalties", transceiver.pdl));
  return CheckAll({{"required_osnr_db", transceiver.required_osnr_db, -20, 100},
                   {"transmit_osnr_db", transceiver.transmit_osnr_db, 0, 1000}});
}

absl::Status Check(const LineSystem& system) {
  LP_RETURN_IF_ERROR(Within("roadm", Check(system.roadm)));
  LP_RETURN_IF_ERROR(CheckTypes("fibre", system.fibre_types, CheckFibreType));
  LP_RETURN_IF_ERROR(CheckTypes("amplifier", system.amplifier_types,
                                [](const AmplifierType& type) { return Check(type); }));
  return CheckAll({{"margin_db", system.margin_db, 0, 50},
                   {"transmit_power_dbm", system.transmit_power_dbm, -60, 30},
                   {"power_dbm", system.power_dbm, -60, 30},
                   {"max_span_km", system.max_span_km, 1, 1000},
                   {"connector_loss_db", system.connector_loss_db, 0, 20},
                   {"reference: transmit_osnr_db", system.reference_osnr_db, 0, 1000}});
}

absl::Status Check(const LinkOptics& optics, const LineSystem& system) {
  if (!optics.spans.empty() && !optics.lines.empty())
    return Invalid("give spans, or a_to_b and b_to_a, not both");
  if (optics.lines.size() % 2 != 0) return Invalid("give both a_to_b and b_to_a");
  for (size_t i = 0; i < optics.spans.size(); ++i) {
    LP_RETURN_IF_ERROR(Within(fmt::format("span {}", i + 1), CheckSpan(optics.spans[i], system)));
  }
  for (const Line& line : optics.lines) {
    const char* field = &line == optics.lines.data() ? "a_to_b" : "b_to_a";
    if (line.target) LP_RETURN_IF_ERROR(Within(field, CheckTarget(*line.target)));
    for (size_t i = 0; i < line.elements.size(); ++i) {
      const Element& element = line.elements[i];
      if (const absl::Status status = CheckElement(element, system); !status.ok()) {
        const std::string name =
            element.name.empty() ? std::to_string(i + 1) : Quoted(element.name);
        return Within(fmt::format("{}: element {}", field, name), status);
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace lightpath::quality
