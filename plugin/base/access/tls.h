// Certificates and keys, checked before anything relies on them.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "control/network/address.h"

struct ssl_ctx_st;

namespace lightpath {

class WatchedFiles;

// The contents of TlsFiles. A part is empty if its file is not named.
struct TlsContents {
  std::string certificate;
  std::string key;
  std::string ca;
  // For a server. With a CA it asks for the client's certificate, and takes none but that CA's.
  std::shared_ptr<ssl_ctx_st> context;
  std::optional<std::chrono::system_clock::time_point> expiry;  // Of the certificate.
};

// INVALID_ARGUMENT, with the file's name, unless each is PEM and the key is the certificate's.
absl::StatusOr<TlsContents> ReadTls(const TlsFiles& names, WatchedFiles& files);

// The same for a client, whose flags are --PREFIXca, --PREFIXcertificate and --PREFIXkey.
absl::Status CheckClientTls(const TlsFiles& names, std::string_view prefix);

std::string Sha256(std::string_view bytes);

}  // namespace lightpath
