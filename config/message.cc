#include "config/message.h"

#include <cmath>
#include <limits>
#include <set>

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/strip.h>
#include <google/protobuf/util/json_util.h>

#include "config/duration.h"
#include "config/text_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

absl::Status At(const Value& value, const std::string& place, const std::string& why) {
  return Invalid("line {}: {}{}{}", value.line, place, place.empty() ? "" : ": ", why);
}

absl::Status Expected(const Value& value, const std::string& place, std::string_view wanted) {
  std::string found = value.kind == Value::Kind::kScalar ? Quoted(value.text) : "nothing";
  if (value.kind == Value::Kind::kList) found = "a list";
  if (value.kind == Value::Kind::kMap) found = "a map";
  return At(value, place, fmt::format("expected {}, found {}", wanted, found));
}

std::string Dashed(const std::string& name) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(name), {{"_", "-"}, {" ", "-"}});
}

// The first value is NAME_UNSPECIFIED, and the others may start with NAME_ too.
std::string ShortName(const google::protobuf::EnumValueDescriptor& value) {
  const std::string& first = value.type()->value(0)->name();
  return Dashed(
      std::string(absl::StripPrefix(value.name(), first.substr(0, first.rfind('_') + 1))));
}

// Sets a field, or adds to it if it is repeated.
template <class T>
absl::Status Put(Message& message, const FieldDescriptor& field, T value,
                 void (Reflection::*set)(Message*, const FieldDescriptor*, T) const,
                 void (Reflection::*add)(Message*, const FieldDescriptor*, T) const) {
  (message.GetReflection()->*(field.is_repeated() ? add : set))(&message, &field, std::move(value));
  return absl::OkStatus();
}

absl::Status ReadScalar(const Value& value, const std::string& place, const FieldDescriptor& field,
                        Message& message) {
  const bool scalar = value.kind == Value::Kind::kScalar;
  const std::optional<double> number = value.Number();
  uint64_t whole = 0;
  int32_t integer = 0;
  bool truth = false;
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_STRING:
      if (!scalar) return Expected(value, place, "text");
      return Put(message, field, value.text, &Reflection::SetString, &Reflection::AddString);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      if (!number) return Expected(value, place, "a number");
      return Put(message, field, *number, &Reflection::SetDouble, &Reflection::AddDouble);
    case FieldDescriptor::CPPTYPE_UINT32:
      if (!number || *number < 0 || *number > std::numeric_limits<uint32_t>::max() ||
          *number != std::floor(*number)) {
        return Expected(value, place, "a whole number from 0 to 4294967295");
      }
      return Put(message, field, static_cast<uint32_t>(*number), &Reflection::SetUInt32,
                 &Reflection::AddUInt32);
    case FieldDescriptor::CPPTYPE_INT32:
      if (!absl::SimpleAtoi(value.text, &integer)) return Expected(value, place, "a whole number");
      return Put(message, field, integer, &Reflection::SetInt32, &Reflection::AddInt32);
    case FieldDescriptor::CPPTYPE_UINT64:
      if (!absl::SimpleAtoi(value.text, &whole)) return Expected(value, place, "a whole number");
      return Put(message, field, whole, &Reflection::SetUInt64, &Reflection::AddUInt64);
    case FieldDescriptor::CPPTYPE_BOOL:
      if (!absl::SimpleAtob(value.text, &truth)) return Expected(value, place, "true or false");
      return Put(message, field, truth, &Reflection::SetBool, &Reflection::AddBool);
    case FieldDescriptor::CPPTYPE_ENUM:
      if (const auto* named = EnumValueNamed(*field.enum_type(), value.text)) {
        return Put(message, field, named, &Reflection::SetEnum, &Reflection::AddEnum);
      }
      return Expected(value, place, "one of " + EnumChoices(*field.enum_type()));
    default:
      return At(value, place, "this field cannot be given in a file");
  }
}

// Reads a message that is written as a single scalar, such as a duration.
template <class Parse>
absl::Status ReadWord(const Value& value, const std::string& place, std::string_view wanted,
                      Parse parse, Message& message) {
  if (value.kind != Value::Kind::kScalar) return Expected(value, place, wanted);
  const auto parsed = parse(value.text);
  if (!parsed.ok()) return At(value, place, MessageOf(parsed.status()));
  message.CopyFrom(MessageOf(*parsed));
  return absl::OkStatus();
}

absl::StatusOr<const FieldDescriptor*> FieldFor(const Value& entry, const std::string& place,
                                                const Descriptor& type) {
  std::vector<std::string> known;
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor* field = type.field(i);
    if (entry.key == field->name() || entry.key == field->json_name()) return field;
  }
  known.reserve(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) known.push_back(type.field(i)->name());
  return At(entry, place,
            fmt::format("unknown key {}; the keys here are {}", Quoted(entry.key),
                        absl::StrJoin(known, ", ")));
}

// NOLINTBEGIN(misc-no-recursion): as deep as the schema.
absl::Status ReadMap(const Value& value, const std::string& place, Message& message);

absl::Status ReadField(const Value& value, const std::string& place, const FieldDescriptor& field,
                       Message& message) {
  if (field.cpp_type() != FieldDescriptor::CPPTYPE_MESSAGE) {
    return ReadScalar(value, place, field, message);
  }
  const Reflection& reflection = *message.GetReflection();
  Message& inner = field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                       : *reflection.MutableMessage(&message, &field);
  if (field.message_type() == google::protobuf::Duration::descriptor())
    return ReadWord(value, place, "a duration, such as 10s", ParseDuration, inner);
  if (field.message_type() == google::protobuf::Timestamp::descriptor())
    return ReadWord(value, place, "a time, such as 2030-01-31T02:00:00Z", ParseDate, inner);
  return ReadMap(value, place, inner);
}

// A field of the kind map<string, string>.
absl::Status ReadPairs(const Value& value, const std::string& place, const FieldDescriptor& field,
                       Message& message) {
  if (value.kind != Value::Kind::kMap) return Expected(value, place, "a map of keys and values");
  for (const Value& entry : value.children) {
    Message& pair = *message.GetReflection()->AddMessage(&message, &field);
    pair.GetReflection()->SetString(&pair, field.message_type()->map_key(), entry.key);
    LP_RETURN_IF_ERROR(ReadScalar(entry, place + "." + Printable(entry.key),
                                  *field.message_type()->map_value(), pair));
  }
  return absl::OkStatus();
}

absl::Status ReadMap(const Value& value, const std::string& place, Message& message) {
  if (value.kind != Value::Kind::kMap) return Expected(value, place, "a map of keys and values");
  std::set<const FieldDescriptor*> given;
  for (const Value& entry : value.children) {
    LP_ASSIGN_OR_RETURN(const FieldDescriptor* field,
                        FieldFor(entry, place, *message.GetDescriptor()));
    const std::string inner = place.empty() ? field->name() : place + "." + field->name();
    if (!given.insert(field).second) return At(entry, inner, "it is given in two spellings");
    if (entry.is_null()) continue;
    if (field->is_map()) {
      LP_RETURN_IF_ERROR(ReadPairs(entry, inner, *field, message));
      continue;
    }
    if (!field->is_repeated()) {
      LP_RETURN_IF_ERROR(ReadField(entry, inner, *field, message));
      continue;
    }
    if (entry.kind != Value::Kind::kList) return Expected(entry, inner, "a list");
    for (size_t i = 0; i < entry.children.size(); ++i) {
      LP_RETURN_IF_ERROR(
          ReadField(entry.children[i], fmt::format("{}[{}]", inner, i), *field, message));
    }
  }
  return absl::OkStatus();
}
// NOLINTEND(misc-no-recursion)

}  // namespace

absl::Status ReadMessage(const Value& value, Message& message) {
  return ReadMap(value, "", message);
}

absl::Status ReadMessageFile(const std::filesystem::path& file, Message& message) {
  LP_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(file));
  LP_ASSIGN_OR_RETURN(const Value document, ParseDocument(text));
  return ReadMessage(document, message);
}

const google::protobuf::EnumValueDescriptor* EnumValueNamed(
    const google::protobuf::EnumDescriptor& type, const std::string& name) {
  const std::string dashed = Dashed(SpelledOut(name));
  for (int i = 0; i < type.value_count(); ++i) {
    if (dashed == Dashed(type.value(i)->name()) || dashed == ShortName(*type.value(i)))
      return type.value(i);
  }
  return nullptr;
}

std::string SpelledOut(const std::string& name) {
  return name == "1+1" ? "one-plus-one" : name == "1:1" ? "dedicated" : name;
}

std::string EnumChoices(const google::protobuf::EnumDescriptor& type) {
  std::string choices;
  for (int i = 1; i < type.value_count(); ++i)
    choices += (i > 1 ? ", " : "") + ShortName(*type.value(i));
  return choices;
}

std::string ToJson(const Message& message, JsonLayout layout) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = layout == JsonLayout::kIndented;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!json.ends_with('\n')) json += '\n';
  return json;
}

}  // namespace lightpath
