#include "plugin/programs/client/leader.h"

#include <future>
#include <thread>

#include "plugin/programs/client/client.h"

namespace lightpath::programs {

HostPort FindLeader(const std::vector<HostPort>& daemons, const TlsFiles& tls, Duration timeout) {
  if (daemons.size() == 1) return daemons.front();
  const Time deadline = std::chrono::steady_clock::now() + timeout;
  // Event numbers start from the clock when a daemon begins to lead. So if two daemons both answer
  // as the leader, the one with the higher number is the real one.
  const auto rank = [&tls](const HostPort& daemon) -> uint64_t {
    v1::ListLightpathsRequest request;
    request.set_page_size(1);
    const auto answer =
        Client(daemon, std::chrono::seconds(1), tls).Call(&Lightpaths::ListLightpaths, request);
    if (answer.ok()) return answer->last_event();
    return absl::IsUnavailable(answer.status()) || absl::IsDeadlineExceeded(answer.status()) ||
                   absl::IsCancelled(answer.status())
               ? 0
               : 1;
  };
  for (;; std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    std::vector<std::future<uint64_t>> ranks;
    ranks.reserve(daemons.size());
    for (const HostPort& daemon : daemons)
      ranks.push_back(std::async(std::launch::async, rank, daemon));
    std::pair<uint64_t, size_t> best;
    for (size_t i = 0; i < ranks.size(); ++i) best = std::max(best, {ranks[i].get(), i});
    if (best.first > 0 || std::chrono::steady_clock::now() > deadline) return daemons[best.second];
  }
}

}  // namespace lightpath::programs
