#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

void PrintCircuits(const google::protobuf::RepeatedPtrField<v1::Circuit>& circuits) {
  Table table({"NAME", "FROM", "TO", "GB/S", "PROTECTION", "STATE", "LIGHTPATHS"});
  for (const v1::Circuit& circuit : circuits) {
    table.Add(
        {circuit.name(), circuit.source(), DestinationOf(circuit),
         fmt::format("{}", circuit.rate_gbps()), NameOfClass(circuit.protection()),
         Words(v1::Circuit::State_Name(circuit.state())) + (circuit.exposed() ? ", exposed" : ""),
         Join(circuit.lightpaths())});
  }
  table.Print();
}

void PrintCircuit(const v1::Circuit& circuit) { PrintCircuits({&circuit, &circuit + 1}); }

absl::StatusOr<v1::ListCircuitsResponse> ListAll(const Client& client) {
  v1::ListCircuitsResponse all;
  v1::ListCircuitsRequest request;
  do {
    LP_ASSIGN_OR_RETURN(const auto page, client.Call(&Grooming::ListCircuits, request));
    all.mutable_circuits()->MergeFrom(page.circuits());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return all;
}

void AddCreateCircuit(Command& group, const Session& session) {
  struct Flags {
    v1::CreateCircuitRequest request;
    std::string protection = "shared";
    double rate_gbps = 0;
    bool one_way = false;
  };
  const auto flags = std::make_shared<Flags>();
  v1::Circuit& wanted = *flags->request.mutable_circuit();
  Command create =
      group.Subcommand("create", "Put a circuit on lightpaths, setting them up if need be");
  create.Text("name", "NAME", *wanted.mutable_name(), "Its name", Command::Need::kRequired);
  create.Text("source", "NODE", *wanted.mutable_source(), "Where it starts",
              Command::Need::kRequired);
  create.Text("destination", "NODE", *wanted.mutable_destination(), "Where it ends",
              Command::Need::kRequired);
  create.Number("--rate-gbps", "RATE", flags->rate_gbps, "What it carries (required)");
  create.Choice("--protection", ClassNames(), flags->protection, "The class of its lightpaths");
  create.Flag("--one-way", flags->one_way, "Carry traffic from the source only");
  create.Does([&session, flags, &wanted] {
    if (flags->rate_gbps == 0) return Invalid("--rate-gbps is required");
    wanted.set_rate_gbps(flags->rate_gbps);
    wanted.set_protection(ClassNamed(flags->protection));
    wanted.set_unidirectional(flags->one_way);
    return session.Show(session.Connect().Call(&Grooming::CreateCircuit, flags->request),
                        PrintCircuit);
  });
}

}  // namespace

void AddCircuitCommands(Command& program, const Session& session) {
  Command group = program.Subcommand("circuit", "Sub-wavelength circuits, groomed onto lightpaths");
  AddCreateCircuit(group, session);
  group.Subcommand("list", "List the circuits").Does([&session] {
    return session.Show(ListAll(session.Connect()),
                        [](const auto& list) { PrintCircuits(list.circuits()); });
  });

  AddNamed(group, "get", "Show a circuit", "The circuit", [&session](const std::string& name) {
    return session.Show(session.CallByName(&Grooming::GetCircuit, name), PrintCircuit);
  });

  const auto names = std::make_shared<std::vector<std::string>>();
  Command remove =
      group.Subcommand("delete", "Delete circuits, and the lightpaths that they leave empty");
  remove.Texts("names", "NAME", *names, "The circuits", Command::Need::kRequired);
  remove.Does([&session, names] { return session.DeleteEach(&Grooming::DeleteCircuit, *names); });
}

}  // namespace lightpath::programs
