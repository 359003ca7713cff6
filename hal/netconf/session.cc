#include "hal/netconf/session.h"

#include <nc_client.h>

#include <cstdlib>
#include <mutex>
#include <utility>

#include <absl/strings/ascii.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/netconf/protocol_modules.h"

namespace lightpath::netconf {
namespace {

// The libraries tell why something failed only through their log.
thread_local std::string first_error;

void StartLibraries() {
  static std::once_flag once;
  std::call_once(once, [] {
    nc_client_init();
    nc_verbosity(NC_VERB_ERROR);
    nc_set_print_clb_session([](const nc_session* session, NC_VERB_LEVEL level, const char* text) {
      // Errors without a session concern YANG models. A model that cannot be loaded is no failure.
      if (level == NC_VERB_ERROR && session != nullptr && first_error.empty()) first_error = text;
    });
  });
}

absl::StatusOr<std::shared_ptr<ly_ctx>> NewModels() {
  ly_ctx* made = nullptr;
  ly_ctx_new(nullptr, LY_CTX_NO_YANGLIBRARY | LY_CTX_DISABLE_SEARCHDIR_CWD, &made);
  std::shared_ptr<ly_ctx> models(made, ly_ctx_destroy);
  if (made == nullptr || lys_parse_mem(made, kBaseModule, LYS_IN_YANG, nullptr) != LY_SUCCESS) {
    return absl::InternalError("libyang cannot load the base module of NETCONF");
  }
  return models;
}

NC_DATASTORE Native(Datastore datastore) {
  return datastore == Datastore::kCandidate ? NC_DATASTORE_CANDIDATE : NC_DATASTORE_RUNNING;
}

// Frees the tree.
pugi::xml_document TakeXml(lyd_node* tree) {
  char* text = nullptr;
  if (tree != nullptr) lyd_print_mem(&text, tree, LYD_XML, LYD_PRINT_SHRINK);
  lyd_free_all(tree);
  pugi::xml_document document = ParseXml(text != nullptr ? text : "");
  std::free(text);
  return document;
}

std::string Word(XmlNode parent, const char* path) {
  return std::string(absl::StripAsciiWhitespace(TextAt(parent, path)));
}

void NoteRefusal(const Rpc& rpc, XmlNode envelope, Reply& reply) {
  for (const XmlNode error : envelope.children("rpc-error")) {
    if (Word(error, "error-severity") == "warning") continue;
    reply.lock_holder = error.first_element_by_path("error-info/session-id").text().as_uint();
    std::string text = fmt::format("{}: {}", rpc.name(), Printable(Word(error, "error-tag"), 40));
    if (const std::string message = Word(error, "error-message"); !message.empty()) {
      text += ": " + Printable(message, 200);
    }
    if (const std::string path = Word(error, "error-path"); !path.empty()) {
      text += ", at " + Printable(path, 200);
    }
    reply.refusal = absl::FailedPreconditionError(text);
    return;
  }
}

}  // namespace

Rpc::Rpc(const char* name, nc_rpc* rpc) : name_(name), rpc_(rpc, nc_rpc_free) {}

Rpc Rpc::Get(const std::string& filter) {
  return {"get", nc_rpc_get(filter.c_str(), NC_WD_UNKNOWN, NC_PARAMTYPE_DUP_AND_FREE)};
}

Rpc Rpc::GetConfig(const std::string& filter) {
  return {"get-config", nc_rpc_getconfig(NC_DATASTORE_RUNNING, filter.c_str(), NC_WD_UNKNOWN,
                                         NC_PARAMTYPE_DUP_AND_FREE)};
}

Rpc Rpc::Edit(Datastore target, const std::string& config, bool roll_back_on_error) {
  return {"edit-config",
          nc_rpc_edit(Native(target), NC_RPC_EDIT_DFLTOP_UNKNOWN, NC_RPC_EDIT_TESTOPT_UNKNOWN,
                      roll_back_on_error ? NC_RPC_EDIT_ERROPT_ROLLBACK : NC_RPC_EDIT_ERROPT_UNKNOWN,
                      config.c_str(), NC_PARAMTYPE_DUP_AND_FREE)};
}

Rpc Rpc::Lock(Datastore target) { return {"lock", nc_rpc_lock(Native(target))}; }
Rpc Rpc::Unlock(Datastore target) { return {"unlock", nc_rpc_unlock(Native(target))}; }
Rpc Rpc::Commit() { return {"commit", nc_rpc_commit(0, 0, nullptr, nullptr, NC_PARAMTYPE_CONST)}; }
Rpc Rpc::Discard() { return {"discard-changes", nc_rpc_discard()}; }
Rpc Rpc::Kill(uint32_t session) { return {"kill-session", nc_rpc_kill(session)}; }

Rpc Rpc::Subscribe(const std::string& stream) {
  return {"create-subscription",
          nc_rpc_subscribe(stream.empty() ? nullptr : stream.c_str(), nullptr, nullptr, nullptr,
                           NC_PARAMTYPE_DUP_AND_FREE)};
}

Rpc Rpc::Other(const std::string& xml) {
  return {"rpc", nc_rpc_act_generic_xml(xml.c_str(), NC_PARAMTYPE_DUP_AND_FREE)};
}

Session::Session(std::unique_ptr<SshConnection> ssh, Duration timeout, const EventFd& stop)
    : ssh_(std::move(ssh)), timeout_(timeout), stop_(stop) {}

Session::~Session() {
  // Freeing sends <close-session>. The watchdog keeps the wait for its answer short.
  const Watchdog watchdog(socket(), std::chrono::milliseconds(500), nullptr);
  nc_session_free(session_, nullptr);
}

absl::StatusOr<std::unique_ptr<Session>> Session::Open(const Target& target, const EventFd& stop,
                                                       const Session* sibling) {
  StartLibraries();
  LP_ASSIGN_OR_RETURN(auto ssh, SshConnection::Open(target, stop));
  std::unique_ptr<Session> opened(new Session(std::move(ssh), target.timeout, stop));
  const Watchdog watchdog(opened->socket(), target.timeout, &stop);
  first_error.clear();
  LP_ASSIGN_OR_RETURN(opened->models_, sibling != nullptr ? sibling->models_ : NewModels());
  ly_ctx* models = opened->models_.get();
  opened->session_ = nc_connect_libssh(opened->ssh_->Release(), models);
  if (opened->session_ == nullptr) return opened->Failure(watchdog);
  if (ly_ctx_get_module_implemented(models, "notifications") == nullptr) {
    lys_parse_mem(models, kSubscriptionModule, LYS_IN_YANG, nullptr);
  }
  return opened;
}

absl::Status Session::Failure(const Watchdog& watchdog) const {
  if (watchdog.timed_out()) return absl::DeadlineExceededError("NETCONF: no answer came in time");
  if (stop_.is_set()) return absl::CancelledError("the device has been closed");
  return absl::UnavailableError(
      "NETCONF: " + (first_error.empty() ? "the session has ended" : Printable(first_error, 200)));
}

uint32_t Session::id() const { return nc_session_get_id(session_); }

bool Session::Offers(std::string_view capability) const {
  const std::string prefix = fmt::format("urn:ietf:params:netconf:capability:{}:", capability);
  return nc_session_cpblt(session_, prefix.c_str()) != nullptr;
}

std::optional<std::string> Session::RevisionOf(const std::string& module) const {
  const lys_module* loaded = ly_ctx_get_module_implemented(models_.get(), module.c_str());
  if (loaded != nullptr) return loaded->revision != nullptr ? loaded->revision : "";
  // A module that the device does not serve, or that does not compile, is still named in its
  // <hello>.
  for (const char* const* each = nc_session_get_cpblts(session_); *each != nullptr; ++each) {
    const std::string capability = std::string(*each) + "&";
    if (capability.find("module=" + module + "&") == std::string::npos) continue;
    const size_t at = capability.find("revision=");
    return at == std::string::npos ? "" : capability.substr(at + 9, 10);
  }
  return std::nullopt;
}

absl::Status Session::Send(const Rpc& rpc) {
  const Watchdog watchdog(socket(), timeout_, &stop_);
  first_error.clear();
  if (nc_send_rpc(session_, rpc.get(), -1, &message_id_) == NC_MSG_RPC) return absl::OkStatus();
  return Failure(watchdog);
}

absl::StatusOr<std::optional<Reply>> Session::TryReply(const Rpc& rpc, Time deadline) {
  const Watchdog watchdog(socket(), timeout_, &stop_, deadline);
  first_error.clear();
  lyd_node* envelope = nullptr;
  lyd_node* output = nullptr;
  NC_MSG_TYPE got = NC_MSG_NOTIF;
  // The library keeps a notification for later.
  while (got == NC_MSG_NOTIF) {
    got = nc_recv_reply(session_, rpc.get(), message_id_, 0, &envelope, &output);
  }
  Reply reply{.document = TakeXml(output)};
  NoteRefusal(rpc, TakeXml(envelope).first_child(), reply);
  if (got == NC_MSG_WOULDBLOCK) return std::nullopt;
  if (got != NC_MSG_REPLY || watchdog.timed_out()) return Failure(watchdog);
  return reply;
}

absl::StatusOr<std::optional<pugi::xml_document>> Session::TryNotification() {
  const Watchdog watchdog(socket(), timeout_, &stop_);
  first_error.clear();
  lyd_node* envelope = nullptr;
  lyd_node* content = nullptr;
  const NC_MSG_TYPE got = nc_recv_notif(session_, 0, &envelope, &content);
  lyd_free_all(envelope);
  pugi::xml_document notification = TakeXml(content);
  if (got == NC_MSG_WOULDBLOCK) return std::nullopt;
  if (got == NC_MSG_REPLY) return absl::UnavailableError("NETCONF: a reply came unasked");
  if (nc_session_get_status(session_) != NC_STATUS_RUNNING) return Failure(watchdog);
  if (got != NC_MSG_NOTIF) notification.reset();
  return notification;
}

}  // namespace lightpath::netconf
