#include "plugin/programs/common/settings_file.h"

#include <algorithm>
#include <set>
#include <string>

#include <CLI/App.hpp>

#include "config/document.h"
#include "config/text_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::programs {
namespace {

absl::Status Apply(const std::string& text, const std::filesystem::path& folder,
                   CLI::Option& option) {
  const bool is_flag = option.get_expected_max() == 0;
  if (is_flag && text != "true" && text != "false") {
    return Invalid("{} is true or false, not {}", option.get_lnames()[0], Quoted(text));
  }
  const bool is_path = MeansPath(option.get_type_name());
  const std::string value = is_path && !text.empty() ? (folder / text).string() : text;
  option.add_result(Guarded(value));
  return absl::OkStatus();
}

absl::Status Apply(const Value& entry, const std::filesystem::path& folder, CLI::Option& option) {
  if (entry.is_null() || option.count() > 0) return absl::OkStatus();
  const bool repeats = option.get_multi_option_policy() == CLI::MultiOptionPolicy::TakeAll;
  for (const Value& item :
       entry.kind == Value::Kind::kList && repeats ? entry.children : std::vector{entry}) {
    if (item.kind != Value::Kind::kScalar) return Invalid("{} takes one value", entry.key);
    LP_RETURN_IF_ERROR(Apply(item.text, folder, option));
  }
  try {
    if (option.count() > 0) option.run_callback();
  } catch (const CLI::ParseError& mistake) {
    return Invalid("{}", mistake.what());
  }
  return absl::OkStatus();
}

absl::Status ApplyAll(const std::filesystem::path& file, CLI::App& app) {
  LP_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(file));
  LP_ASSIGN_OR_RETURN(const Value document, ParseDocument(text));
  if (document.kind != Value::Kind::kMap && !document.is_null()) {
    return Invalid("it must hold lines such as \"listen: 127.0.0.1:7400\"");
  }
  std::set<CLI::Option*> seen;
  for (const Value& entry : document.children) {
    std::string name = entry.key;
    std::ranges::replace(name, '_', '-');
    CLI::Option* option = app.get_option_no_throw("--" + name);
    const std::string place = fmt::format("line {}", entry.line);
    if (option == nullptr || !option->get_configurable()) {
      return Invalid("{}: {} is not a setting; --help lists them", place, Quoted(entry.key));
    }
    if (!seen.insert(option).second) return Invalid("{}: {} is set twice", place, name);
    LP_RETURN_IF_ERROR(Within(place, Apply(entry, file.parent_path(), *option)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ApplySettings(const std::filesystem::path& file, CLI::App& app) {
  return Within(Printable(file.string()), ApplyAll(file, app));
}

}  // namespace lightpath::programs
