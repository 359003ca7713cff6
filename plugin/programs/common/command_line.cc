#include "plugin/programs/common/command_line.h"

#include <charconv>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <utility>

#include <CLI/CLI.hpp>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <spdlog/spdlog.h>

#include "config/duration.h"
#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/log/log.h"
#include "plugin/programs/common/manual.h"
#include "plugin/programs/common/settings_file.h"

namespace lightpath::programs {
namespace {

std::string Unguarded(const std::string& value) {
  return value.substr(value.starts_with('\0') ? 1 : 0);
}

// A path may be any bytes.
absl::Status CheckText(const std::string& what, const std::string& text) {
  if (MeansPath(what) || ValidUtf8Prefix(text) == text.size()) return absl::OkStatus();
  return Invalid("{} is not UTF-8", Quoted(text));
}

absl::Status ParseCount(const std::string& text, uint64_t least, uint64_t most, uint64_t& value) {
  if (absl::SimpleAtoi(text, &value) && value >= least && value <= most) return absl::OkStatus();
  return Invalid("{} is not a whole number from {} to {}", Quoted(text), least, most);
}

struct BadSettings {
  absl::Status status;
};

// The Damerau-Levenshtein distance, without edits of what has been swapped.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      cost[i][j] = i == 0 || j == 0
                       ? i + j
                       : std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                                   cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost[a.size()][b.size()];
}

// For a command line that has words left over: the command or option that is closest to one of
// them. Empty if none is close.
std::string Suggestion(const CLI::App& program) {
  std::vector<std::string> known;
  for (const CLI::App* app = &program; app != nullptr;) {
    for (const CLI::Option* option : app->get_options()) {
      for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
    }
    const std::vector<CLI::App*> chosen = app->get_subcommands();
    for (const CLI::App* command :
         app->get_subcommands([&](const CLI::App*) { return chosen.empty(); }))
      known.push_back(command->get_name());
    app = chosen.empty() ? nullptr : chosen.front();
  }
  for (const std::string& left : program.remaining(true)) {
    const std::string word = left.substr(0, std::min<size_t>(left.find('='), 40));
    const auto distance = [&](const std::string& name) { return EditDistance(word, name); };
    const auto closest = std::ranges::min_element(known, {}, distance);
    if (closest != known.end() && distance(*closest) <= (word.size() > 4 ? 2 : 1))
      return fmt::format("{} is unknown; did you mean {}?", Quoted(word), Quoted(*closest));
  }
  return "";
}

int ExitCodeOf(const absl::Status& status) {
  if (status.ok()) return 0;
  const bool input_error =
      absl::IsInvalidArgument(status) || absl::IsNotFound(status) || absl::IsAlreadyExists(status);
  return input_error ? 2 : 1;
}

}  // namespace

Command Command::Subcommand(const std::string& name, const std::string& help) {
  app_->require_subcommand(0, 1);
  return {app_->add_subcommand(name, help)->fallthrough(), chosen_};
}

void Command::Does(Action action) {
  app_->callback([chosen = chosen_, action = std::move(action)] { *chosen = action; });
}

void Command::Flag(const std::string& name, bool& value, const std::string& help) {
  app_->add_flag(name, value, help);
}

void Command::Text(const std::string& name, const std::string& what, std::string& value,
                   const std::string& help, Need need) {
  const auto parse = [&value, what](const std::string& text) {
    LP_RETURN_IF_ERROR(CheckText(what, text));
    value = text;
    return absl::OkStatus();
  };
  Parsed(name, what, value, parse, help, need);
}

void Command::Texts(const std::string& name, const std::string& what,
                    std::vector<std::string>& values, const std::string& help, Need need) {
  const auto take = [&values, name, what](const CLI::results_t& given) {
    for (const std::string& text : given) {
      const absl::Status checked = CheckText(what, values.emplace_back(Unguarded(text)));
      if (!checked.ok()) throw CLI::ValidationError(name, MessageOf(checked));
    }
    return true;
  };
  CLI::Option* option = app_->add_option(name, CLI::callback_t(take), help);
  option->type_name(what)->take_all()->required(need == Need::kRequired);
  if (!name.starts_with('-')) option->expected(1, -1)->allow_extra_args();
}

void Command::Choice(const std::string& name, const std::vector<std::string>& choices,
                     std::string& value, const std::string& help) {
  const std::string all = absl::StrJoin(choices, ", ");
  const auto parse = [&value, choices, all](const std::string& text) {
    if (std::ranges::count(choices, SpelledOut(text)) == 0) {
      return Invalid("{} is not one of {}", Quoted(text), all);
    }
    value = SpelledOut(text);
    return absl::OkStatus();
  };
  Parsed(name, "NAME", value, parse, fmt::format("{}: {}", help, all), Need::kOptional);
}

void Command::Count(const std::string& name, uint64_t& value, uint64_t least, uint64_t most,
                    const std::string& help) {
  const auto parse = [&value, least, most](const std::string& text) {
    return ParseCount(text, least, most, value);
  };
  Parsed(name, "N", value > 0 ? std::to_string(value) : "", parse, help, Need::kOptional);
}

void Command::Count(const std::string& name, std::optional<uint64_t>& value, uint64_t most,
                    const std::string& help) {
  const auto parse = [&value, most](const std::string& text) {
    return ParseCount(text, 0, most, value.emplace());
  };
  Parsed(name, "N", "", parse, help, Need::kOptional);
}

void Command::Amount(const std::string& name, const std::string& what, double& value,
                     const std::string& help) {
  const auto parse = [&value](const std::string& text) {
    if (absl::SimpleAtod(text, &value) && std::isfinite(value) && value >= 0)
      return absl::OkStatus();
    return Invalid("{} is not a number from 0 up", Quoted(text));
  };
  Parsed(name, what, fmt::format("{}", value), parse, help, Need::kOptional);
}

void Command::Number(const std::string& name, const std::string& what, double& value,
                     const std::string& help) {
  const auto parse = [&value](const std::string& text) {
    if (absl::SimpleAtod(text, &value) && std::isfinite(value) && value > 0)
      return absl::OkStatus();
    return Invalid("{} is not a number above 0", Quoted(text));
  };
  Parsed(name, what, value > 0 ? fmt::format("{}", value) : "", parse, help, Need::kOptional);
}

void Command::Span(const std::string& name, Duration& value, const std::string& help, Need need) {
  const auto parse = [&value](const std::string& text) {
    LP_ASSIGN_OR_RETURN(value, ParseDuration(text));
    return absl::OkStatus();
  };
  Parsed(name, "DURATION", need == Need::kRequired ? "" : FormatDuration(value), parse, help, need);
}

void Command::Span(const std::string& name, std::optional<Duration>& value,
                   const std::string& help) {
  const auto parse = [&value](const std::string& text) {
    LP_ASSIGN_OR_RETURN(value, ParseDuration(text));
    return absl::OkStatus();
  };
  Parsed(name, "DURATION", "", parse, help, Need::kOptional);
}

void Command::Moment(const std::string& name, From from, std::optional<Date>& value,
                     const std::string& help) {
  const auto parse = [&value, from](const std::string& text) {
    if (const absl::StatusOr<Duration> span = ParseDuration(text); span.ok()) {
      value = std::chrono::system_clock::now() + (from == From::kPast ? -*span : *span);
      return absl::OkStatus();
    }
    const absl::StatusOr<Date> date = ParseDate(text);
    if (date.ok()) value = *date;
    return date.ok() ? absl::OkStatus()
                     : Invalid("{}; nor is it a duration of up to a year, such as 7d",
                               MessageOf(date.status()));
  };
  Parsed(name, "TIME", "", parse,
         fmt::format("{}: a time such as 2030-01-31T02:00Z, or a duration {}", help,
                     from == From::kPast ? "ago" : "from now"),
         Need::kOptional);
}

bool Command::Given(const std::string& name) const { return app_->count(name) > 0; }

void Command::Address(const std::string& name, HostPort& value, const std::string& help) {
  const auto parse = [&value](const std::string& text) {
    LP_ASSIGN_OR_RETURN(value, ParseHostPort(text));
    return absl::OkStatus();
  };
  Parsed(name, "HOST:PORT", value.host.empty() ? "" : value.ToString(), parse, help,
         Need::kOptional);
}

void Command::Parsed(const std::string& name, const std::string& what,
                     const std::string& shown_default,
                     std::function<absl::Status(const std::string&)> parse, const std::string& help,
                     Need need) {
  const auto take = [name, parse = std::move(parse)](const CLI::results_t& given) {
    if (const absl::Status parsed = parse(Unguarded(given.front())); !parsed.ok()) {
      throw CLI::ValidationError(name, MessageOf(parsed));
    }
    return true;
  };
  app_->add_option(name, CLI::callback_t(take), help)
      ->type_name(what)
      ->default_str(shown_default)
      ->required(need == Need::kRequired);
}

Program::Program(const std::string& name, const std::string& description)
    : Command(nullptr, &action_), owned_(std::make_unique<CLI::App>(description, name)) {
  app_ = owned_.get();
  app_->set_version_flag("--version", name + " " LIGHTPATH_VERSION);
  app_->get_formatter()->column_width(36);
  // Hidden, since only the build of the package asks for them.
  const auto printer = [this](const std::string& flag, std::function<std::string()> text) {
    app_->add_flag_callback(flag,
                            [text = std::move(text)] { throw CLI::CallForVersion(text(), 0); })
        ->group("")
        ->configurable(false);
  };
  printer("--manual", [this] { return ManualPage(*app_, LIGHTPATH_VERSION); });
  printer("--completion", [this] { return BashCompletion(*app_); });
  StartLog(name, LogFormat::kText);
}

// CLI11 takes options in the order of their definition, so the later ones find the file's values.
void Program::TakesSettings() {
  const auto apply = [this](const CLI::results_t& given) {
    if (const absl::Status read = ApplySettings(Unguarded(given.front()), *app_); !read.ok()) {
      throw BadSettings{read};
    }
    return true;
  };
  app_->add_option("--settings", CLI::callback_t(apply),
                   "Values for these options, which the command line overrides")
      ->type_name("FILE")
      ->configurable(false);
}

Program::~Program() = default;

const std::string& Program::name() const { return app_->get_name(); }

int Program::Run(int argc, char** argv) {
  absl::Status status;
  try {
    std::vector<std::string> last_first;
    for (int i = argc - 1; i > 0; --i) last_first.push_back(Guarded(argv[i]));
    app_->parse(last_first);
    if (!action_) {
      std::cerr << app_->help();
      return 2;
    }
    for (const Action& prelude : preludes_) status.Update(prelude());
    if (status.ok()) status = action_();
  } catch (const CLI::Success& asked_for_help) {
    return app_->exit(asked_for_help);
  } catch (const CLI::ParseError& mistake) {
    const std::string suggestion = Suggestion(*app_);
    status =
        Invalid("{}; see --help{}", mistake.what(), suggestion.empty() ? "" : ". " + suggestion);
  } catch (const BadSettings& mistake) {
    status = mistake.status;
  } catch (const std::exception& error) {
    status = absl::InternalError(error.what());
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    status.Update(absl::InternalError("cannot write to standard output"));
  }
  const std::string error = Printable(MessageOf(status), 20'000);
  if (!status.ok() && CurrentLogFormat() == LogFormat::kJson) {
    spdlog::critical("{}", error);
  } else if (!status.ok()) {
    std::cerr << app_->get_name() << ": " << error << '\n';
  }
  return ExitCodeOf(status);
}

}  // namespace lightpath::programs
