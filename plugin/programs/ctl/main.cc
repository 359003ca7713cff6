#include "plugin/base/access/tls.h"
#include "plugin/programs/common/client_flags.h"
#include "plugin/programs/ctl/session.h"

int main(int argc, char** argv) {
  lightpath::Session session;
  lightpath::Program program("lightpathctl", "The operator's client for lightpathd.");
  program.TakesSettings();
  std::string servers = "127.0.0.1:7400";
  program.Text("--server", "HOST:PORT,...", servers,
               "The daemon; or several, of which the leader is found");
  program.Span("--timeout", session.timeout, "Stop waiting for an answer after this long");
  program.Flag("--json", session.json, "Print JSON in place of tables");
  lightpath::AddClientTlsFlags(program, "", session.tls, "the daemon or agent");
  program.Before([&] {
    LP_ASSIGN_OR_RETURN(session.servers, lightpath::ParseAddresses("--server", servers));
    return lightpath::CheckClientTls(session.tls, "");
  });
  lightpath::AddLightpathCommands(program, session);
  lightpath::AddCircuitCommands(program, session);
  lightpath::AddApplyCommand(program, session);
  lightpath::AddNetworkCommands(program, session);
  lightpath::AddWindowCommands(program, session);
  lightpath::AddDaemonCommands(program, session);
  lightpath::AddDeviceCommands(program, session);
  lightpath::AddEmulatorCommands(program, session);
  return program.Run(argc, argv);
}
