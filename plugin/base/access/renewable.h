#pragma once

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>
#include <spdlog/spdlog.h>

#include "config/text_file.h"
#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {

// Reads files, and can tell later whether any of them has changed.
class WatchedFiles {
 public:
  // Errors start with the file's name.
  absl::StatusOr<std::string> Read(const std::filesystem::path& file) {
    stamps_.emplace_back(file, StampOf(file));
    absl::StatusOr<std::string> text = ReadTextFile(file);
    LP_RETURN_IF_ERROR(Within(Printable(file.string()), text.status()));
    return text;
  }

  bool Changed() const {
    return std::ranges::any_of(
        stamps_, [](const auto& entry) { return StampOf(entry.first) != entry.second; });
  }

 private:
  using Stamp = std::array<int64_t, 4>;

  static Stamp StampOf(const std::filesystem::path& file) {
    struct stat facts{};
    if (stat(file.c_str(), &facts) != 0) return {};
    return {static_cast<int64_t>(facts.st_ino), facts.st_size, facts.st_ctim.tv_sec,
            facts.st_ctim.tv_nsec};
  }

  std::vector<std::pair<std::filesystem::path, Stamp>> stamps_;
};

// Something read from files, and read again once they change. If they are invalid, as when
// a certificate has been replaced and its key not yet, the last good value stays. Thread-safe.
template <class T>
class Renewable {
 public:
  using Load = std::function<absl::StatusOr<T>(WatchedFiles&)>;

  absl::Status Start(std::string what, Load load) {
    what_ = std::move(what);
    load_ = std::move(load);
    const MutexLock lock(mutex_);
    return Renew();
  }

  // Null unless it has been started.
  std::shared_ptr<const T> Get() {
    absl::Status renewed;
    std::shared_ptr<const T> value;
    {
      const MutexLock lock(mutex_);
      if (!files_.Changed()) return value_;
      renewed = Renew();
      value = value_;
    }
    if (renewed.ok()) {
      spdlog::info("read {} again", what_);
    } else {
      spdlog::error("keeping {} as before: {}", what_, Printable(MessageOf(renewed)));
    }
    return value;
  }

 private:
  absl::Status Renew() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    files_ = {};
    LP_ASSIGN_OR_RETURN(T value, load_(files_));
    value_ = std::make_shared<const T>(std::move(value));
    return absl::OkStatus();
  }

  // Set by Start, before other threads call Get.
  std::string what_;
  Load load_;

  Mutex mutex_;
  WatchedFiles files_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<const T> value_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace lightpath
