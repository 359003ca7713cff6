#include "plugin/programs/daemon/readiness.h"

#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/daemon/serving.h"
#include "plugin/store/codec.h"
#include "plugin/store/etcd/etcd_store.h"

namespace lightpath::programs {
namespace {

absl::StatusOr<NetworkSpec> ReadSpec(const DaemonFlags& flags) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadWithDevices(flags));
  LP_RETURN_IF_ERROR(CheckDevices(flags, file.spec));
  return std::move(file.spec);
}

}  // namespace

void Readiness::Update(const store::etcd::Mirror& records, const std::stop_token& stop) {
  const Time start = std::chrono::steady_clock::now();
  if (start < next_check_) return;
  std::error_code ignored;  // Reading the file reports what is wrong.
  const auto file_time = std::filesystem::last_write_time(flags_.network, ignored);
  const bool file_is_new = std::exchange(file_time_, file_time) != file_time;
  if (file_is_new) spec_ = ReadSpec(flags_);
  uint64_t revisions = 0;
  for (const auto& [key, copy] : records.copies()) revisions += copy.revision;
  if (std::exchange(revisions_, revisions) == revisions && !file_is_new && failures_ != 1) return;

  const auto read = [&](const store::Store::Visit& visit) {
    return store::etcd::ReadMirror(records, [&](store::Store::Key key, std::string_view value) {
      return stop.stop_requested() ? absl::CancelledError() : visit(key, value);
    });
  };
  const absl::Status fits =
      spec_.ok() ? store::CheckAgainst(read, *spec_).status() : spec_.status();
  if (stop.stop_requested()) return;
  // On a large network, checking takes no more than a tenth of the time.
  next_check_ = start + 10 * (std::chrono::steady_clock::now() - start);

  // One failure may come from records that were copied in the middle of a write.
  failures_ = fits.ok() ? 0 : std::min(failures_ + 1, 2);
  if (failures_ == 1 || ready_.exchange(fits.ok()) == fits.ok()) return;
  if (fits.ok()) {
    spdlog::info("this standby can take over again");
  } else {
    spdlog::error("this standby could not take over with {}: {}", Printable(flags_.network),
                  MessageOf(fits));
  }
}

}  // namespace lightpath::programs
