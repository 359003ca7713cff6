#include "config/line_system_message.h"

#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/grid.h"

namespace lightpath {
namespace {

using quality::PowerTarget;

static_assert(static_cast<int>(quality::NoiseModel::kNoiseless) + 1 ==
              v1::AmplifierType::NOISE_MODEL_NOISELESS);

template <class Repeated>
std::vector<double> Doubles(const Repeated& values) {
  return {values.begin(), values.end()};
}

template <class Message>
absl::StatusOr<Band> BandIn(const Message& message) {
  Band band;
  LP_ASSIGN_OR_RETURN(band.lower_mhz, Megahertz("lower_thz", message.lower_thz(), kMhzPerThz));
  LP_ASSIGN_OR_RETURN(band.upper_mhz, Megahertz("upper_thz", message.upper_thz(), kMhzPerThz));
  return band;
}

template <class Message>
void FillBand(Message& message, Band band) {
  message.set_lower_thz(Terahertz(band.lower_mhz));
  message.set_upper_thz(Terahertz(band.upper_mhz));
}

absl::StatusOr<PowerTarget> TargetOf(const v1::PowerTarget& message) {
  const int given = static_cast<int>(message.has_dbm()) +
                    static_cast<int>(message.has_mw_per_gbd()) +
                    static_cast<int>(message.has_mw_per_ghz());
  if (given != 1) return Invalid("target: give one of dbm, mw_per_gbd and mw_per_ghz");
  if (message.has_dbm()) return PowerTarget{PowerTarget::Unit::kDbm, message.dbm()};
  if (message.has_mw_per_gbd())
    return PowerTarget{PowerTarget::Unit::kMwPerGbd, message.mw_per_gbd()};
  return PowerTarget{PowerTarget::Unit::kMwPerGhzOfSlot, message.mw_per_ghz()};
}

void FillTarget(v1::PowerTarget& message, PowerTarget target) {
  if (target.unit == PowerTarget::Unit::kDbm) message.set_dbm(target.value);
  if (target.unit == PowerTarget::Unit::kMwPerGbd) message.set_mw_per_gbd(target.value);
  if (target.unit == PowerTarget::Unit::kMwPerGhzOfSlot) message.set_mw_per_ghz(target.value);
}

// A fibre and a fibre type have these four fields in common.
template <class Message>
quality::FibreType WithFiguresOf(const Message& message, quality::FibreType type) {
  if (message.has_loss_db_per_km()) type.loss_db_per_km = message.loss_db_per_km();
  if (message.has_dispersion_ps_nm_km()) type.dispersion_ps_nm_km = message.dispersion_ps_nm_km();
  if (message.has_effective_area_um2()) type.effective_area_um2 = message.effective_area_um2();
  if (message.has_pmd_ps_sqrt_km()) type.pmd_ps_sqrt_km = message.pmd_ps_sqrt_km();
  return type;
}

// Sets those that differ from `usual`, or all if that is null.
template <class Message>
void FillFigures(Message& message, const quality::FibreType& type,
                 const quality::FibreType* usual) {
  const auto differs = [&](double quality::FibreType::* figure) {
    return usual == nullptr || type.*figure != usual->*figure;
  };
  using Type = quality::FibreType;
  if (differs(&Type::loss_db_per_km)) message.set_loss_db_per_km(type.loss_db_per_km);
  if (differs(&Type::dispersion_ps_nm_km))
    message.set_dispersion_ps_nm_km(type.dispersion_ps_nm_km);
  if (differs(&Type::effective_area_um2)) message.set_effective_area_um2(type.effective_area_um2);
  if (differs(&Type::pmd_ps_sqrt_km)) message.set_pmd_ps_sqrt_km(type.pmd_ps_sqrt_km);
}

// An amplifier type and its second stage have these fields in common.
template <class Message>
absl::StatusOr<quality::GainStage> StageIn(const Message& message) {
  if (!v1::AmplifierType::NoiseModel_IsValid(message.noise_model()))
    return Invalid("noise_model {} is unknown", static_cast<int>(message.noise_model()));
  quality::GainStage stage;
  if (message.has_noise_figure_at_min_gain_db()) stage.model = quality::NoiseModel::kVariableGain;
  if (message.noise_model() != v1::AmplifierType::NOISE_MODEL_UNSPECIFIED)
    stage.model = static_cast<quality::NoiseModel>(message.noise_model() - 1);
  stage.min_gain_db = message.min_gain_db();
  if (message.has_max_gain_db()) stage.max_gain_db = message.max_gain_db();
  if (message.has_noise_figure_db()) stage.noise_figure_db = message.noise_figure_db();
  stage.noise_figure_at_min_gain_db = message.noise_figure_at_min_gain_db();
  stage.coefficients = Doubles(message.coefficients());
  return stage;
}

template <class Message>
void FillStage(Message& message, const quality::GainStage& stage) {
  message.set_noise_model(
      static_cast<v1::AmplifierType::NoiseModel>(static_cast<int>(stage.model) + 1));
  message.set_min_gain_db(stage.min_gain_db);
  message.set_max_gain_db(stage.max_gain_db);
  if (stage.model <= quality::NoiseModel::kVariableGain)
    message.set_noise_figure_db(stage.noise_figure_db);
  if (stage.model == quality::NoiseModel::kVariableGain)
    message.set_noise_figure_at_min_gain_db(stage.noise_figure_at_min_gain_db);
  message.mutable_coefficients()->Add(stage.coefficients.begin(), stage.coefficients.end());
}

absl::StatusOr<quality::AmplifierType> AmplifierTypeOf(const v1::AmplifierType& message) {
  quality::AmplifierType type{.name = message.name(),
                              .pmd_ps = message.pmd_ps(),
                              .pdl_db = message.pdl_db(),
                              .gain_ripple_db = Doubles(message.gain_ripple_db()),
                              .noise_ripple_db = Doubles(message.noise_ripple_db()),
                              .gain_tilt = Doubles(message.gain_tilt())};
  LP_ASSIGN_OR_RETURN(type.first, StageIn(message));
  if (message.has_second_stage()) {
    LP_ASSIGN_OR_RETURN(type.second, StageIn(message.second_stage()));
  }
  if (message.has_max_power_dbm()) type.max_power_dbm = message.max_power_dbm();
  if (message.has_band()) {
    LP_ASSIGN_OR_RETURN(type.band, BandIn(message.band()));
  }
  return type;
}

void FillType(v1::AmplifierType& message, const quality::AmplifierType& type) {
  message.set_name(type.name);
  FillStage(message, type.first);
  if (type.second) FillStage(*message.mutable_second_stage(), *type.second);
  message.set_max_power_dbm(type.max_power_dbm);
  if (type.pmd_ps != 0) message.set_pmd_ps(type.pmd_ps);
  if (type.pdl_db != 0) message.set_pdl_db(type.pdl_db);
  if (type.band) FillBand(*message.mutable_band(), *type.band);
  message.mutable_gain_ripple_db()->Add(type.gain_ripple_db.begin(), type.gain_ripple_db.end());
  message.mutable_noise_ripple_db()->Add(type.noise_ripple_db.begin(), type.noise_ripple_db.end());
  message.mutable_gain_tilt()->Add(type.gain_tilt.begin(), type.gain_tilt.end());
}

absl::StatusOr<quality::Element> ElementOf(const v1::Line::Element& message,
                                           const quality::LineSystem& system) {
  const int given = static_cast<int>(message.has_fibre()) +
                    static_cast<int>(message.has_amplifier()) +
                    static_cast<int>(message.has_loss_db());
  if (given != 1) return Invalid("give one of fibre, amplifier and loss_db");
  if (message.has_loss_db())
    return quality::Element{message.name(), quality::Attenuator{message.loss_db()}};
  if (message.has_amplifier()) {
    const v1::Line::Amplifier& amplifier = message.amplifier();
    if (!amplifier.has_gain_db()) return Invalid("the amplifier needs a gain_db");
    return quality::Element{message.name(),
                            quality::Amplifier{amplifier.type(), amplifier.gain_db(),
                                               amplifier.tilt_db(), amplifier.output_loss_db()}};
  }
  const v1::Line::Fibre& fibre = message.fibre();
  const quality::FibreType* type = system.FindFibreType(fibre.type());
  if (type == nullptr)
    return Invalid("the line system has no fibre type named {}", Quoted(fibre.type()));
  return quality::Element{message.name(),
                          quality::Fibre{WithFiguresOf(fibre, *type), fibre.length_km(),
                                         fibre.input_loss_db(), fibre.output_loss_db()}};
}

void FillElement(v1::Line::Element& message, const quality::Element& element,
                 const quality::LineSystem& system) {
  if (!element.name.empty()) message.set_name(element.name);
  if (const auto* fibre = std::get_if<quality::Fibre>(&element.part)) {
    v1::Line::Fibre& entry = *message.mutable_fibre();
    const quality::FibreType* usual = system.FindFibreType(fibre->type.name);
    entry.set_length_km(fibre->length_km);
    if (usual != nullptr) entry.set_type(fibre->type.name);
    FillFigures(entry, fibre->type, usual);
    if (fibre->input_loss_db != 0) entry.set_input_loss_db(fibre->input_loss_db);
    if (fibre->output_loss_db != 0) entry.set_output_loss_db(fibre->output_loss_db);
  } else if (const auto* amplifier = std::get_if<quality::Amplifier>(&element.part)) {
    v1::Line::Amplifier& entry = *message.mutable_amplifier();
    if (!amplifier->type.empty()) entry.set_type(amplifier->type);
    entry.set_gain_db(amplifier->gain_db);
    if (amplifier->tilt_db != 0) entry.set_tilt_db(amplifier->tilt_db);
    if (amplifier->output_loss_db != 0) entry.set_output_loss_db(amplifier->output_loss_db);
  } else {
    message.set_loss_db(std::get<quality::Attenuator>(element.part).loss_db);
  }
}

absl::StatusOr<quality::Line> LineIn(const v1::Line& message, const quality::LineSystem& system) {
  quality::Line line;
  if (message.has_target()) {
    LP_ASSIGN_OR_RETURN(line.target, TargetOf(message.target()));
  }
  for (const v1::Line::Element& each : message.elements()) {
    absl::StatusOr<quality::Element> element = ElementOf(each, system);
    if (!element.ok())
      return Within(fmt::format("element {}", line.elements.size() + 1), element.status());
    line.elements.push_back(*std::move(element));
  }
  return line;
}

using Penalties = google::protobuf::RepeatedPtrField<v1::Penalty>;

quality::PenaltyTable TableOf(const Penalties& penalties) {
  quality::PenaltyTable table;
  for (const v1::Penalty& point : penalties)
    table.points.push_back({point.at(), point.penalty_db()});
  return table;
}

void FillTable(Penalties& penalties, const quality::PenaltyTable& table) {
  for (const auto [amount, penalty_db] : table.points) {
    v1::Penalty& point = *penalties.Add();
    point.set_at(amount);
    point.set_penalty_db(penalty_db);
  }
}

}  // namespace

absl::StatusOr<quality::Roadm> RoadmOf(const v1::Roadm& message, quality::Roadm roadm) {
  if (message.has_target()) {
    LP_ASSIGN_OR_RETURN(roadm.target, TargetOf(message.target()));
  }
  if (message.has_add_drop_osnr_db()) roadm.add_drop_osnr_db = message.add_drop_osnr_db();
  if (message.has_pmd_ps()) roadm.pmd_ps = message.pmd_ps();
  if (message.has_pdl_db()) roadm.pdl_db = message.pdl_db();
  return roadm;
}

void Fill(v1::Roadm& message, const quality::Roadm& roadm) {
  FillTarget(*message.mutable_target(), roadm.target);
  message.set_add_drop_osnr_db(roadm.add_drop_osnr_db);
  message.set_pmd_ps(roadm.pmd_ps);
  message.set_pdl_db(roadm.pdl_db);
}

absl::StatusOr<quality::LineSystem> LineSystemOf(const v1::LineSystem& message) {
  quality::LineSystem system;
  if (message.has_margin_db()) system.margin_db = message.margin_db();
  system.transmit_power_dbm = message.transmit_power_dbm();
  system.power_dbm = message.power_dbm();
  if (message.has_max_span_km()) system.max_span_km = message.max_span_km();
  if (message.has_connector_loss_db()) system.connector_loss_db = message.connector_loss_db();
  LP_ASSIGN_OR_RETURN(system.roadm, RoadmOf(message.roadm(), {}));
  if (!message.fibre_types().empty()) system.fibre_types.clear();
  for (const v1::FibreType& type : message.fibre_types())
    system.fibre_types.push_back(WithFiguresOf(type, {type.name()}));
  if (!message.amplifier_types().empty()) system.amplifier_types.clear();
  for (const v1::AmplifierType& each : message.amplifier_types()) {
    absl::StatusOr<quality::AmplifierType> type = AmplifierTypeOf(each);
    LP_RETURN_IF_ERROR(Within("amplifier type " + Quoted(each.name()), type.status()));
    system.amplifier_types.push_back(*std::move(type));
  }
  const v1::LineSystem::Reference& reference = message.reference();
  LP_ASSIGN_OR_RETURN(system.reference.range, BandIn(reference.range()));
  if (reference.has_baud_gbd()) system.reference.baud_gbd = reference.baud_gbd();
  if (reference.has_spacing_ghz()) {
    LP_ASSIGN_OR_RETURN(system.reference.spacing_mhz,
                        Megahertz("spacing_ghz", reference.spacing_ghz(), kMhzPerGhz));
  }
  if (reference.has_transmit_osnr_db()) system.reference_osnr_db = reference.transmit_osnr_db();
  return system;
}

void Fill(v1::LineSystem& message, const quality::LineSystem& system) {
  message.set_margin_db(system.margin_db);
  message.set_transmit_power_dbm(system.transmit_power_dbm);
  message.set_power_dbm(system.power_dbm);
  message.set_max_span_km(system.max_span_km);
  message.set_connector_loss_db(system.connector_loss_db);
  Fill(*message.mutable_roadm(), system.roadm);
  for (const quality::FibreType& type : system.fibre_types) {
    v1::FibreType& entry = *message.add_fibre_types();
    entry.set_name(type.name);
    FillFigures(entry, type, nullptr);
  }
  for (const quality::AmplifierType& type : system.amplifier_types)
    FillType(*message.add_amplifier_types(), type);
  v1::LineSystem::Reference& reference = *message.mutable_reference();
  if (system.reference.range != Band())
    FillBand(*reference.mutable_range(), system.reference.range);
  reference.set_baud_gbd(system.reference.baud_gbd);
  reference.set_spacing_ghz(Gigahertz(system.reference.spacing_mhz));
  reference.set_transmit_osnr_db(system.reference_osnr_db);
}

absl::StatusOr<quality::LinkOptics> OpticsOf(const v1::Link& message,
                                             const quality::LineSystem& system) {
  quality::LinkOptics optics;
  for (const v1::Span& span : message.spans()) {
    optics.spans.push_back({span.length_km(),
                            span.has_loss_db() ? std::optional(span.loss_db()) : std::nullopt,
                            span.fibre(), span.amplifier()});
  }
  for (const bool from_a : {true, false}) {
    if (!(from_a ? message.has_a_to_b() : message.has_b_to_a())) continue;
    absl::StatusOr<quality::Line> line =
        LineIn(from_a ? message.a_to_b() : message.b_to_a(), system);
    LP_RETURN_IF_ERROR(Within(from_a ? "a_to_b" : "b_to_a", line.status()));
    optics.lines.push_back(*std::move(line));
  }
  return optics;
}

void Fill(v1::Link& message, const quality::LinkOptics& optics, const quality::LineSystem& system) {
  for (const quality::Span& span : optics.spans) {
    v1::Span& entry = *message.add_spans();
    entry.set_length_km(span.length_km);
    if (span.loss_db) entry.set_loss_db(*span.loss_db);
    if (!span.fibre.empty()) entry.set_fibre(span.fibre);
    if (!span.amplifier.empty()) entry.set_amplifier(span.amplifier);
  }
  for (const quality::Line& line : optics.lines) {
    v1::Line& entry = message.has_a_to_b() ? *message.mutable_b_to_a() : *message.mutable_a_to_b();
    if (line.target) FillTarget(*entry.mutable_target(), *line.target);
    for (const quality::Element& element : line.elements)
      FillElement(*entry.add_elements(), element, system);
  }
}

absl::StatusOr<std::optional<quality::Transceiver>> TransceiverOf(const v1::Mode& message) {
  quality::Transceiver transceiver{.baud_gbd = message.baud_gbd(),
                                   .required_osnr_db = message.required_osnr_db(),
                                   .power_offset_db = message.power_offset_db(),
                                   .dispersion = TableOf(message.dispersion_penalties()),
                                   .pmd = TableOf(message.pmd_penalties()),
                                   .pdl = TableOf(message.pdl_penalties())};
  if (message.has_transmit_osnr_db()) transceiver.transmit_osnr_db = message.transmit_osnr_db();
  if (message.has_range()) {
    LP_ASSIGN_OR_RETURN(transceiver.range, BandIn(message.range()));
  }
  if (!message.has_required_osnr_db()) {
    if (transceiver == quality::Transceiver()) return std::nullopt;
    return Invalid("its figures for signal quality have no effect without a required_osnr_db");
  }
  if (!message.has_baud_gbd()) return Invalid("a required_osnr_db needs a baud_gbd");
  return transceiver;
}

void Fill(v1::Mode& message, const quality::Transceiver& transceiver) {
  message.set_baud_gbd(transceiver.baud_gbd);
  message.set_required_osnr_db(transceiver.required_osnr_db);
  message.set_transmit_osnr_db(transceiver.transmit_osnr_db);
  if (transceiver.power_offset_db != 0) message.set_power_offset_db(transceiver.power_offset_db);
  if (transceiver.range) FillBand(*message.mutable_range(), *transceiver.range);
  FillTable(*message.mutable_dispersion_penalties(), transceiver.dispersion);
  FillTable(*message.mutable_pmd_penalties(), transceiver.pmd);
  FillTable(*message.mutable_pdl_penalties(), transceiver.pdl);
}

}  // namespace lightpath
