#include "hal/netconf/ssh.h"

#include <fcntl.h>
#include <libssh/libssh.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>
#include <utility>

#include <absl/cleanup/cleanup.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::netconf {
namespace {

constexpr size_t kMaxSecretBytes = 1024;

absl::Status CheckReadable(std::string_view key, const std::string& file) {
  std::error_code ignored;
  if (file.empty()) return absl::OkStatus();
  if (access(file.c_str(), R_OK) != 0) {
    // The value is not repeated: it may be the secret itself, put here by mistake.
    return Invalid("login: {} cannot be read: {}", key, std::generic_category().message(errno));
  }
  if (std::filesystem::is_regular_file(file, ignored)) return absl::OkStatus();
  return Invalid("login: {} {} is not a plain file", key, Quoted(file));
}

// The file's first line.
absl::StatusOr<std::string> ReadSecret(const std::string& file) {
  LP_RETURN_IF_ERROR(CheckReadable("password_file", file));
  std::string secret(kMaxSecretBytes + 1, '\0');
  std::ifstream stream(file, std::ios::binary);
  stream.read(secret.data(), std::ssize(secret));
  secret.resize(std::min<size_t>(stream.gcount(), secret.find_first_of("\r\n")));
  if (secret.starts_with("\xEF\xBB\xBF")) secret.erase(0, 3);
  if (secret.empty() || secret.size() > kMaxSecretBytes || secret.find('\0') != std::string::npos) {
    return Invalid("login: the first line of {} must be the password, in 1 to {} bytes of UTF-8",
                   Quoted(file), kMaxSecretBytes);
  }
  return secret;
}

// Turns on TCP keep-alives, which detect a dead peer on a session that only listens.
void KeepAlive(int socket, Duration timeout) {
  const auto seconds = static_cast<int>(
      std::clamp<int64_t>(std::chrono::ceil<std::chrono::seconds>(timeout).count(), 1, 600));
  const auto set = [&](int level, int option, int value) {
    setsockopt(socket, level, option, &value, sizeof(value));
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, seconds);
  set(IPPROTO_TCP, TCP_KEEPINTVL, seconds);
  set(IPPROTO_TCP, TCP_KEEPCNT, 2);
}

absl::Status Broken(ssh_session session) {
  return absl::UnavailableError("SSH: " + Printable(ssh_get_error(session), 200));
}

absl::Status CheckHostKey(ssh_session session, const Login& login) {
  ssh_key key = nullptr;
  unsigned char* hash = nullptr;
  char* text = nullptr;
  size_t size = 0;
  const absl::Cleanup release = [&] {
    ssh_key_free(key);
    ssh_clean_pubkey_hash(&hash);
    ssh_string_free_char(text);
  };
  if (ssh_get_server_publickey(session, &key) == SSH_OK &&
      ssh_get_publickey_hash(key, SSH_PUBLICKEY_HASH_SHA256, &hash, &size) == SSH_OK) {
    text = ssh_get_fingerprint_hash(SSH_PUBLICKEY_HASH_SHA256, hash, size);
  }
  if (text == nullptr) return Broken(session);

  const char* fault = "is not known: check it at the device, and give it as login.host_key";
  if (!login.host_key.empty()) {
    if (login.host_key == text) return absl::OkStatus();
    fault = "is not the one in login.host_key";
  } else if (!login.known_hosts_file.empty()) {
    const ssh_known_hosts_e verdict = ssh_session_is_known_server(session);
    if (verdict == SSH_KNOWN_HOSTS_OK) return absl::OkStatus();
    fault = verdict == SSH_KNOWN_HOSTS_CHANGED || verdict == SSH_KNOWN_HOSTS_OTHER
                ? "is not the one in login.known_hosts_file"
                : "is not in login.known_hosts_file";
  }
  return absl::PermissionDeniedError(
      fmt::format("the host key, {} {}, {}", ssh_key_type_to_char(ssh_key_type(key)), text, fault));
}

// Much equipment asks for the password by a prompt.
int AnswerPrompt(ssh_session session, const std::string& password) {
  int verdict = ssh_userauth_kbdint(session, nullptr, nullptr);
  bool answered = false;
  for (int round = 0; verdict == SSH_AUTH_INFO && round < 4; ++round) {
    const int prompts = ssh_userauth_kbdint_getnprompts(session);
    if (prompts > 1 || (prompts == 1 && std::exchange(answered, true))) return SSH_AUTH_DENIED;
    if (prompts == 1) ssh_userauth_kbdint_setanswer(session, 0, password.c_str());
    verdict = ssh_userauth_kbdint(session, nullptr, nullptr);
  }
  return verdict;
}

absl::StatusOr<int> OfferKey(ssh_session session, const Login& login, const std::string& phrase) {
  ssh_key key = nullptr;
  const absl::Cleanup release = [&] { ssh_key_free(key); };
  // With a passphrase, if only an empty one, the library does not ask at the terminal.
  if (ssh_pki_import_privkey_file(login.key_file.c_str(), phrase.c_str(), nullptr, nullptr, &key) !=
      SSH_OK) {
    return Invalid("login: {} is not a private key, or password_file does not unlock it",
                   Quoted(login.key_file));
  }
  return ssh_userauth_publickey(session, nullptr, key);
}

absl::Status LogIn(ssh_session session, const Login& login) {
  std::string secret;
  const absl::Cleanup wipe = [&] { explicit_bzero(secret.data(), secret.size()); };
  if (!login.password_file.empty()) {
    LP_ASSIGN_OR_RETURN(secret, ReadSecret(login.password_file));
  }
  int verdict = ssh_userauth_none(session, nullptr);
  if (verdict == SSH_AUTH_DENIED && !login.key_file.empty()) {
    LP_ASSIGN_OR_RETURN(verdict, OfferKey(session, login, secret));
  } else if (verdict == SSH_AUTH_DENIED) {
    const auto methods = static_cast<unsigned>(ssh_userauth_list(session, nullptr));
    verdict = (methods & SSH_AUTH_METHOD_PASSWORD) != 0
                  ? ssh_userauth_password(session, nullptr, secret.c_str())
                  : AnswerPrompt(session, secret);
    if (verdict == SSH_AUTH_ERROR || verdict == SSH_AUTH_AGAIN) {
      return absl::AbortedError("the device hung up on the password, or did not answer it in time");
    }
  }
  if (verdict == SSH_AUTH_SUCCESS) return absl::OkStatus();
  if (verdict == SSH_AUTH_ERROR || verdict == SSH_AUTH_AGAIN) return Broken(session);
  return absl::UnauthenticatedError(fmt::format("the device refused the {} of user {}",
                                                login.key_file.empty() ? "password" : "key",
                                                Quoted(login.user)));
}

}  // namespace

absl::Status CheckLogin(const Login& login) {
  LP_RETURN_IF_ERROR(CheckName("login: user", login.user));
  if (login.key_file.empty() && login.password_file.empty()) {
    return Invalid("login: give a key_file or a password_file");
  }
  if (!login.host_key.empty() && !login.known_hosts_file.empty()) {
    return Invalid("login: give host_key or known_hosts_file, not both");
  }
  if (!login.host_key.empty() && !login.host_key.starts_with("SHA256:")) {
    return Invalid("login: host_key must be a fingerprint as ssh-keygen -l prints it, SHA256:...");
  }
  LP_RETURN_IF_ERROR(CheckReadable("key_file", login.key_file));
  LP_RETURN_IF_ERROR(CheckReadable("known_hosts_file", login.known_hosts_file));
  return login.password_file.empty() ? absl::OkStatus() : ReadSecret(login.password_file).status();
}

SshConnection::SshConnection() : session_(ssh_new()) {}

SshConnection::~SshConnection() {
  ssh_free(session_);
  if (socket_ >= 0) close(socket_);
}

ssh_session_struct* SshConnection::Release() { return std::exchange(session_, nullptr); }

absl::StatusOr<std::unique_ptr<SshConnection>> SshConnection::Open(const Target& target,
                                                                   const EventFd& stop) {
  std::unique_ptr<SshConnection> connection(new SshConnection);
  LP_RETURN_IF_ERROR(connection->Dial(target));
  ssh_session session = connection->session_;
  const Watchdog watchdog(connection->socket_, target.timeout, &stop);
  absl::Status status = ssh_connect(session) == SSH_OK ? absl::OkStatus() : Broken(session);
  if (status.ok()) status = CheckHostKey(session, target.login);
  if (status.ok()) status = LogIn(session, target.login);
  if (watchdog.timed_out() && !absl::IsAborted(status))
    return absl::DeadlineExceededError("SSH: no answer came in time");
  LP_RETURN_IF_ERROR(status);
  return connection;
}

// Starts to connect, so that there is a socket to watch.
absl::Status SshConnection::Dial(const Target& target) {
  std::string host = target.where.host;
  std::erase_if(host, [](char c) { return c == '[' || c == ']'; });
  // The library expands "%" in a path.
  std::string known_hosts;
  for (const char c : target.login.known_hosts_file) known_hosts.append(c == '%' ? 2 : 1, c);
  const auto port = static_cast<unsigned>(target.where.port);
  // Nothing is taken from the OpenSSH settings of the machine or of its user.
  const bool use_settings = false;
  // The library's time-out is long, so that our watchdog fires first.
  const long seconds = std::chrono::ceil<std::chrono::seconds>(2 * target.timeout).count() + 60;
  const auto set = [&](ssh_options_e option, const void* value) {
    return ssh_options_set(session_, option, value) == SSH_OK;
  };
  if (!set(SSH_OPTIONS_HOST, host.c_str()) || !set(SSH_OPTIONS_PORT, &port) ||
      !set(SSH_OPTIONS_USER, target.login.user.c_str()) ||
      !set(SSH_OPTIONS_PROCESS_CONFIG, &use_settings) || !set(SSH_OPTIONS_TIMEOUT, &seconds) ||
      !set(SSH_OPTIONS_KNOWNHOSTS, known_hosts.empty() ? "/dev/null" : known_hosts.c_str()) ||
      !set(SSH_OPTIONS_GLOBAL_KNOWNHOSTS, "/dev/null")) {
    return Broken(session_);
  }
  ssh_set_blocking(session_, 0);
  if (ssh_connect(session_) == SSH_ERROR) return Broken(session_);
  ssh_set_blocking(session_, 1);
  fcntl(ssh_get_fd(session_), F_SETFD, FD_CLOEXEC);
  socket_ = fcntl(ssh_get_fd(session_), F_DUPFD_CLOEXEC, 0);
  if (socket_ < 0) return absl::UnavailableError("SSH: " + std::generic_category().message(errno));
  KeepAlive(socket_, target.timeout);
  return absl::OkStatus();
}

}  // namespace lightpath::netconf
