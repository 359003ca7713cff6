#include "hal/openroadm/launch_power.h"

#include <algorithm>
#include <cmath>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::openroadm {
namespace {

constexpr double kUsualSlotMhz = 50'000;
// TransportPCE sets up no service over a span with more loss than this.
constexpr double kMaxSpanLossDb = 27;

// The launch power into a span, in dBm for a slot of 50 GHz, by the mask that TransportPCE applies.
double LaunchPower(double span_loss_db) {
  if (span_loss_db < 6) return span_loss_db - 9;
  return std::clamp(-3 + (span_loss_db - 8) / 3, -3.0, 2.0);
}

enum class Span : uint8_t { kOutgoing, kIncoming };

absl::StatusOr<double> SpanLoss(const Config& config, const Equipment& equipment,
                                const std::string& degree, Span span) {
  const Terminal& terminal = equipment.terminals.at(degree);
  const bool outgoing = span == Span::kOutgoing;
  const std::string ots = config.Find(Layer::kOts, outgoing ? terminal.tx : terminal.rx);
  const std::optional<double> loss =
      outgoing ? config.At(ots).transmit_loss_db : config.At(ots).receive_loss_db;
  if (loss && *loss > 0 && *loss <= kMaxSpanLossDb) return *loss;

  const char* leaf = outgoing ? "span-loss-transmit" : "span-loss-receive";
  std::string what = fmt::format("{} has no OTS interface, and so no {}", degree, leaf);
  if (loss) {
    what = fmt::format("the {} of {} is {} dB, but must be more than 0 and at most {}", leaf,
                       degree, *loss, kMaxSpanLossDb);
  } else if (!ots.empty()) {
    what = fmt::format("the OTS interface {} of {} has no {}", Quoted(ots), degree, leaf);
  }
  return absl::FailedPreconditionError(
      what + "; commission the span, or give the node's device a power.line_dbm");
}

}  // namespace

absl::StatusOr<std::optional<double>> TargetPower(const Config& config, const Equipment& equipment,
                                                  const Power& power, const std::string& port,
                                                  Band slot) {
  std::optional<double> dbm = equipment.IsDegree(port) ? power.line_dbm : power.drop_dbm;
  if (!dbm && equipment.IsDegree(port)) {
    LP_ASSIGN_OR_RETURN(const double loss, SpanLoss(config, equipment, port, Span::kOutgoing));
    dbm = LaunchPower(loss);
  }
  // Every slot gets the same power for each GHz.
  const auto width = static_cast<double>(slot.upper_mhz - slot.lower_mhz);
  if (dbm) *dbm += 10 * std::log10(width / kUsualSlotMhz);
  return dbm;
}

void ListSpanLosses(const Config& config, const Equipment& equipment, const Power& power,
                    Inventory& inventory) {
  for (const auto& [name, terminal] : equipment.terminals) {
    if (!terminal.is_degree || power.line_dbm) continue;
    if (const auto out = SpanLoss(config, equipment, name, Span::kOutgoing); !out.ok()) {
      inventory.connection_limits.push_back({"", name, MessageOf(out.status())});
    } else if (const auto in = SpanLoss(config, equipment, name, Span::kIncoming); !in.ok()) {
      inventory.problems.push_back({{name}, MessageOf(in.status())});
    }
  }
}

}  // namespace lightpath::openroadm
