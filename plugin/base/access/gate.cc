#include "plugin/base/access/gate.h"

#include <openssl/crypto.h>

#include <array>
#include <map>
#include <utility>

#include "config/document.h"
#include "config/message.h"
#include "lightpath/v1/access.pb.h"
#include "plugin/base/access/audit.h"
#include "plugin/base/access/renewable.h"

namespace lightpath {

struct KnownCaller {
  Privilege privilege;
  std::string password_digest;  // Empty if it has no password.
};
using Callers = std::map<std::string, KnownCaller>;

namespace {

// Attempts are not rate-limited, so a password must be too long to guess.
constexpr size_t kLeastPasswordBytes = 16;

static_assert(static_cast<int>(Privilege::kOperator) == v1::Caller::OPERATOR);

absl::StatusOr<KnownCaller> KnownFrom(const v1::Caller& caller, const std::filesystem::path& folder,
                                      WatchedFiles& files) {
  if (caller.role() == v1::Caller::ROLE_UNSPECIFIED) {
    return Invalid("it needs a role: viewer, fault-reporter or operator");
  }
  KnownCaller known{static_cast<Privilege>(caller.role())};
  if (caller.password_file().empty()) return known;
  if (caller.name().find(':') != std::string::npos) {
    return Invalid("HTTP cannot carry a user name with a colon");
  }
  LP_ASSIGN_OR_RETURN(const std::string text, files.Read(folder / caller.password_file()));
  const std::string password = text.substr(0, text.find_first_of("\r\n"));
  if (password.size() < kLeastPasswordBytes) {
    return Invalid("its password has fewer than {} bytes", kLeastPasswordBytes);
  }
  known.password_digest = Sha256(password);
  return known;
}

absl::StatusOr<Callers> ParseCallers(const std::string& text, const std::filesystem::path& folder,
                                     WatchedFiles& files) {
  LP_ASSIGN_OR_RETURN(const Value document, ParseDocument(text));
  // An editor may empty the file before it writes it. To admit nobody, say `callers: []`.
  if (document["callers"].is_null()) return Invalid("it has no list of callers");
  v1::Access access;
  LP_RETURN_IF_ERROR(ReadMessage(document, access));
  Callers callers;
  for (const v1::Caller& caller : access.callers()) {
    LP_RETURN_IF_ERROR(CheckName("a caller's name", caller.name()));
    const absl::StatusOr<KnownCaller> known = KnownFrom(caller, folder, files);
    LP_RETURN_IF_ERROR(Within("caller " + Quoted(caller.name()), known.status()));
    if (!callers.emplace(caller.name(), *known).second) {
      return Invalid("caller {} is listed twice", Quoted(caller.name()));
    }
  }
  return callers;
}

absl::StatusOr<Callers> ReadCallers(const std::filesystem::path& file, WatchedFiles& files) {
  LP_ASSIGN_OR_RETURN(const std::string text, files.Read(file));
  absl::StatusOr<Callers> callers = ParseCallers(text, file.parent_path(), files);
  LP_RETURN_IF_ERROR(Within(Printable(file.string()), callers.status()));
  return callers;
}

bool IsPassword(const KnownCaller* known, const std::string& password) {
  const std::string digest = Sha256(password);
  return known != nullptr && known->password_digest.size() == digest.size() &&
         CRYPTO_memcmp(known->password_digest.data(), digest.data(), digest.size()) == 0;
}

}  // namespace

std::string_view NameOf(Privilege privilege) {
  constexpr std::array<std::string_view, 3> kNames = {"viewer", "fault-reporter", "operator"};
  return kNames[static_cast<size_t>(privilege) - 1];
}

struct Gate::Files {
  Renewable<TlsContents> tls;
  Renewable<Callers> callers;
};

Gate::Gate(Options options) : options_(std::move(options)), files_(std::make_unique<Files>()) {}
Gate::~Gate() = default;

absl::StatusOr<std::shared_ptr<const Gate>> Gate::Open(const Options& options) {
  if (options.tls.certificate.empty() != options.tls.key.empty()) {
    return Invalid("--tls-certificate and --tls-key go together");
  }
  if (options.tls.ca.empty() != options.access.empty()) {
    return Invalid(
        "--client-ca and --access go together: one proves a caller's name, and the other gives "
        "that name a role");
  }
  if (!options.access.empty() && options.tls.certificate.empty()) {
    return Invalid("--access needs --tls-certificate and --tls-key");
  }
  std::shared_ptr<const Gate> gate(new Gate(options));
  if (!options.tls.certificate.empty()) {
    LP_RETURN_IF_ERROR(gate->files_->tls.Start(
        "the certificates",
        [names = options.tls](WatchedFiles& files) { return ReadTls(names, files); }));
    if (gate->tls()->expiry < std::chrono::system_clock::now()) {
      // Only a warning: the daemon must start and protect traffic all the same.
      spdlog::warn("{} has expired, so callers will reject it", Printable(options.tls.certificate));
    }
  }
  if (gate->authenticates()) {
    LP_RETURN_IF_ERROR(gate->files_->callers.Start(
        "the callers",
        [file = options.access](WatchedFiles& files) { return ReadCallers(file, files); }));
  }
  return gate;
}

absl::Status Gate::CheckExposure(std::string_view flag, const HostPort& address) const {
  if (address.IsLoopback() || authenticates()) return absl::OkStatus();
  if (options_.insecure) {
    spdlog::warn("anyone who can reach {} has full control", address.ToString());
    return absl::OkStatus();
  }
  return Invalid(
      "{} {} is beyond the loopback, so it needs --tls-certificate, --tls-key, --client-ca and "
      "--access; or --insecure, which gives full control to anyone who can reach it",
      flag, address.ToString());
}

std::shared_ptr<const TlsContents> Gate::tls() const { return files_->tls.Get(); }

absl::StatusOr<Privilege> Gate::Admit(const Identity& identity, Privilege needed,
                                      std::string_view action) const {
  if (!authenticates()) return Privilege::kOperator;
  absl::StatusOr<Privilege> verdict = Authorise(identity, needed, action);
  if (!verdict.ok()) AuditRefusal(identity, action, verdict.status());
  return verdict;
}

absl::StatusOr<Privilege> Gate::Authorise(const Identity& identity, Privilege needed,
                                          std::string_view action) const {
  if (identity.name.empty()) {
    return absl::UnauthenticatedError(
        "this needs a client certificate with a common name or, over HTTP, a password");
  }
  const std::shared_ptr<const Callers> callers = files_->callers.Get();
  const auto found = callers->find(identity.name);
  const KnownCaller* known = found == callers->end() ? nullptr : &found->second;
  if (identity.password && !IsPassword(known, *identity.password)) {
    return absl::UnauthenticatedError("the user name or the password is wrong");
  }
  if (known == nullptr) {
    return absl::PermissionDeniedError(
        fmt::format("{} is not in the access file", Quoted(identity.name)));
  }
  if (known->privilege < needed) {
    return absl::PermissionDeniedError(fmt::format("{} has the role {}, and {} needs {}",
                                                   Quoted(identity.name), NameOf(known->privilege),
                                                   Printable(action, 200), NameOf(needed)));
  }
  return known->privilege;
}

}  // namespace lightpath
