// Running programs, and waiting for what they do.
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <chrono>
#include <ostream>
#include <string>
#include <thread>
#include <vector>

#include <gtest/gtest.h>

#include "plugin/base/process/child_process.h"
#include "plugin/base/process/scratch_folder.h"
#include "tests/support/networks.h"

namespace lightpath {

struct Ran {
  int code;
  std::string out;
  std::string err;
};

inline std::ostream& operator<<(std::ostream& stream, const Ran& ran) {
  return stream << "exit " << ran.code << "\n" << ran.out << ran.err;
}

inline Ran RunCommand(const std::vector<std::string>& command) {
  const ScratchFolder scratch;
  const auto child = ChildProcess::Start(command, scratch / "err").value();
  std::string out = child->ReadRest();
  const int code = child->Wait();
  return {code, std::move(out), ReadFile(scratch / "err")};
}

// Runs one of this project's programs.
inline Ran RunProgram(const std::string& program, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), SiblingProgram(program));
  return RunCommand(arguments);
}

// Whether the program exited with that code and printed those words: on standard output if it
// succeeded, and otherwise on standard error.
inline testing::AssertionResult Says(const Ran& ran, int code, const std::string& words) {
  const bool said = (code == 0 ? ran.out : ran.err).find(words) != std::string::npos;
  return testing::AssertionResult(ran.code == code && said) << ran;
}

// Binds to a free port, and returns its number.
inline int BindToLoopback(const Descriptor& socket) {
  sockaddr_in where{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof(where);
  EXPECT_EQ(bind(socket.get(), reinterpret_cast<sockaddr*>(&where), size), 0);
  EXPECT_EQ(getsockname(socket.get(), reinterpret_cast<sockaddr*>(&where), &size), 0);
  return ntohs(where.sin_port);
}

template <class Condition>
bool Eventually(Condition condition) {
  const Time deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

}  // namespace lightpath
