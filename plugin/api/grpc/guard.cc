#include "plugin/api/grpc/guard.h"

#include <span>
#include <string>
#include <utility>
#include <vector>

#include <absl/strings/str_replace.h>
#include <google/protobuf/text_format.h>
#include <grpc/grpc_security.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/server_interceptor.h>

#include "control/base/mutex.h"
#include "control/base/text.h"
#include "hal/grpc/wire.h"
#include "plugin/api/grpc/methods.h"
#include "plugin/base/access/audit.h"

namespace lightpath::api {
namespace {

namespace hooks = grpc::experimental;

std::string_view ViewOf(const grpc_slice& slice) {
  return {reinterpret_cast<const char*>(GRPC_SLICE_START_PTR(slice)), GRPC_SLICE_LENGTH(slice)};
}

// gRPC's C++ credentials either never read their files again, or go on with whatever they find
// there. The C interface lets the gate decide.
//
// Written for gRPC 1.51.1. AddPortToServer is a private virtual method of ServerCredentials, and
// the interceptors below are experimental, so either may change in any release. After an upgrade,
// run tests/outside/security, which tries every method with every role.
class GateCredentials final : public grpc::ServerCredentials {
 public:
  explicit GateCredentials(std::shared_ptr<const Gate> gate) : gate_(std::move(gate)) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  // gRPC orders the accesses to a Port already, but in ways that ThreadSanitizer cannot see.
  static inline Mutex ports_mutex;
  struct Port {
    std::shared_ptr<const Gate> gate ABSL_GUARDED_BY(ports_mutex);
    std::shared_ptr<const TlsContents> served ABSL_GUARDED_BY(ports_mutex);
  };

  // The credentials own the port, and the listener owns them.
  Port* NewPort() const {
    const MutexLock lock(ports_mutex);
    return new Port{gate_};
  }

  static const Gate& GateOf(void* port) {
    const MutexLock lock(ports_mutex);
    return *static_cast<Port*>(port)->gate;
  }

  int AddPortToServer(const std::string& address, grpc_server* server) override {
    Port* port = NewPort();
    // A missing certificate is left to Admit, which can say what is wrong.
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            gate_->authenticates() ? GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY
                                   : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE,
            Fetch, port));
    grpc_server_credentials_set_auth_metadata_processor(
        credentials, {Admit, [](void* state) { delete static_cast<Port*>(state); }, port});
    const int number = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return number;
  }

  // Runs before each handshake.
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* state, grpc_ssl_server_certificate_config** config) {
    Port& port = *static_cast<Port*>(state);
    const std::shared_ptr<const TlsContents> tls = GateOf(state).tls();
    const MutexLock lock(ports_mutex);
    if (std::exchange(port.served, tls) == tls) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair pair{tls->key.c_str(), tls->certificate.c_str()};
    // gRPC insists on root certificates, even where no caller is asked for a certificate.
    const std::string& roots = tls->ca.empty() ? tls->certificate : tls->ca;
    *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  static void Admit(void* state, grpc_auth_context* context, const grpc_metadata* metadata,
                    size_t count, grpc_process_auth_metadata_done_cb done, void* call) {
    std::string_view path;
    for (const grpc_metadata& entry : std::span(metadata, count)) {
      if (ViewOf(entry.key) == ":path") path = ViewOf(entry.value);
    }
    // gRPC gives the caller's address only once a call is admitted.
    Identity identity{.peer = "the gRPC port"};
    auto names = grpc_auth_context_find_properties_by_name(context, GRPC_X509_CN_PROPERTY_NAME);
    if (const grpc_auth_property* name = grpc_auth_property_iterator_next(&names)) {
      identity.name.assign(name->value, name->value_length);
    }
    const absl::Status verdict =
        GateOf(state).Admit(identity, RuleFor(path).privilege, MethodName(path)).status();
    done(call, nullptr, 0, nullptr, 0, static_cast<grpc_status_code>(verdict.code()),
         verdict.ok() ? nullptr : MessageOf(verdict).c_str());
  }

  const std::shared_ptr<const Gate> gate_;
};

bool IsRemote(const grpc::ServerContextBase& context) { return context.peer().starts_with("ipv"); }

Identity IdentityOf(const grpc::ServerContextBase& context) {
  Identity identity{
      .peer = absl::StrReplaceAll(context.peer(),
                                  {{"ipv4:", ""}, {"ipv6:", ""}, {"%5B", "["}, {"%5D", "]"}})};
  if (const auto proof = context.auth_context()) {
    const auto names = proof->FindPropertyValues(GRPC_X509_CN_PROPERTY_NAME);
    if (!names.empty()) identity.name.assign(names[0].data(), names[0].size());
  }
  return identity;
}

class Auditor final : public hooks::Interceptor {
 public:
  explicit Auditor(hooks::ServerRpcInfo& call) : call_(call), method_(call.method()) {}

  // Runs once the response has been sent.
  ~Auditor() override {
    if (deferred_) AuditRequest(identity_, MethodName(method_), request_);
    if (!outcome_.ok()) AuditRefusal(identity_, MethodName(method_), outcome_);
  }

  void Intercept(hooks::InterceptorBatchMethods* batch) override {
    using Point = hooks::InterceptionHookPoints;
    if (batch->QueryInterceptionHookPoint(Point::POST_RECV_MESSAGE) &&
        IsRemote(*call_.server_context())) {
      Receive(static_cast<const google::protobuf::Message*>(batch->GetRecvMessage()));
    }
    if (batch->QueryInterceptionHookPoint(Point::PRE_SEND_STATUS) &&
        IsRemote(*call_.server_context())) {
      outcome_ = FromGrpc(batch->GetSendStatus());
    }
    batch->Proceed();
  }

 private:
  void Receive(const google::protobuf::Message* request) {
    identity_ = IdentityOf(*call_.server_context());
    if (request == nullptr) return;
    google::protobuf::TextFormat::Printer printer;
    printer.SetSingleLineMode(true);
    printer.SetUseUtf8StringEscaping(true);
    printer.SetUseShortRepeatedPrimitives(true);
    printer.PrintToString(*request, &request_);
    if (request_.ends_with(' ')) request_.pop_back();
    deferred_ = RuleFor(method_).audit == Audit::kAfter;
    if (!deferred_) AuditRequest(identity_, MethodName(method_), request_);
  }

  hooks::ServerRpcInfo& call_;
  const std::string method_;
  Identity identity_;
  std::string request_;
  bool deferred_ = false;
  absl::Status outcome_;
};

class AuditorFactory final : public hooks::ServerInterceptorFactoryInterface {
 public:
  hooks::Interceptor* CreateServerInterceptor(hooks::ServerRpcInfo* call) override {
    // An unknown method has no name here, and no handler.
    const std::string_view method = call->method() == nullptr ? "" : call->method();
    const bool audited = !method.empty() && RuleFor(method).audit != Audit::kNone &&
                         call->type() != hooks::ServerRpcInfo::Type::BIDI_STREAMING;
    return audited ? new Auditor(*call) : nullptr;
  }
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> CredentialsFor(const std::shared_ptr<const Gate>& gate) {
  if (!gate || !gate->tls()) return grpc::InsecureServerCredentials();
  return std::make_shared<GateCredentials>(gate);
}

std::string CallerOf(const grpc::ServerContext& context) {
  if (IsRemote(context)) return Printable(IdentityOf(context).ForEvents());
  const auto found = context.client_metadata().find(kCallerKey);
  return found == context.client_metadata().end()
             ? ""
             : Printable({found->second.data(), found->second.size()});
}

void AddAudit(grpc::ServerBuilder& builder) {
  std::vector<std::unique_ptr<hooks::ServerInterceptorFactoryInterface>> factories;
  factories.push_back(std::make_unique<AuditorFactory>());
  builder.experimental().SetInterceptorCreators(std::move(factories));
}

}  // namespace lightpath::api
