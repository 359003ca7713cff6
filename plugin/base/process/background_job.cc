#include "plugin/base/process/background_job.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <string_view>
#include <system_error>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/child_process.h"

namespace lightpath {
namespace {

constexpr rlim_t kMostLogBytes = 1 << 20;
constexpr std::chrono::milliseconds kPollInterval{20};

absl::StatusOr<Descriptor> MemoryFile(std::string_view contents) {
  Descriptor file(memfd_create("lightpath", MFD_CLOEXEC));
  for (size_t at = 0; file.get() >= 0;) {
    if (at == contents.size()) return file;
    const ssize_t count =
        pwrite(file.get(), contents.data() + at, contents.size() - at, static_cast<off_t>(at));
    if (count < 0) break;
    at += count;
  }
  return absl::InternalError("cannot make a file in memory: " +
                             std::generic_category().message(errno));
}

std::string LastLine(const Descriptor& log) {
  std::array<char, 400> tail{};
  const off_t size = lseek(log.get(), 0, SEEK_END);
  const ssize_t count =
      pread(log.get(), tail.data(), tail.size(), std::max<off_t>(0, size - std::ssize(tail)));
  std::string_view text(tail.data(), std::max<ssize_t>(count, 0));
  while (text.ends_with('\n')) text.remove_suffix(1);
  return Printable(text.substr(text.rfind('\n') + 1));
}

// This runs between fork and exec. A limit that cannot be set is skipped.
void Confine(int input, int log, [[maybe_unused]] rlim_t memory_bytes) {
  dup2(input, STDIN_FILENO);
  dup2(log, STDERR_FILENO);
  setpgid(0, 0);
  const sched_param unused{};
  sched_setscheduler(0, SCHED_IDLE, &unused);
  const auto limit = [](auto resource, rlim_t most) {
    const rlimit both{most, most};
    setrlimit(resource, &both);
  };
  limit(RLIMIT_FSIZE, kMostLogBytes);
  limit(RLIMIT_CORE, 0);
#if !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)  // Their shadow memory would count.
  limit(RLIMIT_DATA, memory_bytes);
#endif
  // If the machine runs out of memory all the same, the kernel should kill this process first.
  const Descriptor score(open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC));
  [[maybe_unused]] const ssize_t written = write(score.get(), "1000", 4);
}

}  // namespace

absl::StatusOr<std::string> RunInBackground(const BackgroundJob& job) {
  LP_ASSIGN_OR_RETURN(const Descriptor input, MemoryFile(job.input));
  LP_ASSIGN_OR_RETURN(const Descriptor log, MemoryFile(""));
  LP_ASSIGN_OR_RETURN(const auto child, ChildProcess::StartPrepared(job.command, [&] {
                        Confine(input.get(), log.get(), job.memory_limit_mb << 20);
                      }));
  while (!child->HasEnded(kPollInterval)) {
    if (!job.wanted()) return absl::CancelledError("it is no longer wanted");
    if (child->output_size() > job.most_output) return absl::InternalError("its output has no end");
    if (std::chrono::steady_clock::now() >= job.deadline)
      return absl::DeadlineExceededError("it did not end in time");
  }
  const int code = child->Wait();
  if (code == 0) return child->ReadRest();
  const std::string last = LastLine(log);
  return absl::InternalError(fmt::format(
      "it ended {}{}{}",
      code > 128 ? fmt::format("by signal {}", code - 128) : fmt::format("with code {}", code),
      last.empty() ? "" : ": ", last));
}

}  // namespace lightpath
