#include "plugin/api/grpc/methods.h"

#include <algorithm>
#include <array>

namespace lightpath::api {
namespace {

constexpr auto kReadOnly = std::to_array<std::string_view>({
    "/grpc.health.v1.Health/Check",
    "/grpc.health.v1.Health/Watch",
    "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
    "/lightpath.v1.AgentService/WatchAlarms",
    "/lightpath.v1.CircuitService/GetCircuit",
    "/lightpath.v1.CircuitService/ListCircuits",
    "/lightpath.v1.EmulatorService/TraceLight",
    "/lightpath.v1.EventService/WatchEvents",
    "/lightpath.v1.LightpathService/GetLightpath",
    "/lightpath.v1.LightpathService/ListLightpaths",
    "/lightpath.v1.MaintenanceService/GetWindow",
    "/lightpath.v1.MaintenanceService/GetWindowSpectrum",
    "/lightpath.v1.MaintenanceService/ListMoves",
    "/lightpath.v1.MaintenanceService/ListWindows",
    "/lightpath.v1.NetworkService/GetNetwork",
    "/lightpath.v1.NetworkService/WhatIf",
    "/lightpath.v1.OperationsService/GetAvailability",
    "/lightpath.v1.OperationsService/ListAlarms",
    "/lightpath.v1.OperationsService/ListHistory",
    "/lightpath.v1.OperationsService/PreviewChange",
    "/lightpath.v1.OperationsService/PreviewLightpaths",
    "/lightpath.v1.TransponderService/WatchReceivers",
});

}  // namespace

MethodRule RuleFor(std::string_view path) {
  if (std::ranges::find(kReadOnly, path) != kReadOnly.end()) {
    return {Privilege::kViewer, Audit::kNone};
  }
  if (path == "/lightpath.v1.NetworkService/ReportLinkState") {
    return {Privilege::kFaultReporter, Audit::kAfter};
  }
  // An agent keeps no audit log, since the daemon has logged who caused each batch. Even a read
  // needs an operator, because it advances the sequence number by which the agent rejects late
  // calls.
  if (path.starts_with("/lightpath.v1.AgentService/") ||
      path.starts_with("/lightpath.v1.TransponderService/")) {
    return {Privilege::kOperator, Audit::kNone};
  }
  return {};
}

}  // namespace lightpath::api
