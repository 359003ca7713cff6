// Converts the engine's views to the library's public status types.
#pragma once

#include <absl/status/statusor.h>

#include "control/engine/interface/messages.h"
#include "lightpath/status.h"

namespace lightpath {

LightpathStatus Publish(const engine::LightpathView& view);
WindowStatus Publish(const engine::Window& window);
ChangePreview Publish(const engine::ChangeView& view);

template <class View>
auto Publish(const absl::StatusOr<View>& view) -> absl::StatusOr<decltype(Publish(*view))> {
  if (!view.ok()) return view.status();
  return Publish(*view);
}

}  // namespace lightpath
