#include "plugin/base/access/tls.h"
#include "plugin/programs/common/client_flags.h"
#include "plugin/programs/ctl/session.h"

int main(int argc, char** argv) {
  lightpath::programs::Session session;
  lightpath::programs::Program program("lightpathctl", "The operator's client for lightpathd.");
  program.TakesSettings();
  std::string servers = "127.0.0.1:7400";
  program.Text("--server", "HOST:PORT,...", servers,
               "The daemon; or several, of which the leader is found");
  program.Span("--timeout", session.timeout, "Stop waiting for an answer after this long");
  program.Flag("--json", session.json, "Print JSON in place of tables");
  lightpath::programs::AddClientTlsFlags(program, "", session.tls, "the daemon or agent");
  program.Before([&] {
    LP_ASSIGN_OR_RETURN(session.servers, lightpath::programs::ParseAddresses("--server", servers));
    return lightpath::CheckClientTls(session.tls, "");
  });
  lightpath::programs::AddLightpathCommands(program, session);
  lightpath::programs::AddOperationsCommands(program, session);
  lightpath::programs::AddCircuitCommands(program, session);
  lightpath::programs::AddApplyCommand(program, session);
  lightpath::programs::AddNetworkCommands(program, session);
  lightpath::programs::AddWindowCommands(program, session);
  lightpath::programs::AddDaemonCommands(program, session);
  lightpath::programs::AddDeviceCommands(program, session);
  lightpath::programs::AddEmulatorCommands(program, session);
  return program.Run(argc, argv);
}
