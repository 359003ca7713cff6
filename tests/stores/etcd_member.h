#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <thread>

#include "control/base/text.h"
#include "plugin/base/process/child_process.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/store/etcd/cluster.h"
#include "tests/support/networks.h"

namespace lightpath {

// A cluster of one, with etcd's default limits.
class EtcdMember {
 public:
  EtcdMember() {
    const std::string clients = "http://" + address_.ToString();
    const std::string peers = fmt::format("http://127.0.0.1:{}", FreePort());
    process_ = ChildProcess::Start(
                   {ProjectFile("build/servers/usr/bin/etcd"), "--data-dir", scratch_ / "data",
                    "--listen-client-urls", clients, "--advertise-client-urls", clients,
                    "--listen-peer-urls", peers, "--initial-advertise-peer-urls", peers,
                    "--initial-cluster", "default=" + peers},
                   scratch_ / "log")
                   .value();
    while (!cluster.Get("any", std::chrono::seconds(1)).ok() &&
           !process_->HasEnded(std::chrono::milliseconds(20))) {
    }
  }

  void Kill() { process_.reset(); }

 private:
  static int FreePort() {
    const Descriptor probe(socket(AF_INET, SOCK_STREAM, 0));
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof(address);
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    return bind(probe.get(), generic, size) == 0 && getsockname(probe.get(), generic, &size) == 0
               ? ntohs(address.sin_port)
               : 0;
  }

  ScratchFolder scratch_;
  const HostPort address_{"127.0.0.1", FreePort()};
  std::unique_ptr<ChildProcess> process_;

 public:
  store::etcd::Cluster cluster{{address_}, {}, "/test/"};
};

}  // namespace lightpath
