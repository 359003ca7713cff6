#pragma once

#include <memory>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/address.h"
#include "plugin/api/http/route.h"
#include "plugin/base/access/gate.h"

namespace lightpath::api {

// Serves routes behind a gate. A handler runs only for a caller who has the route's privilege, and
// never for a request that another site's page has made a browser send.
class HttpServer {
 public:
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const HostPort& listen,
                                                           std::shared_ptr<const Gate> gate,
                                                           std::vector<HttpRoute> routes);
  // Waits for the handlers that are running.
  virtual ~HttpServer() = default;

  // With the port that was picked, if 0 was asked for.
  virtual const HostPort& address() const = 0;
};

}  // namespace lightpath::api
