#include <algorithm>
#include <memory>
#include <type_traits>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/ctl/lightpath_tables.h"
#include "plugin/programs/ctl/request_flags.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

using Need = Command::Need;

struct CreateFlags {
  std::string name, source, destination, source_port, destination_port;
  bool one_way = false, dry_run = false, no_wait = false, wait_for_room = false;
  std::vector<std::string> route, backup;
  RequestFlags request{.protection = "shared"};

  absl::StatusOr<v1::CreateLightpathRequest> Message() const {
    v1::CreateLightpathRequest message;
    message.set_no_wait(no_wait);
    message.mutable_working_path()->Assign(route.begin(), route.end());
    message.mutable_backup_path()->Assign(backup.begin(), backup.end());
    v1::Lightpath& wanted = *message.mutable_lightpath() = request.Message();
    wanted.set_name(name);
    wanted.set_source(source);
    wanted.set_destination(destination);
    wanted.set_source_port(source_port);
    wanted.set_destination_port(destination_port);
    wanted.set_unidirectional(one_way);
    wanted.set_wait_for_room(wait_for_room);
    LP_RETURN_IF_ERROR(ReadLabels(request.labels, BareKeys::kRefuse, *wanted.mutable_labels()));
    return message;
  }
};

absl::Status Create(const Session& session, const CreateFlags& flags) {
  absl::StatusOr<v1::CreateLightpathRequest> request = flags.Message();
  if (!request.ok()) return session.Fail(request.status());
  const Client daemon = session.Connect();
  if (!flags.dry_run)
    return session.Show(daemon.Call(&Lightpaths::CreateLightpath, *request), PrintOne);

  // A viewer may make this call. A daemon of an earlier release has only the other.
  v1::PreviewChangeRequest question;
  *question.mutable_create() = *request;
  const absl::StatusOr<v1::ChangePreview> preview =
      daemon.Call(&Operations::PreviewChange, question);
  absl::StatusOr<v1::Lightpath> made =
      preview.ok() ? absl::StatusOr<v1::Lightpath>(preview->after()) : preview.status();
  request->set_dry_run(true);
  if (absl::IsUnimplemented(made.status()))
    made = daemon.Call(&Lightpaths::CreateLightpath, *request);
  return session.Show(made, [](const v1::Lightpath& shown) {
    const bool is_delayed =
        shown.state() == v1::Lightpath::WAITING || shown.state() == v1::Lightpath::BOOKED;
    PrintLightpath(shown, shown.state() == v1::Lightpath::PROVISIONING
                              ? "not created (dry run)"
                              : StateOf(shown) + (is_delayed ? " (dry run)" : ""));
  });
}

void AddCreate(Command& program, const Session& session) {
  const auto flags = std::make_shared<CreateFlags>();
  Command create = program.Subcommand("create", "Provision a lightpath");
  create.Text("name", "NAME", flags->name, "Its name", Need::kRequired);
  create.Text("source", "NODE", flags->source, "Where it starts", Need::kRequired);
  create.Text("destination", "NODE", flags->destination, "Where it ends", Need::kRequired);
  flags->request.AddTo(create);
  create.Flag("--one-way", flags->one_way, "Carry light from the source only");
  create.Text("--source-port", "PORT", flags->source_port, "Its add/drop port at the source");
  create.Text("--destination-port", "PORT", flags->destination_port, "And at the destination");
  create.Texts("--route", "NAME", flags->route,
               "The next link or node of an explicit working route");
  create.Texts("--backup-route", "NAME", flags->backup, "The same for its backup");
  create.Flag("--wait-for-room", flags->wait_for_room,
              "If no spectrum is free, queue it until some is");
  create.Flag("--dry-run", flags->dry_run, "Show what it would get, and change nothing");
  create.Flag("--no-wait", flags->no_wait, "Return once it is stored, before it is lit");
  create.Does([&session, flags] { return Create(session, *flags); });
}

struct UpdateFlags {
  std::string name, new_name;
  std::vector<std::string> clear, unlabel;
  bool allow_move = false, dry_run = false;
  RequestFlags request;

  absl::StatusOr<v1::UpdateLightpathRequest> Message(const Command& command) const {
    v1::UpdateLightpathRequest message;
    message.set_name(name);
    message.set_allow_move(allow_move);
    *message.mutable_lightpath() = request.Message();
    message.mutable_lightpath()->set_name(new_name);
    if (command.Given("--rename")) message.add_fields("name");
    const auto& fields = RequestFlags::Fields();
    for (const std::string& option : clear) {
      const auto found =
          std::ranges::find(fields, option, [](const auto& field) { return field.first; });
      if (found == fields.end() || option == "protection")
        return Invalid("--clear: {} is not an option that can be cleared, such as pin or via",
                       Quoted(option));
      if (command.Given("--" + option)) return Invalid("--{} is both given and cleared", option);
      message.add_fields(found->second);
    }
    for (const auto& [option, field] : fields) {
      if (command.Given("--" + option)) message.add_fields(field);
    }
    message.mutable_remove_labels()->Assign(unlabel.begin(), unlabel.end());
    LP_RETURN_IF_ERROR(
        ReadLabels(request.labels, BareKeys::kRefuse, *message.mutable_set_labels()));
    return message;
  }
};

void AddUpdate(Command& program, const Session& session) {
  const auto flags = std::make_shared<UpdateFlags>();
  Command update =
      program.Subcommand("update", "Change a live lightpath; what is not named stays as it is");
  update.Text("name", "NAME", flags->name, "The lightpath", Need::kRequired);
  update.Text("--rename", "NAME", flags->new_name, "Its new name");
  flags->request.AddTo(update);
  update.Texts("--remove-label", "KEY", flags->unlabel, "A label to take off");
  update.Texts("--clear", "OPTION", flags->clear,
               "Put an option back to its default, such as pin or via");
  update.Flag("--allow-move", flags->allow_move,
              "Move the traffic if its working route does not suit the change");
  update.Flag("--dry-run", flags->dry_run, "Show the effect, and change nothing");
  update.Does([&session, flags, update] {
    const absl::StatusOr<v1::UpdateLightpathRequest> request = flags->Message(update);
    if (!request.ok()) return session.Fail(request.status());
    if (!flags->dry_run)
      return session.Show(session.Connect().Call(&Lightpaths::UpdateLightpath, *request), PrintOne);
    v1::PreviewChangeRequest question;
    *question.mutable_update() = *request;
    return session.Show(session.Connect().Call(&Operations::PreviewChange, question), PrintPreview);
  });
}

void AddReroute(Command& program, const Session& session) {
  struct Flags {
    ElementFlags avoid;
    bool dry_run = false;
  };
  const auto flags = std::make_shared<Flags>();
  Command reroute =
      AddNamed(program, "reroute", "Choose a lightpath's routes afresh", "The lightpath",
               [&session, flags](const std::string& name) {
                 v1::PreviewChangeRequest question;
                 v1::RerouteLightpathRequest& request = *question.mutable_reroute();
                 request.set_name(name);
                 *request.mutable_avoid() = flags->avoid.Message();
                 if (flags->dry_run)
                   return session.Show(session.Connect().Call(&Operations::PreviewChange, question),
                                       PrintPreview);
                 return session.Show(session.Connect().Call(&Lightpaths::RerouteLightpath, request),
                                     PrintOne);
               });
  flags->avoid.AddTo(reroute, "avoid-", "to keep off, this time");
  reroute.Flag("--dry-run", flags->dry_run, "Show the effect, and change nothing");
}

// A command that sends a lightpath's name and prints the lightpath.
template <class Request>
Command AddByName(Command& program, const Session& session, const std::string& verb,
                  const std::string& help,
                  grpc::Status (Lightpaths::*method)(grpc::ClientContext*, const Request&,
                                                     v1::Lightpath*),
                  std::type_identity_t<std::function<void(Request&)>> complete = nullptr) {
  return AddNamed(program, verb, help, "The lightpath",
                  [&session, method, complete = std::move(complete)](const std::string& name) {
                    Request request;
                    request.set_name(name);
                    if (complete) complete(request);
                    return session.Show(session.Connect().Call(method, request), PrintOne);
                  });
}

void AddList(Command& program, const Session& session) {
  struct Flags {
    bool exposed = false, csv = false;
    std::string link, node, state, protection;
    std::vector<std::string> labels;
  };
  // In the order of v1::Lightpath::State, from 1.
  static const std::vector<std::string> states = {"provisioning", "up",      "down",
                                                  "deleting",     "waiting", "booked"};
  const auto flags = std::make_shared<Flags>();
  Command list = program.Subcommand("list", "List the lightpaths that meet every filter");
  list.Flag("--exposed", flags->exposed, "Only those that lack protection or signal quality");
  list.Text("--link", "LINK", flags->link, "Only those on this link, idle backups included");
  list.Text("--node", "NODE", flags->node, "Only those at or through this node");
  list.Choice("--state", states, flags->state, "Only those in this state");
  list.Choice("--protection", ClassNames(), flags->protection, "Only those of this class");
  list.Texts("--label", "KEY=VALUE", flags->labels,
             "Only those with this label; a key alone matches any value");
  list.Flag("--csv", flags->csv, "Print CSV, with more columns");
  list.Does([&session, flags] {
    v1::ListLightpathsRequest request;
    request.set_exposed_only(flags->exposed);
    request.set_link(flags->link);
    request.set_node(flags->node);
    if (!flags->state.empty())
      request.set_state(static_cast<v1::Lightpath::State>(std::ranges::find(states, flags->state) -
                                                          states.begin() + 1));
    if (!flags->protection.empty()) request.set_protection(ClassNamed(flags->protection));
    LP_RETURN_IF_ERROR(
        session.Fail(ReadLabels(flags->labels, BareKeys::kAllow, *request.mutable_labels())));
    return session.Show(session.Connect().ListAll(request),
                        flags->csv ? PrintListAsCsv : PrintList);
  });
}

void AddLockout(Command& program, const Session& session) {
  struct Flags {
    bool clear = false, allow_outage = false;
  };
  const auto flags = std::make_shared<Flags>();
  Command lockout =
      AddByName(program, session, "lockout",
                "Lock a lightpath out of protection: it stays on its working route",
                &Lightpaths::LockOutLightpath, [flags](v1::LockOutLightpathRequest& request) {
                  request.set_clear(flags->clear);
                  request.set_allow_outage(flags->allow_outage);
                });
  lockout.Flag("--clear", flags->clear, "End the lockout");
  lockout.Flag("--allow-outage", flags->allow_outage, "Even if its working route is down");
}

void AddDelete(Command& program, const Session& session) {
  const auto names = std::make_shared<std::vector<std::string>>();
  Command remove = program.Subcommand("delete", "Delete lightpaths, stopping at the first error");
  remove.Texts("names", "NAME", *names, "The lightpaths", Need::kRequired);
  remove.Does(
      [&session, names] { return session.DeleteEach(&Lightpaths::DeleteLightpath, *names); });
}

}  // namespace

void AddLightpathCommands(Command& program, const Session& session) {
  AddCreate(program, session);
  AddByName(program, session, "get", "Show a lightpath", &Lightpaths::GetLightpath);
  AddList(program, session);
  AddDelete(program, session);
  AddUpdate(program, session);
  const auto force = std::make_shared<bool>();
  AddByName(program, session, "switch",
            "Switch a lightpath to its backup by hand, and keep it there",
            &Lightpaths::SwitchLightpath,
            [force](v1::SwitchLightpathRequest& request) { request.set_force(*force); })
      .Flag("--force", *force, "A forced switch, which only a failure of the backup ends");
  AddByName(program, session, "revert", "Revert a lightpath to its working route now",
            &Lightpaths::RevertLightpath);
  AddLockout(program, session);
  AddReroute(program, session);
}

}  // namespace lightpath::programs
