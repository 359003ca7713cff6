#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "config/message.h"
#include "config/network_message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/ctl/orders.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

// Prints a line for each result as it comes, above a bar if there is a terminal for one.
class Progress {
 public:
  Progress(size_t total, bool json) : total_(total), json_(json) { DrawBar(); }

  // Returns an error if the remaining requests would fail too, as when the daemon is unavailable.
  template <class Message, class Describe>
  absl::Status Add(const char* kind, const std::string& name, const absl::StatusOr<Message>& result,
                   Describe describe) {
    if (terminal_) fmt::print(stderr, "\r\x1b[K");
    ++done_;
    failed_ += result.ok() ? 0 : 1;
    if (json_) {
      Print(fmt::format(R"({{"name":{},"{}":{}}})"
                        "\n",
                        JsonText(name), result.ok() ? kind : "error",
                        result.ok() ? JsonLine(*result) : ErrorJson(result.status())));
    } else {
      Print(fmt::format("{:8}{}  {}\n", result.ok() ? "ok" : "FAILED", Printable(name),
                        Printable(result.ok() ? describe(*result) : MessageOf(result.status()))));
    }
    const absl::Status& status = result.status();
    if (absl::IsUnavailable(status) || absl::IsUnauthenticated(status) ||
        absl::IsPermissionDenied(status)) {
      return Within(
          fmt::format("stopped at {} of {}; apply the file again to go on", done_, total_), status);
    }
    DrawBar();
    return absl::OkStatus();
  }

  absl::Status Finish() const {
    if (failed_ > 0)
      return absl::AbortedError(
          fmt::format("{} of {} failed; the others are in place", failed_, total_));
    fmt::print(stderr, "all {} are in place\n", total_);
    return absl::OkStatus();
  }

 private:
  void DrawBar() const {
    constexpr size_t kWidth = 30;
    if (!terminal_ || done_ == total_) return;
    fmt::print(stderr, "[{:{}}] {} of {}, {} failed", std::string(kWidth * done_ / total_, '#'),
               kWidth, done_, total_, failed_);
  }

  const size_t total_;
  const bool json_;
  const bool terminal_ = isatty(STDERR_FILENO) != 0;
  size_t done_ = 0;
  size_t failed_ = 0;
};

std::string Summary(const v1::Lightpath& made) {
  if (made.working().hops().empty()) return "waits for free spectrum";
  return fmt::format("{} to {}, channel {}", made.source(), made.destination(),
                     ChannelOf(made.working()));
}

absl::Status Apply(const Session& session, const std::string& file, const OrderTerms& terms) {
  const Client daemon = session.Connect();
  v1::GetNetworkRequest question;
  question.set_omit_spectrum(true);
  const auto answer = daemon.Call(&Networks::GetNetwork, question);
  LP_RETURN_IF_ERROR(session.Fail(answer.status()));
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, SpecOf(answer->network()));
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
  LP_ASSIGN_OR_RETURN(const Orders orders, ReadOrders(file, *network, terms));

  Progress progress(orders.lightpaths.size() + orders.circuits.size(), session.json);
  for (const v1::CreateLightpathRequest& request : orders.lightpaths) {
    LP_RETURN_IF_ERROR(progress.Add("lightpath", request.lightpath().name(),
                                    daemon.Call(&Lightpaths::CreateLightpath, request), Summary));
  }
  for (const v1::CreateCircuitRequest& request : orders.circuits) {
    LP_RETURN_IF_ERROR(progress.Add(
        "circuit", request.circuit().name(), daemon.Call(&Grooming::CreateCircuit, request),
        [](const v1::Circuit& made) {
          return fmt::format("{} Gb/s on {}", made.rate_gbps(), Join(made.lightpaths()));
        }));
  }
  return progress.Finish();
}

}  // namespace

void AddApplyCommand(Command& program, const Session& session) {
  struct Flags {
    std::string file;
    std::string protection = "shared";
    OrderTerms terms;
  };
  const auto flags = std::make_shared<Flags>();
  Command apply =
      program.Subcommand("apply", "Create all that a file of demands, a plan or a design holds");
  apply.Text("file", "FILE", flags->file, "A plan's routes and channels are kept",
             Command::Need::kRequired);
  apply.Choice("--protection", ClassNames(), flags->protection, "For demands that state none");
  apply.Text("--prefix", "TEXT", flags->terms.prefix,
             "For those without a name, in place of the file's name");
  apply.Number("--lightpath-gbps", "RATE", flags->terms.capacity_gbps,
               "What a lightpath carries, for demands that are amounts of traffic");
  apply.Does([&session, flags] {
    OrderTerms terms = flags->terms;
    terms.protection = ClassNamed(flags->protection);
    if (terms.prefix.empty()) terms.prefix = std::filesystem::path(flags->file).stem();
    return Apply(session, flags->file, terms);
  });
}

}  // namespace lightpath::programs
