// Windows and their plans as the store's values.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "control/engine/interface/window.h"

namespace lightpath::store {

std::string Encode(const engine::Window& window);
std::string Encode(const engine::WindowPlan& plan);

// These give nothing if the bytes cannot be understood.
std::optional<engine::Window> DecodeWindow(std::string_view bytes);
// A move over a link that is no longer in the network is loaded without its routes. The engine then
// finds the plan outdated.
std::shared_ptr<const engine::WindowPlan> DecodePlan(std::string_view bytes,
                                                     const std::shared_ptr<const Network>& network);

}  // namespace lightpath::store
