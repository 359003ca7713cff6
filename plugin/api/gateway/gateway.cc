#include "plugin/api/gateway/gateway.h"

#include <functional>
#include <memory>
#include <utility>

#include <google/protobuf/descriptor.h>
#include <grpcpp/channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "config/document.h"
#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/grpc/refusals.h"
#include "plugin/api/grpc/guard.h"
#include "plugin/api/grpc/methods.h"

namespace lightpath::api {
namespace {

using google::protobuf::Message;

constexpr auto kPollInterval = std::chrono::milliseconds(250);
// A quiet stream gets an empty line now and then, so that a client can tell it from a dead one.
constexpr int kPollsPerEmptyLine = 20;

std::shared_ptr<Message> NewMessage(const google::protobuf::Descriptor& type) {
  return std::shared_ptr<Message>(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(&type)->New());
}

std::string PathOf(const google::protobuf::MethodDescriptor& method) {
  return fmt::format("/{}/{}", method.service()->full_name(), method.name());
}

// Calls the method, and passes each response to `visit`, or null after each kPollInterval without
// one. The call is cancelled once `visit` returns false.
absl::Status Call(const std::shared_ptr<grpc::Channel>& channel,
                  const google::protobuf::MethodDescriptor& method, const Message& request,
                  const std::string& caller, const std::function<bool(const Message*)>& visit) {
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  context.AddMetadata(kCallerKey, caller);
  const auto completes = [&] {
    void* tag = nullptr;
    bool ok = false;
    while (queue.AsyncNext(&tag, &ok, std::chrono::system_clock::now() + kPollInterval) ==
           grpc::CompletionQueue::TIMEOUT) {
      if (!visit(nullptr)) context.TryCancel();
    }
    return ok;
  };
  const std::string path = PathOf(method);
  const auto call =
      grpc::TemplatedGenericStub<Message, Message>(channel).PrepareCall(&context, path, &queue);
  call->StartCall(&queue);
  if (completes()) {
    call->WriteLast(request, {}, &queue);
    completes();
    const std::shared_ptr<Message> response = NewMessage(*method.output_type());
    for (call->Read(response.get(), &queue); completes(); call->Read(response.get(), &queue)) {
      if (!visit(response.get())) context.TryCancel();
    }
  }
  grpc::Status status;
  call->Finish(&status, &queue);
  completes();
  return FromGrpc(status, context);
}

HttpResponse Explain(int http_status, const absl::Status& why) {
  if (!why.GetPayload(kRefusalKey)) return JsonError(http_status, why);
  std::string refusal = ToJson(RefusalIn(why), JsonLayout::kOneLine);
  refusal.pop_back();
  return JsonErrorWith(http_status, why, ",\"refusal\":" + refusal);
}

absl::StatusOr<HttpResponse> Respond(const std::shared_ptr<grpc::Channel>& channel,
                                     const google::protobuf::MethodDescriptor& method,
                                     const HttpRequest& http) {
  const std::string caller = http.identity.ForEvents();
  const std::shared_ptr<Message> request = NewMessage(*method.input_type());
  LP_ASSIGN_OR_RETURN(const Value document, ParseJson(http.body));
  LP_RETURN_IF_ERROR(ReadMessage(document, *request));
  if (!method.server_streaming()) {
    HttpResponse response{.content_type = "application/json"};
    LP_RETURN_IF_ERROR(Call(channel, method, *request, caller, [&](const Message* message) {
      if (message != nullptr) response.body = ToJson(*message, JsonLayout::kOneLine);
      return true;
    }));
    return response;
  }
  const auto stream = [channel, &method, request, caller](const HttpResponse::Write& write) {
    int polls = 0;
    const absl::Status status =
        Call(channel, method, *request, caller, [&](const Message* message) {
          if (message == nullptr) return write(++polls % kPollsPerEmptyLine == 0 ? "\n" : "");
          std::string json = ToJson(*message, JsonLayout::kOneLine);
          json.back() = '}';
          return write("{\"result\":" + json + "\n");
        });
    if (!status.ok()) write(Explain(0, status).body);
  };
  return HttpResponse{.content_type = "application/x-ndjson", .stream = stream};
}

}  // namespace

std::vector<HttpRoute> GatewayRoutes(Server& server) {
  const std::shared_ptr<grpc::Channel> channel = server.Connect();
  std::vector<HttpRoute> routes;
  for (const std::string& name : server.services()) {
    const auto& service =
        *google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(name);
    for (int i = 0; i < service.method_count(); ++i) {
      const auto* method = service.method(i);
      const MethodRule rule = RuleFor(PathOf(*method));
      routes.push_back({"POST", "/api" + PathOf(*method), rule.privilege, rule.audit,
                        [channel, method](const HttpRequest& request) {
                          return Respond(channel, *method, request);
                        },
                        Explain});
    }
  }
  return routes;
}

}  // namespace lightpath::api
