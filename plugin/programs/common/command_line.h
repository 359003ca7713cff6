#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/status.h>

#include "control/network/address.h"
#include "lightpath/time.h"

namespace CLI {  // NOLINT(readability-identifier-naming): the library's name.
class App;
}  // namespace CLI

namespace lightpath::programs {

// A program or one of its subcommands. It keeps CLI11, which is slow to compile, in one file, and
// makes all programs behave alike. A name without dashes is a positional argument. Variables
// must outlive Program::Run, and what they hold beforehand is shown as the default.
class Command {
 public:
  enum class Need : uint8_t { kOptional, kRequired };
  using Action = std::function<absl::Status()>;

  Command Subcommand(const std::string& name, const std::string& help);
  void Does(Action action);

  void Flag(const std::string& name, bool& value, const std::string& help);
  void Text(const std::string& name, const std::string& what, std::string& value,
            const std::string& help, Need need = Need::kOptional);
  // An option of this kind is given once per value.
  void Texts(const std::string& name, const std::string& what, std::vector<std::string>& values,
             const std::string& help, Need need = Need::kOptional);
  void Choice(const std::string& name, const std::vector<std::string>& choices, std::string& value,
              const std::string& help);
  void Count(const std::string& name, uint64_t& value, uint64_t least, uint64_t most,
             const std::string& help);
  void Count(const std::string& name, std::optional<uint64_t>& value, uint64_t most,
             const std::string& help);
  void Number(const std::string& name, const std::string& what, double& value,
              const std::string& help);
  // Unlike a number, it may be 0.
  void Amount(const std::string& name, const std::string& what, double& value,
              const std::string& help);
  void Span(const std::string& name, Duration& value, const std::string& help,
            Need need = Need::kOptional);
  void Span(const std::string& name, std::optional<Duration>& value, const std::string& help);
  // A date with its time zone, or a duration that counts from now in that direction.
  enum class From : uint8_t { kPast, kFuture };
  void Moment(const std::string& name, From from, std::optional<Date>& value,
              const std::string& help);
  void Address(const std::string& name, HostPort& value, const std::string& help);

  // Whether the command line has that option. For an action.
  bool Given(const std::string& name) const;

 protected:
  Command(CLI::App* app, Action* chosen) : app_(app), chosen_(chosen) {}

  CLI::App* app_;
  Action* chosen_;

 private:
  void Parsed(const std::string& name, const std::string& what, const std::string& shown_default,
              std::function<absl::Status(const std::string&)> parse, const std::string& help,
              Need need);
};

class Program : public Command {
 public:
  Program(const std::string& name, const std::string& description);
  ~Program();

  // Adds --settings FILE, which can hold any other option of the program's own. Call it first.
  void TakesSettings();
  // Runs once the arguments are parsed, before the chosen action.
  void Before(Action action) { preludes_.push_back(std::move(action)); }

  // Parses the arguments and runs the chosen action. Returns the exit code: 0, 2 for a mistake in
  // the usage or the input, and 1 for any other failure, which it prints to standard error.
  int Run(int argc, char** argv);

  const std::string& name() const;

 private:
  std::unique_ptr<CLI::App> owned_;
  std::vector<Action> preludes_;
  Action action_;
};

}  // namespace lightpath::programs
