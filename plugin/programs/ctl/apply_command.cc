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
  Progress(size_t total, bool json, bool dry_run) : total_(total), json_(json), dry_run_(dry_run) {
    DrawBar();
  }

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
    if (dry_run_) {
      if (failed_ > 0)
        return absl::AbortedError(fmt::format("dry run: {} of {} would fail", failed_, total_));
      fmt::print(stderr, "dry run: all {} would fit\n", total_);
      return absl::OkStatus();
    }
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
  const bool dry_run_;
  const bool terminal_ = isatty(STDERR_FILENO) != 0;
  size_t done_ = 0;
  size_t failed_ = 0;
};

std::string Summary(const v1::Lightpath& made) {
  if (made.working().hops().empty()) return "waits for free spectrum";
  return fmt::format("{} to {}, channel {}", made.source(), made.destination(),
                     ChannelOf(made.working()));
}

absl::StatusOr<v1::Lightpath> ResultOf(const v1::CreatePreview& preview) {
  if (preview.has_lightpath()) return preview.lightpath();
  absl::Status refused(static_cast<absl::StatusCode>(preview.code()), preview.message());
  if (preview.has_refusal())
    refused.SetPayload(kRefusalKey, absl::Cord(preview.refusal().SerializeAsString()));
  return refused;
}

absl::Status Preview(const Session& session, const Client& daemon, const Orders& orders) {
  if (!orders.circuits.empty()) {
    fmt::print(stderr, "warning: a dry run covers only lightpaths, so {} circuits are left out\n",
               orders.circuits.size());
  }
  v1::PreviewLightpathsRequest request;
  request.mutable_requests()->Assign(orders.lightpaths.begin(), orders.lightpaths.end());
  Progress progress(orders.lightpaths.size(), session.json, true);
  size_t next = 0;
  LP_RETURN_IF_ERROR(session.Fail(
      daemon.Stream(&Operations::PreviewLightpaths, request, [&](const v1::CreatePreview& preview) {
        return progress
            .Add("lightpath", orders.lightpaths.at(next++).lightpath().name(), ResultOf(preview),
                 Summary)
            .ok();
      })));
  return progress.Finish();
}

absl::Status Apply(const Session& session, const std::string& file, const OrderTerms& terms,
                   bool dry_run) {
  const Client daemon = session.Connect();
  v1::GetNetworkRequest question;
  question.set_omit_spectrum(true);
  const auto answer = daemon.Call(&Networks::GetNetwork, question);
  LP_RETURN_IF_ERROR(session.Fail(answer.status()));
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, SpecOf(answer->network()));
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
  LP_ASSIGN_OR_RETURN(const Orders orders, ReadOrders(file, *network, terms));

  if (dry_run) return Preview(session, daemon, orders);
  Progress progress(orders.lightpaths.size() + orders.circuits.size(), session.json, false);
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
    bool dry_run = false;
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
  apply.Flag("--dry-run", flags->dry_run, "Show what each would get, and change nothing");
  apply.Does([&session, flags] {
    OrderTerms terms = flags->terms;
    terms.protection = ClassNamed(flags->protection);
    if (terms.prefix.empty()) terms.prefix = std::filesystem::path(flags->file).stem();
    return Apply(session, flags->file, terms, flags->dry_run);
  });
}

}  // namespace lightpath::programs
