#include "plugin/programs/common/manual.h"

#include <functional>
#include <vector>

#include <CLI/App.hpp>
#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

namespace lightpath::programs {
namespace {

using Visit = std::function<void(const CLI::App&, const std::string& words)>;

std::vector<const CLI::App*> Subcommands(const CLI::App& command) {
  return command.get_subcommands([](const CLI::App*) { return true; });
}

std::vector<const CLI::Option*> Options(const CLI::App& command) {
  return command.get_options(
      [](const CLI::Option* option) { return !option->get_group().empty(); });
}

void Walk(const CLI::App& command, const std::string& words, const Visit& visit) {
  visit(command, words);
  for (const CLI::App* next : Subcommands(command))
    Walk(*next, words + " " + next->get_name(), visit);
}

bool TakesValue(const CLI::Option& option) { return option.get_expected_max() > 0; }

std::string Roff(const std::string& text) {
  return "\\&" + absl::StrReplaceAll(text, {{"\\", "\\e"}, {"-", "\\-"}, {"\n", "\n\\&"}});
}

std::string Synopsis(const CLI::App& command, const std::string& words) {
  std::string line = words + " [OPTIONS]";
  for (const CLI::Option* option : Options(command)) {
    if (!option->get_positional()) continue;
    const std::string name =
        option->get_type_name() + (option->get_expected_max() > 1 ? "..." : "");
    line += option->get_required() ? " " + name : " [" + name + "]";
  }
  return Roff(Subcommands(command).empty() ? line : line + " COMMAND");
}

std::string OptionList(const CLI::App& command) {
  std::string list;
  for (const CLI::Option* option : Options(command)) {
    if (option == command.get_help_ptr() && command.get_parent() != nullptr) continue;
    std::string help = option->get_description();
    if (option->get_required() && !option->get_positional()) help += " (required)";
    if (TakesValue(*option) && !option->get_default_str().empty()) {
      help += " (default: " + option->get_default_str() + ")";
    }
    list += fmt::format(".TP\n\\fB{}\\fI{}\\fR\n{}\n",
                        option->get_positional() ? "" : Roff(option->get_name() + " "),
                        TakesValue(*option) ? Roff(option->get_type_name()) : "", Roff(help));
  }
  return list;
}

}  // namespace

std::string ManualPage(const CLI::App& program, const std::string& version) {
  const std::string& name = program.get_name();
  std::string page = fmt::format(
      ".TH {} 1 \"\" \"Lightpath {}\"\n.SH NAME\n{} \\- {}\n.SH SYNOPSIS\n{}\n.SH OPTIONS\n{}",
      absl::AsciiStrToUpper(name), version, name, program.get_description(),
      Synopsis(program, name), OptionList(program));
  if (!Subcommands(program).empty()) page += ".SH COMMANDS\n";
  Walk(program, name, [&](const CLI::App& command, const std::string& words) {
    if (&command == &program) return;
    page += fmt::format(".SS {}\n{}\n{}", Synopsis(command, words), Roff(command.get_description()),
                        OptionList(command));
  });
  return page +
         ".SH EXIT STATUS\n0 on success, 2 for a mistake in the usage or the input, and 1 for any "
         "other failure.\n.SH SEE ALSO\nThe manual in \\fI/usr/share/doc/lightpath\\fR.\n";
}

std::string BashCompletion(const CLI::App& program) {
  std::vector<std::string> commands;
  std::string cases;
  Walk(program, program.get_name(), [&](const CLI::App& command, const std::string& words) {
    commands.push_back("'" + words + "'");
    std::vector<std::string> offers;
    std::vector<std::string> valued;
    for (const CLI::App* next : Subcommands(command)) offers.push_back(next->get_name());
    for (const CLI::App* level = &command; level != nullptr; level = level->get_parent()) {
      for (const CLI::Option* option : Options(*level)) {
        if (option->get_positional()) continue;
        offers.push_back(option->get_name());
        if (TakesValue(*option)) valued.push_back(option->get_name());
      }
    }
    cases += fmt::format("    '{}') offers='{}' valued=' {} ' ;;\n", words,
                         absl::StrJoin(offers, " "), absl::StrJoin(valued, " "));
  });
  return fmt::format(R"(_{0}() {{
  local command={1} word offers valued typed=${{COMP_WORDS[COMP_CWORD]}}
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    case "$command $word" in {2}) command+=" $word" ;; esac
  done
  case $command in
{3}  esac
  COMPREPLY=()
  # Offering nothing leaves the shell to offer files.
  [[ $valued == *" ${{COMP_WORDS[COMP_CWORD - 1]}} "* ]] && return
  [[ -z $typed && $offers == -* ]] && return
  mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$typed")
}}
complete -o default -F _{0} {1}
)",
                     absl::StrReplaceAll(program.get_name(), {{"-", "_"}}), program.get_name(),
                     absl::StrJoin(commands, " | "), cases);
}

}  // namespace lightpath::programs
