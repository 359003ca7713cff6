#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "plugin/base/process/descriptor.h"

namespace lightpath {

// A program whose standard output we read. No shell is involved. It is killed when this object is
// destroyed, or when the thread that started it ends.
class ChildProcess {
 public:
  // Its standard error is appended to `log`, or is ours if that is empty.
  static absl::StatusOr<std::unique_ptr<ChildProcess>> Start(
      const std::vector<std::string>& command, const std::filesystem::path& log = {});
  // `prepare` runs in the child, before the program, and may make only async-signal-safe calls. If
  // it makes a process group, signals go to the whole group.
  static absl::StatusOr<std::unique_ptr<ChildProcess>> StartPrepared(
      const std::vector<std::string>& command, absl::FunctionRef<void()> prepare);
  ChildProcess(pid_t pid, Descriptor output);
  ~ChildProcess();

  pid_t pid() const { return pid_; }

  // These two block. ReadLine returns nothing at the end of the output.
  std::optional<std::string> ReadLine();
  std::string ReadRest();

  // Reads what output comes within `timeout`, and returns whether both that and the program have
  // ended.
  bool HasEnded(std::chrono::milliseconds timeout);
  size_t output_size() const { return unread_.size(); }

  void Signal(int number);
  // The exit code, or 128 plus the number of the signal that ended it.
  int Wait();

 private:
  bool ReadMore();

  const pid_t pid_;
  const Descriptor output_;
  std::string unread_;
  std::optional<int> exit_code_;
};

// The path of one of our programs, which are installed side by side.
std::filesystem::path SiblingProgram(const std::string& name);

}  // namespace lightpath
