#include <fcntl.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <system_error>

#include <absl/cleanup/cleanup.h>
#include <absl/time/time.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/descriptor.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

// An older backup of that name survives until the new one is whole.
absl::Status BackUp(const Session& session, const std::string& given) {
  std::error_code error;
  const std::filesystem::file_status found = std::filesystem::status(given, error);
  if (exists(std::filesystem::symlink_status(given, error)) && !is_regular_file(found))
    return Invalid("{} is not a regular file", Printable(given));
  const std::string file = exists(found) ? std::filesystem::canonical(given).string() : given;
  const auto failure = [&] {
    return absl::InternalError(fmt::format("cannot write {}: {}", Printable(file),
                                           std::generic_category().message(errno)));
  };
  std::string draft = file + ".XXXXXX";
  const Descriptor out(mkostemp(draft.data(), O_CLOEXEC));
  if (out.get() < 0) return failure();
  const absl::Cleanup remove_draft = [&] { unlink(draft.c_str()); };

  absl::Status written;
  size_t bytes = 0;
  LP_RETURN_IF_ERROR(session.Connect().Stream(
      &Stores::BackUpStore, v1::BackUpStoreRequest(), [&](const v1::BackUpStoreResponse& response) {
        for (std::string_view rest = response.chunk(); !rest.empty() && written.ok();) {
          const ssize_t count = write(out.get(), rest.data(), rest.size());
          if (count < 0) written = failure();
          rest.remove_prefix(std::max<ssize_t>(count, 0));
        }
        bytes += response.chunk().size();
        return written.ok();
      }));
  LP_RETURN_IF_ERROR(written);
  if (fsync(out.get()) != 0 || rename(draft.c_str(), file.c_str()) != 0) return failure();
  Print(session.json ? fmt::format("{{\"bytes\":{}}}\n", bytes)
                     : fmt::format("wrote {} bytes to {}\n", bytes, Printable(file)));
  return absl::OkStatus();
}

}  // namespace

void AddDaemonCommands(Command& program, const Session& session) {
  const auto accept_risks = std::make_shared<bool>();
  Command reload = program.Subcommand("reload", "Have the daemon read its network file again");
  reload.Flag("--accept-risks", *accept_risks,
              "Even if it reveals risks that lightpaths were routed to avoid");
  reload.Does([&session, accept_risks] {
    v1::ReloadNetworkRequest request;
    request.set_accept_risks(*accept_risks);
    return session.Show(session.Connect().Call(&Networks::ReloadNetwork, request),
                        [](const v1::ReloadNetworkResponse& response) {
                          for (const std::string& warning : response.warnings()) {
                            Print("warning: " + Printable(warning) + "\n");
                          }
                          Print("reloaded\n");
                        });
  });

  const auto file = std::make_shared<std::string>();
  Command back_up =
      program.Subcommand("backup", "Copy the store to a file, for lightpathd --restore-backup");
  back_up.Text("file", "FILE", *file, "Where to write it", Command::Need::kRequired);
  back_up.Does([&session, file] { return session.Fail(BackUp(session, *file)); });
}

}  // namespace lightpath::programs
