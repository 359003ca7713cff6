#include "plugin/programs/ctl/session.h"

#include <algorithm>
#include <cmath>

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <google/protobuf/wrappers.pb.h>

#include "config/duration.h"
#include "config/message.h"
#include "control/base/text.h"

namespace lightpath::programs {

std::string JsonLine(const google::protobuf::Message& message) {
  std::string text = ToJson(message, JsonLayout::kOneLine);
  text.pop_back();
  return text;
}

std::string JsonText(const std::string& text) {
  google::protobuf::StringValue message;
  message.set_value(Printable(text, 20'000));
  return JsonLine(message);
}

std::string ErrorJson(const absl::Status& error) {
  return fmt::format(R"({{"code":"{}","message":{},"refusal":{}}})",
                     absl::StatusCodeToString(error.code()), JsonText(MessageOf(error)),
                     JsonLine(RefusalIn(error)));
}

absl::Status Session::Fail(const absl::Status& error) const {
  if (error.ok()) return error;
  const v1::Refusal refusal = RefusalIn(error);
  if (json) Print("{\"error\":" + ErrorJson(error) + "}\n");
  if (refusal.reason() == v1::Refusal::REASON_UNSPECIFIED) return error;
  return Within(v1::Refusal::Reason_Name(refusal.reason()), error);
}

void Session::PrintJson(const google::protobuf::Message& message) { Print(ToJson(message)); }

Command AddNamed(Command& parent, const std::string& verb, const std::string& help,
                 const std::string& what, std::function<absl::Status(const std::string&)> act) {
  const auto name = std::make_shared<std::string>();
  Command command = parent.Subcommand(verb, help);
  command.Text("name", "NAME", *name, what, Command::Need::kRequired);
  command.Does([name, act = std::move(act)] { return act(*name); });
  return command;
}

void ElementFlags::AddTo(Command& command, const std::string& prefix, const std::string& help) {
  command.Texts("--" + prefix + "link", "LINK", links, "A link " + help);
  command.Texts("--" + prefix + "node", "NODE", nodes, "A node " + help);
  command.Texts("--" + prefix + "risk-group", "GROUP", risk_groups, "A risk group " + help);
}

v1::Elements ElementFlags::Message() const {
  v1::Elements message;
  message.mutable_links()->Assign(links.begin(), links.end());
  message.mutable_nodes()->Assign(nodes.begin(), nodes.end());
  message.mutable_risk_groups()->Assign(risk_groups.begin(), risk_groups.end());
  return message;
}

absl::Status ReadLabels(const std::vector<std::string>& texts, BareKeys bare_keys,
                        LabelMap& labels) {
  for (const std::string& text : texts) {
    const size_t sign = text.find('=');
    if (sign == std::string::npos && bare_keys == BareKeys::kRefuse)
      return Invalid("--label: {} is not KEY=VALUE", Quoted(text));
    const std::string key = text.substr(0, sign);
    if (labels.contains(key)) return Invalid("--label: {} is given twice", Quoted(key));
    labels[key] = sign == std::string::npos ? "" : text.substr(sign + 1);
  }
  return absl::OkStatus();
}

std::vector<std::string> LabelTexts(const LabelMap& labels) {
  std::vector<std::string> texts;
  for (const auto& [key, value] : labels) texts.push_back(fmt::format("{}={}", key, value));
  std::ranges::sort(texts);
  return texts;
}

std::string DateText(const google::protobuf::Timestamp& time) {
  return FormatDate(DateOf(time).value_or(Date()));
}

std::string RoughSpan(double seconds) {
  if (seconds <= 0) return "0s";
  if (seconds < 1) return fmt::format("{:.1f}ms", 1000 * seconds);
  if (seconds < 60) return fmt::format("{:.1f}s", seconds);
  const int64_t whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{}m{}s", whole / 60, whole % 60);
  const std::string hours = fmt::format("{}h{}m", whole / 3600 % 24, whole / 60 % 60);
  return whole < 86'400 ? hours : fmt::format("{}d{}", whole / 86'400, hours);
}

double SecondsOf(const google::protobuf::Duration& span) {
  return static_cast<double>(span.seconds()) + span.nanos() / 1e9;
}

std::string Words(const std::string& constant, const std::string& prefix) {
  std::string words =
      absl::AsciiStrToLower(constant.substr(std::min(prefix.size(), constant.size())));
  std::ranges::replace(words, '_', ' ');
  return words;
}

std::string Describe(const v1::Elements& elements) {
  std::vector<std::string> parts;
  for (const std::string& link : elements.links()) parts.push_back("link " + link);
  for (const std::string& node : elements.nodes()) parts.push_back("node " + node);
  for (const std::string& group : elements.risk_groups()) parts.push_back("risk group " + group);
  return absl::StrJoin(parts, ", ");
}

std::string Describe(const v1::Receiver& receiver) {
  std::string text = Words(v1::Receiver::State_Name(receiver.state()));
  if (receiver.has_power_dbm()) text += fmt::format(", {:.1f} dBm", receiver.power_dbm());
  if (receiver.has_pre_fec_ber())
    text += fmt::format(", pre-FEC BER {:.1e}", receiver.pre_fec_ber());
  return text;
}

std::string Describe(const v1::Tuning& tuning) {
  if (!tuning.enabled()) return "off";
  std::string text = fmt::format("{} THz", lightpath::Terahertz(tuning.centre_mhz()));
  if (!tuning.mode().empty()) text += ", mode " + tuning.mode();
  if (tuning.has_power_dbm()) text += fmt::format(", {:.1f} dBm", tuning.power_dbm());
  return text;
}

std::string Join(const google::protobuf::RepeatedPtrField<std::string>& names) {
  return absl::StrJoin(names, ", ");
}

}  // namespace lightpath::programs
