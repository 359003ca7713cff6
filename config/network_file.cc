#include "config/network_file.h"

#include <utility>

#include "config/document.h"
#include "config/gnpy.h"
#include "config/message.h"
#include "config/network_message.h"
#include "config/text_file.h"
#include "control/network/status_macros.h"
#include "control/network/text.h"

namespace lightpath {
namespace {

absl::StatusOr<NetworkFile> ReadNative(const Value& document) {
  v1::Network message;
  LP_RETURN_IF_ERROR(ReadMessage(document, message));
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, SpecOf(message));
  return NetworkFile{std::move(spec), {}};
}

}  // namespace

absl::StatusOr<NetworkFile> ReadNetworkFile(const std::filesystem::path& file) {
  const absl::StatusOr<std::string> text = ReadTextFile(file);
  absl::StatusOr<NetworkFile> network = text.ok() ? ParseNetwork(*text) : text.status();
  LP_RETURN_IF_ERROR(Within(Printable(file.string()), network.status()));
  return network;
}

absl::StatusOr<NetworkFile> ParseNetwork(const std::string& text) {
  LP_ASSIGN_OR_RETURN(const Value document, ParseDocument(text));
  LP_ASSIGN_OR_RETURN(NetworkFile file,
                      IsGnpy(document) ? ReadGnpy(document) : ReadNative(document));
  LP_RETURN_IF_ERROR(Network::Build(file.spec).status());
  return file;
}

}  // namespace lightpath
