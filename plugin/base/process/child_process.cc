#include "plugin/base/process/child_process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <thread>
#include <utility>

#include "control/base/text.h"

namespace lightpath {
namespace {

// Between fork and exec, only async-signal-safe calls are allowed.
[[noreturn]] void Exec(char* const* command, pid_t parent, int output,
                       absl::FunctionRef<void()> prepare) {
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(output, STDOUT_FILENO);
  prepare();
  if (getppid() == parent) execv(command[0], command);
  _exit(127);
}

absl::Status Failure(const std::vector<std::string>& command) {
  return absl::InternalError(fmt::format("cannot start {}: {}", Printable(command.front()),
                                         std::generic_category().message(errno)));
}

}  // namespace

absl::StatusOr<std::unique_ptr<ChildProcess>> ChildProcess::Start(
    const std::vector<std::string>& command, const std::filesystem::path& log) {
  const Descriptor file(
      log.empty() ? -1 : open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
  if (!log.empty() && file.get() < 0) return Failure(command);
  return StartPrepared(command, [&] {
    if (file.get() >= 0) dup2(file.get(), STDERR_FILENO);
  });
}

absl::StatusOr<std::unique_ptr<ChildProcess>> ChildProcess::StartPrepared(
    const std::vector<std::string>& command, absl::FunctionRef<void()> prepare) {
  std::array<int, 2> ends{};
  if (access(command.front().c_str(), X_OK) != 0 || pipe2(ends.data(), O_CLOEXEC) != 0) {
    return Failure(command);
  }
  Descriptor read_end(ends[0]);
  const Descriptor write_end(ends[1]);

  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (const std::string& argument : command)
    arguments.push_back(const_cast<char*>(argument.c_str()));
  arguments.push_back(nullptr);
  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid < 0) return Failure(command);
  if (pid == 0) Exec(arguments.data(), parent, write_end.get(), prepare);
  return std::make_unique<ChildProcess>(pid, std::move(read_end));
}

ChildProcess::ChildProcess(pid_t pid, Descriptor output) : pid_(pid), output_(std::move(output)) {}

ChildProcess::~ChildProcess() {
  Signal(SIGKILL);
  Wait();
}

std::optional<std::string> ChildProcess::ReadLine() {
  while (unread_.find('\n') == std::string::npos) {
    if (!ReadMore()) return std::nullopt;
  }
  std::string line = unread_.substr(0, unread_.find('\n'));
  unread_.erase(0, line.size() + 1);
  return line;
}

std::string ChildProcess::ReadRest() {
  while (ReadMore()) {
  }
  return std::exchange(unread_, {});
}

bool ChildProcess::HasEnded(std::chrono::milliseconds timeout) {
  pollfd output{output_.get(), POLLIN, 0};
  if (poll(&output, 1, static_cast<int>(timeout.count())) <= 0 || ReadMore()) return false;
  siginfo_t ended{};
  waitid(P_PID, pid_, &ended, WEXITED | WNOHANG | WNOWAIT);
  if (ended.si_pid == 0) std::this_thread::sleep_for(timeout / 4);
  return ended.si_pid != 0;
}

void ChildProcess::Signal(int number) {
  if (!exit_code_) kill(getpgid(pid_) == pid_ ? -pid_ : pid_, number);
}

int ChildProcess::Wait() {
  if (!exit_code_) {
    int status = 0;
    TEMP_FAILURE_RETRY(waitpid(pid_, &status, 0));
    exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return *exit_code_;
}

bool ChildProcess::ReadMore() {
  std::array<char, 1 << 14> block{};
  const ssize_t count = TEMP_FAILURE_RETRY(read(output_.get(), block.data(), block.size()));
  if (count > 0) unread_.append(block.data(), count);
  return count > 0;
}

std::filesystem::path SiblingProgram(const std::string& name) {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename(name);
}

}  // namespace lightpath
