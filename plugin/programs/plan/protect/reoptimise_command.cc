#include <fstream>
#include <memory>
#include <utility>

#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/common/limits.h"
#include "plugin/programs/plan/protect/reoptimise.h"
#include "plugin/programs/plan/protect/verify_outcome.h"
#include "plugin/wire/optimiser_message.h"
#include "plugin/wire/window_message.h"

namespace lightpath::programs {
namespace {

absl::StatusOr<migration::Snapshot> ReadSnapshotFile(const std::string& file, bool binary) {
  v1::Snapshot message;
  if (binary) {
    std::ifstream bytes(file, std::ios::binary);
    if (!bytes || !message.ParseFromIstream(&bytes))
      return Invalid("it cannot be read as a Snapshot message");
  } else {
    LP_RETURN_IF_ERROR(ReadMessageFile(file, message));
  }
  return wire::SnapshotOf(message);
}

}  // namespace

void AddReoptimiseCommand(Command& program, const bool& json) {
  struct Flags {
    std::string snapshot;
    bool binary = false;
    LimitFlags limits;
  };
  const auto flags = std::make_shared<Flags>();
  Command command = program.Subcommand(
      "reoptimise", "Plan the moves of a maintenance window; the daemon runs this");
  command.Text("snapshot", "FILE", flags->snapshot, "The Snapshot message of optimiser.proto",
               Command::Need::kRequired);
  command.Flag("--binary", flags->binary,
               "Read and, without --json, print Protocol Buffers' own encoding");
  flags->limits.AddTo(command);
  command.Does([flags, &json] {
    const Time start = std::chrono::steady_clock::now();
    absl::StatusOr<migration::Snapshot> snapshot = ReadSnapshotFile(flags->snapshot, flags->binary);
    LP_RETURN_IF_ERROR(Within(Printable(flags->snapshot), snapshot.status()));
    LP_ASSIGN_OR_RETURN(const auto solver, Reoptimise(*std::move(snapshot), flags->limits, start));
    const auto [outcome, bounds] = solver->best_known().current();
    LP_RETURN_IF_ERROR(VerifyOutcomeOfMoves(outcome));
    const migration::Usage before = migration::MigrationState(solver->lightpath_index()).usage();
    const migration::Usage after = outcome.usage();
    v1::Proposal proposal;
    wire::Fill(proposal, solver->lightpath_index().network(), {outcome.moves(), bounds});
    proposal.set_channels_before(before.channels);
    proposal.set_channels_after(after.channels);
    wire::Fill(*proposal.mutable_before(), before);
    wire::Fill(*proposal.mutable_after(), after);
    Print(flags->binary && !json ? proposal.SerializeAsString() : ToJson(proposal));
    return absl::OkStatus();
  });
}

}  // namespace lightpath::programs
