#include "hal/netconf/netconf_driver.h"

#include <pthread.h>

#include <algorithm>
#include <deque>
#include <list>
#include <thread>
#include <utility>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/netconf/dialect_client.h"
#include "hal/netconf/reconnection.h"

namespace lightpath::netconf {
namespace {

// One device's thread, and all that it shares with others.
class Worker {
 public:
  // Exactly one of the two runs.
  struct Job {
    std::function<absl::Status(DialectClient&)> run;
    std::function<void(const absl::Status&)> fail;
  };

  Worker(std::string node, Target target, std::unique_ptr<Dialect> dialect)
      : node_(std::move(node)),
        target_(std::move(target)),
        wants_hints_(dialect->wants_hints()),
        dialect_(std::move(dialect)) {}
  ~Worker() {
    Close();
    if (thread_.joinable()) thread_.join();
  }

  bool usable() const {
    return stop_.descriptor() >= 0 && wake_.descriptor() >= 0 && expedite_.descriptor() >= 0;
  }
  bool wants_hints() const { return wants_hints_; }
  // Set while additions wait for the batch in flight.
  const EventFd& expedite() const { return expedite_; }
  bool finished() const {
    const MutexLock lock(mutex_);
    return closed_ && !running_;
  }

  void Start(Device::Observer observer) {
    const MutexLock lock(mutex_);
    observer_ = std::move(observer);
    running_ = true;
    thread_ = std::thread([this] { Run(); });
  }

  void Post(Job job) {
    const MutexLock lock(mutex_);
    jobs_.push_back(std::move(job));
    wake_.Set();
  }

  // Unlike a job, the list outlasts a lost connection.
  void Prepare(const std::vector<CrossConnect>& standby) {
    const MutexLock lock(mutex_);
    standby_ = standby;
    wake_.Set();
  }

  void SetNetwork(const Network& network) {
    const NodeId id = network.FindNode(node_);
    if (!id.valid()) return;
    FilePorts ports{.add_drop = network.ListedPorts(id)};
    for (const ArcId arc : network.ArcsFrom(id)) ports.line.push_back(network.TailPort(arc));
    const MutexLock lock(mutex_);
    ports_changed_ |= std::exchange(ports_, ports) != ports;
    wake_.Set();
  }

  void Close() {
    const MutexLock lock(mutex_);
    closed_ = true;
    stop_.Set();
  }

 private:
  // Wraps one of the observer's callbacks, so that it is not called after Close.
  template <class News>
  std::function<void(News)> Guarded(std::function<void(News)> Device::Observer::* tell) {
    return [this, tell](News news) {
      const MutexLock lock(mutex_);
      if (!closed_) (observer_.*tell)(std::move(news));
    };
  }

  void Run() {
    pthread_setname_np(pthread_self(), "netconf");
    DialectClient client(target_, std::move(dialect_), stop_,
                         {.on_alarms = Guarded(&Device::Observer::on_alarms),
                          .on_inventory = Guarded(&Device::Observer::on_inventory)});
    const auto end = [&](const absl::Status& why) {
      Guarded (&Device::Observer::on_lost)(why);
      client.End(stop_.is_set() ? absl::CancelledError("the device has been closed") : why);
    };
    StayConnected(target_.login, stop_, wake_,
                  {.begin = [&] { return client.Begin(TakePorts()); },
                   .serve = [&] { return Serve(client); },
                   .end = end,
                   .fail_jobs = [this](const absl::Status& why) { FailJobs(why); }});
    const MutexLock lock(mutex_);
    running_ = false;
  }

  // Runs jobs until the connection fails, and returns the reason.
  absl::Status Serve(DialectClient& client) {
    for (;;) {
      wake_.Clear();
      // The job is taken before the ports, so that a batch sees every SetNetwork that preceded it.
      const std::optional<Job> job = TakeJob();
      if (PortsChanged()) client.SetPorts(TakePorts());
      if (const auto standby = TakeStandby()) client.Prepare(*standby);
      absl::Status status = job ? job->run(client) : client.Idle(wake_);
      if (!status.ok() && (!job || !client.connected())) return status;
      if (!client.connected()) return absl::UnavailableError("a lock could not be released");
    }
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

  std::optional<std::vector<CrossConnect>> TakeStandby() {
    const MutexLock lock(mutex_);
    return std::exchange(standby_, std::nullopt);
  }

  bool PortsChanged() const {
    const MutexLock lock(mutex_);
    return ports_changed_;
  }

  FilePorts TakePorts() {
    const MutexLock lock(mutex_);
    ports_changed_ = false;
    return ports_;
  }

  const std::string node_;
  const Target target_;
  const bool wants_hints_;
  std::unique_ptr<Dialect> dialect_;  // The worker's thread takes it when it starts.
  const EventFd stop_;
  const EventFd wake_;
  const EventFd expedite_;

  mutable Mutex mutex_;
  Device::Observer observer_ ABSL_GUARDED_BY(mutex_);
  std::deque<Job> jobs_ ABSL_GUARDED_BY(mutex_);
  std::optional<std::vector<CrossConnect>> standby_ ABSL_GUARDED_BY(mutex_);  // If it is new.
  FilePorts ports_ ABSL_GUARDED_BY(mutex_);
  bool ports_changed_ ABSL_GUARDED_BY(mutex_) = false;
  bool running_ ABSL_GUARDED_BY(mutex_) = false;
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

class NetconfDevice final : public Device {
 public:
  explicit NetconfDevice(Worker& worker) : worker_(worker) {}
  ~NetconfDevice() override { worker_.Close(); }

  void Watch(Observer observer) override { worker_.Start(std::move(observer)); }

  void Read(ReadDone done) override {
    worker_.Post({[done](DialectClient& client) {
                    client.Read(done);
                    return absl::OkStatus();
                  },
                  done});
  }

  void Apply(Batch batch, ApplyDone done) override {
    worker_.expedite().Clear();
    worker_.Post({[batch = std::move(batch), done, &worker = worker_](DialectClient& client) {
                    absl::Status status = client.Apply(batch, worker.expedite());
                    done(status);
                    return status;
                  },
                  done});
  }

  bool wants_hints() const override { return worker_.wants_hints(); }
  void Prepare(const std::vector<CrossConnect>& standby) override { worker_.Prepare(standby); }
  void Expedite() override { worker_.expedite().Set(); }

 private:
  Worker& worker_;
};

class NetconfDriver final : public Driver {
 public:
  NetconfDriver(DialectMaker make_dialect, Duration timeout, std::function<bool()> may_write)
      : make_dialect_(make_dialect), timeout_(timeout), may_write_(std::move(may_write)) {}
  ~NetconfDriver() override {
    // All workers are told to stop before any is joined, so that they stop in parallel.
    for (Worker& worker : workers_) worker.Close();
  }

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    const DeviceAccess& access = node.device;
    LP_ASSIGN_OR_RETURN(Target target, TargetOf(access, timeout_, may_write_));
    LP_ASSIGN_OR_RETURN(auto dialect, make_dialect_(access));
    const MutexLock lock(mutex_);
    workers_.remove_if([](const Worker& worker) { return worker.finished(); });
    Worker& worker = workers_.emplace_back(node.name, std::move(target), std::move(dialect));
    auto device = std::make_unique<NetconfDevice>(worker);
    if (!worker.usable()) return absl::ResourceExhaustedError("too many files are open");
    if (network_) worker.SetNetwork(*network_);
    return device;
  }

  void SetNetwork(const std::shared_ptr<const Network>& network) override {
    const MutexLock lock(mutex_);
    network_ = network;
    for (Worker& worker : workers_) worker.SetNetwork(*network);
  }

 private:
  const DialectMaker make_dialect_;
  const Duration timeout_;
  const std::function<bool()> may_write_;
  Mutex mutex_;
  std::shared_ptr<const Network> network_ ABSL_GUARDED_BY(mutex_);
  std::list<Worker> workers_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::unique_ptr<Driver> NewDriver(DialectMaker make_dialect, Duration timeout,
                                  std::function<bool()> may_write) {
  return std::make_unique<NetconfDriver>(make_dialect, timeout, std::move(may_write));
}

}  // namespace lightpath::netconf
