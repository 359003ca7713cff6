#include "plugin/programs/daemon/standby.h"

#include <thread>
#include <utility>
#include <vector>

#include <spdlog/spdlog.h>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/repeater.h"
#include "plugin/programs/common/serving.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/daemon/readiness.h"
#include "plugin/programs/daemon/supervisor.h"
#include "plugin/programs/daemon/web.h"
#include "plugin/store/etcd/etcd_store.h"
#include "plugin/store/etcd/fence.h"
#include "plugin/store/etcd/shared_history.h"
#include "plugin/store/sqlite/copy.h"
#include "plugin/store/sqlite/sqlite_store.h"

namespace lightpath::programs {
namespace {

constexpr Duration kMirrorInterval = std::chrono::seconds(2);

// The version of the network file that this daemon last served, and those that it has read since.
// A standby cannot tell which of them fit the store, because the leader goes on changing that. So
// it keeps them all, and tries the newest first once it is elected.
class NetworkVersions {
 public:
  explicit NetworkVersions(NetworkSpec first) { specs_.push_back(std::move(first)); }

  const NetworkSpec& latest() const { return specs_.back(); }

  absl::Status Read(const DaemonFlags& flags) {
    LP_ASSIGN_OR_RETURN(NetworkFile file, LoadWithDevices(flags));
    LP_RETURN_IF_ERROR(CheckDevices(flags, file.spec));
    std::erase(specs_, file.spec);
    specs_.push_back(std::move(file.spec));
    return absl::OkStatus();
  }
  void KeepOnlyLatest() { specs_.erase(specs_.begin(), specs_.end() - 1); }
  // False if there is none before it.
  bool DropLatest() {
    if (specs_.size() == 1) return false;
    specs_.pop_back();
    return true;
  }

 private:
  std::vector<NetworkSpec> specs_;  // Oldest first, all different, and never empty.
};

std::string EtcdMetrics(const store::etcd::Cluster& cluster) {
  return Gauge("etcd_reachable", "1 while a member of etcd with a quorum answers.",
               cluster.reachable()) +
         Gauge("etcd_full", "1 while etcd refuses writes for lack of space.", cluster.full());
}

// Empty if the daemon has no HTTP port.
std::string ConsoleOf(const Daemon& daemon) {
  HostPort http = daemon.flags.http;
  if (http.host.empty()) return "";
  if (!daemon.flags.advertise.host.empty()) http.host = daemon.flags.advertise.host;
  if (http.host == "0.0.0.0" || http.host == "[::]") http.host = daemon.flags.listen.host;
  return fmt::format("http{}://{}/", daemon.gate->tls() ? "s" : "", http.ToString());
}

// Holds the daemon's ports, and tells callers who leads.
class Standby {
 public:
  Standby(Daemon& daemon, store::etcd::Cluster& cluster)
      : daemon_(daemon),
        cluster_(cluster),
        readiness_(daemon.flags),
        history_(cluster, [&daemon](const store::HistoryBatch& batch) {
          return daemon.archive->Add(batch);
        }) {}

  store::etcd::SharedHistory& history() { return history_; }

  absl::Status Open() {
    if (server_) return absl::OkStatus();
    const auto leader = [this] {
      const MutexLock lock(mutex_);
      return leader_;
    };
    const DaemonFlags& flags = daemon_.flags;
    LP_ASSIGN_OR_RETURN(server_,
                        api::Server::Start(flags.listen, {.gate = daemon_.gate, .leader = leader}));
    if (!flags.http.host.empty()) {
      const auto metrics = [this] {
        return Gauge("standby", "1 on a standby.", true) +
               Gauge("standby_ready", "0 while its network file does not fit the store.",
                     readiness_.ready()) +
               EtcdMetrics(cluster_);
      };
      const auto console = [this] {
        const auto entry = cluster_.Get(store::etcd::kConsoleKey, std::chrono::milliseconds(500));
        return entry.ok() ? entry->value() : "";
      };
      LP_ASSIGN_OR_RETURN(web_, api::HttpServer::Start(flags.http, daemon_.gate,
                                                       StandbyRoutes(metrics, leader, console)));
    }
    daemon_.AnnouncePorts(*server_, web_.get());
    NotifySystemd("READY=1");
    return absl::OkStatus();
  }

  void Close() {
    web_.reset();
    server_.reset();
    SetLeader("");
  }

  // Returns the term that this daemon has won, or null if a signal comes first. SIGHUP adds to
  // `versions`.
  std::unique_ptr<store::etcd::Term> AwaitElection(store::etcd::Mirror& records,
                                                   NetworkVersions& versions) {
    std::stop_source elected;
    const std::jthread refresher = Repeat([&] {
      // After a failure, both are refreshed again before they are used.
      if (records.Refresh(elected.get_token()).ok())
        readiness_.Update(records, elected.get_token());
      history_.Fetch(elected.get_token()).IgnoreError();
      return kMirrorInterval;
    });
    const DaemonFlags& flags = daemon_.flags;
    const std::string address =
        (flags.advertise.host.empty() ? flags.listen : flags.advertise).ToString();
    std::unique_ptr<store::etcd::Term> term;
    const auto reload = [&] { return versions.Read(flags); };
    WaitForStop(reload, [&] {
      absl::StatusOr<store::etcd::Term::Result> result =
          store::etcd::Term::Contest(cluster_, address, flags.lease, ConsoleOf(daemon_));
      if (!std::exchange(election_failed_, !result.ok()) && !result.ok()) {
        spdlog::error("no election can be held: {}", MessageOf(result.status()));
      }
      SetLeader(result.ok() ? result->leader : "");
      if (result.ok()) term = std::move(result->won);
      return term != nullptr;
    });
    elected.request_stop();
    return term;
  }

 private:
  void SetLeader(const std::string& leader) {
    const MutexLock lock(mutex_);
    // It goes into metadata, which takes only plain text.
    const std::string plain = ParseHostPort(leader).ok() ? leader : "";
    if (std::exchange(leader_, plain) != plain && !plain.empty())
      spdlog::info("standing by; {} leads", plain);
  }

  Daemon& daemon_;
  store::etcd::Cluster& cluster_;
  Readiness readiness_;
  store::etcd::SharedHistory history_;
  Mutex mutex_;
  std::string leader_ ABSL_GUARDED_BY(mutex_);

  // For the main thread only.
  bool election_failed_ = false;  // The last attempt at an election failed.
  std::unique_ptr<api::Server> server_;
  std::unique_ptr<api::HttpServer> web_;
};

absl::StatusOr<Ending> Lead(Daemon& daemon, NetworkVersions& versions, Standby& standby,
                            store::etcd::Cluster& cluster, store::etcd::Term& term,
                            store::etcd::Mirror& records) {
  spdlog::info("elected for term {}", term.number());
  const ElectedTerm elected{
      {term.number(), [&] { return term.certain(); }},
      [&](std::unique_ptr<Driver> driver) { return store::etcd::Fenced(std::move(driver), term); },
      [&] { return term.over(); },
      [&] {
        versions.KeepOnlyLatest();
        standby.Close();
      },
      [&](NetworkSpec revised) { versions = NetworkVersions(std::move(revised)); },
      {.fetch = [&] { return standby.history().Fetch(); },
       .publish =
           [&](const store::HistoryBatch& batch) {
             return standby.history().Publish(term, batch);
           }},
      [&] { return EtcdMetrics(cluster); }};
  // A bad edit of the file must not leave the network without a leader.
  if (const absl::Status read = versions.Read(daemon.flags); !read.ok()) {
    spdlog::error("trying the network as it was before: {}", MessageOf(read));
  }
  for (;;) {
    LP_ASSIGN_OR_RETURN(auto store, store::etcd::OpenStore(cluster, term, records));
    absl::StatusOr<Ending> ending = Serve(daemon, versions.latest(), std::move(store), elected);
    if (!absl::IsInvalidArgument(ending.status()) || !versions.DropLatest()) return ending;
    spdlog::error("trying the network as it was before: {}", MessageOf(ending.status()));
  }
}

}  // namespace

absl::Status ServeWithElection(Daemon& daemon, NetworkSpec spec) {
  const DaemonFlags& flags = daemon.flags;
  LP_RETURN_IF_ERROR(CheckDevices(flags, spec));
  store::etcd::Cluster cluster(flags.etcd_members, flags.etcd_tls, flags.etcd_prefix);
  store::etcd::Mirror records(cluster, store::etcd::kRecordsFolder);
  Standby standby(daemon, cluster);
  NetworkVersions versions(std::move(spec));
  for (;;) {
    LP_RETURN_IF_ERROR(standby.Open());
    const std::unique_ptr<store::etcd::Term> term = standby.AwaitElection(records, versions);
    if (!term) return absl::OkStatus();
    const absl::StatusOr<Ending> ending = Lead(daemon, versions, standby, cluster, *term, records);
    if (ending.ok() && *ending == Ending::kStopped) return absl::OkStatus();
    const absl::Status& why = ending.status();
    if (!why.ok() && !absl::IsUnavailable(why) && !absl::IsDeadlineExceeded(why) &&
        !absl::IsAborted(why))
      return why;
    spdlog::warn("term {} is over{}", term->number(), why.ok() ? "" : ": " + MessageOf(why));
  }
}

absl::Status CopyStores(const DaemonFlags& flags) {
  const bool to_etcd = flags.copy == "to-etcd";
  if (to_etcd && flags.restore.empty() && !store::HoldsStore(flags.state_dir)) {
    return Invalid("{} holds no store", Printable(flags.state_dir));
  }
  store::etcd::Cluster cluster(flags.etcd_members, flags.etcd_tls, flags.etcd_prefix);
  if (!to_etcd) {
    LP_ASSIGN_OR_RETURN(const bool held, store::etcd::HoldsStore(cluster));
    if (!held) return Invalid("etcd holds no store under {}", Quoted(flags.etcd_prefix));
  }
  LP_ASSIGN_OR_RETURN(const store::etcd::Term::Result result,
                      store::etcd::Term::Contest(cluster, "a copy", flags.lease));
  if (!result.won) {
    return absl::FailedPreconditionError(
        fmt::format("{} leads; stop the daemons first", Printable(result.leader)));
  }
  store::etcd::Mirror records(cluster, store::etcd::kRecordsFolder);
  LP_ASSIGN_OR_RETURN(const auto shared, store::etcd::OpenStore(cluster, *result.won, records));
  LP_ASSIGN_OR_RETURN(const auto local, store::OpenSqliteStore(flags.state_dir, flags.restore));
  LP_ASSIGN_OR_RETURN(const size_t count, to_etcd ? store::CopyStore(*local, *shared)
                                                  : store::CopyStore(*shared, *local));
  Print(fmt::format("copied {} records\n", count));
  return absl::OkStatus();
}

}  // namespace lightpath::programs
