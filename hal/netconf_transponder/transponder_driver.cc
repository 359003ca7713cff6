#include "hal/netconf_transponder/transponder_driver.h"

#include <pthread.h>

#include <algorithm>
#include <deque>
#include <list>
#include <thread>
#include <utility>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/netconf/reconnection.h"
#include "hal/netconf_transponder/transponder_client.h"

namespace lightpath::netconf {
namespace {

// One transponder's thread, and all that it shares with others.
class TransponderWorker {
 public:
  TransponderWorker(TransponderSpec spec, Target target,
                    std::unique_ptr<TransponderDialect> dialect)
      : spec_(std::move(spec)), client_(std::move(target), std::move(dialect), stop_) {
    for (const VendorMode& mode : spec_.modes) modes_.push_back({mode});
  }
  ~TransponderWorker() {
    Close();
    if (thread_.joinable()) thread_.join();
  }

  bool usable() const { return stop_.descriptor() >= 0 && wake_.descriptor() >= 0; }
  bool finished() const {
    const MutexLock lock(mutex_);
    return closed_ && !running_;
  }

  void Start(Transponder::Observer observer) {
    const MutexLock lock(mutex_);
    observer_ = std::move(observer);
    running_ = true;
    thread_ = std::thread([this] { Run(); });
  }

  void Read(const Transponder::ReadDone& done) {
    Post({[this, done] {
            absl::StatusOr<std::vector<Tuning>> tunings = client_.Read(modes());
            absl::Status status = tunings.status();
            done(std::move(tunings));
            return status;
          },
          done});
  }

  void Tune(std::vector<Tuning> tunings, const Transponder::TuneDone& done) {
    Post({[this, wanted = std::move(tunings), done] {
            absl::Status status = client_.Tune(wanted, modes());
            done(status);
            return status;
          },
          done});
  }

  void SetRates(const std::vector<Mode>& network_modes) {
    const MutexLock lock(mutex_);
    for (MappedMode& mode : modes_) {
      const auto found = std::ranges::find(network_modes, mode.vendor.name, &Mode::name);
      if (found != network_modes.end()) mode.rate_gbps = found->rate_gbps;
    }
  }

  void Close() {
    const MutexLock lock(mutex_);
    closed_ = true;
    stop_.Set();
  }

 private:
  // Exactly one of the two runs.
  struct Job {
    std::function<absl::Status()> run;
    std::function<void(const absl::Status&)> fail;
  };

  void Run() {
    pthread_setname_np(pthread_self(), "netconf");
    StayConnected(spec_.device.login, stop_, wake_,
                  {.begin = [this] { return Begin(); },
                   .serve = [this] { return Serve(); },
                   .end = [this](const absl::Status& why) { End(why); },
                   .fail_jobs = [this](const absl::Status& why) { FailJobs(why); }});
    const MutexLock lock(mutex_);
    running_ = false;
  }

  absl::Status Begin() {
    LP_RETURN_IF_ERROR(client_.Connect());
    return client_.Watch(spec_.degrade_ber, [this](std::vector<Receiver> receivers) {
      const MutexLock lock(mutex_);
      if (!closed_) observer_.on_receivers(std::move(receivers));
    });
  }

  void End(const absl::Status& why) {
    {
      const MutexLock lock(mutex_);
      if (!closed_) observer_.on_lost(why);
    }
    client_.End();
  }

  // Runs jobs until the connection fails, and returns the reason.
  absl::Status Serve() {
    for (;;) {
      wake_.Clear();
      const std::optional<Job> job = TakeJob();
      absl::Status status = job ? job->run() : client_.Idle(wake_);
      if (!status.ok() && (!job || !client_.connected())) return status;
      if (!client_.connected()) return absl::UnavailableError("a lock could not be released");
    }
  }

  void Post(Job job) {
    const MutexLock lock(mutex_);
    jobs_.push_back(std::move(job));
    wake_.Set();
  }

  std::optional<Job> TakeJob() {
    const MutexLock lock(mutex_);
    if (jobs_.empty()) return std::nullopt;
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
  }

  void FailJobs(const absl::Status& why) {
    while (const std::optional<Job> job = TakeJob()) job->fail(why);
  }

  std::vector<MappedMode> modes() const {
    const MutexLock lock(mutex_);
    return modes_;
  }

  const TransponderSpec spec_;
  const EventFd stop_;
  const EventFd wake_;
  TransponderClient client_;  // Only the worker's thread uses it.

  mutable Mutex mutex_;
  Transponder::Observer observer_ ABSL_GUARDED_BY(mutex_);
  std::deque<Job> jobs_ ABSL_GUARDED_BY(mutex_);
  std::vector<MappedMode> modes_ ABSL_GUARDED_BY(mutex_);
  bool running_ ABSL_GUARDED_BY(mutex_) = false;
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

class NetconfTransponder final : public Transponder {
 public:
  explicit NetconfTransponder(TransponderWorker& worker) : worker_(worker) {}
  ~NetconfTransponder() override { worker_.Close(); }

  void Watch(Observer observer) override { worker_.Start(std::move(observer)); }
  void Read(ReadDone done) override { worker_.Read(done); }
  void Tune(std::vector<Tuning> tunings, TuneDone done) override {
    worker_.Tune(std::move(tunings), done);
  }

 private:
  TransponderWorker& worker_;
};

class TransponderDriver final : public Driver {
 public:
  TransponderDriver(TransponderDialectMaker make_dialect, Duration timeout,
                    std::function<bool()> may_write)
      : make_dialect_(make_dialect), timeout_(timeout), may_write_(std::move(may_write)) {}
  ~TransponderDriver() override {
    // All workers are told to stop before any is joined, so that they stop in parallel.
    for (TransponderWorker& worker : workers_) worker.Close();
  }

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    return Invalid("{} is the address of a transponder; list it under transponders",
                   Quoted(node.device.address));
  }

  absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
      const TransponderSpec& spec) override {
    LP_ASSIGN_OR_RETURN(Target target, TargetOf(spec.device, timeout_, may_write_));
    LP_ASSIGN_OR_RETURN(auto dialect, make_dialect_(spec));
    const MutexLock lock(mutex_);
    workers_.remove_if([](const TransponderWorker& worker) { return worker.finished(); });
    TransponderWorker& worker = workers_.emplace_back(spec, std::move(target), std::move(dialect));
    auto transponder = std::make_unique<NetconfTransponder>(worker);
    if (!worker.usable()) return absl::ResourceExhaustedError("too many files are open");
    worker.SetRates(network_modes_);
    return transponder;
  }

  void SetNetwork(const std::shared_ptr<const Network>& network) override {
    const MutexLock lock(mutex_);
    network_modes_ = network->modes();
    for (TransponderWorker& worker : workers_) worker.SetRates(network_modes_);
  }

 private:
  const TransponderDialectMaker make_dialect_;
  const Duration timeout_;
  const std::function<bool()> may_write_;
  Mutex mutex_;
  std::vector<Mode> network_modes_ ABSL_GUARDED_BY(mutex_);
  std::list<TransponderWorker> workers_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::unique_ptr<Driver> NewTransponderDriver(TransponderDialectMaker make_dialect, Duration timeout,
                                             std::function<bool()> may_write) {
  return std::make_unique<TransponderDriver>(make_dialect, timeout, std::move(may_write));
}

absl::StatusOr<TransponderInventory> ReadTransponderInventory(TransponderDialectMaker make_dialect,
                                                              const TransponderSpec& spec,
                                                              Duration timeout) {
  LP_ASSIGN_OR_RETURN(Target target, TargetOf(spec.device, timeout, nullptr));
  LP_ASSIGN_OR_RETURN(auto dialect, make_dialect(spec));
  const EventFd never;
  TransponderClient client(std::move(target), std::move(dialect), never);
  LP_RETURN_IF_ERROR(client.Connect());
  return client.inventory();
}

}  // namespace lightpath::netconf
