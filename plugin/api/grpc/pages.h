// The page sizes and page tokens of the List methods.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>
#include <absl/strings/escaping.h>

#include "control/base/text.h"

namespace lightpath::api {

// Under the 4 MB that clients accept by default.
inline constexpr size_t kMaxPageBytes = 3 << 20;
// Marks a token as ours. What follows is the last name given, in base 64.
inline constexpr std::string_view kTokenPrefix = "after:";

inline std::string TokenFor(const std::string& name) {
  return name.empty() ? "" : std::string(kTokenPrefix) + absl::WebSafeBase64Escape(name);
}

struct PageWanted {
  std::string after;
  size_t size;
};

template <class Request>
absl::StatusOr<PageWanted> PageOf(const Request& request, std::string_view method) {
  constexpr int kDefaultSize = 500;
  constexpr int kMaxSize = 1000;
  if (request.page_size() < 0) return Invalid("page_size is {}", request.page_size());
  PageWanted page{
      "", static_cast<size_t>(request.page_size() == 0 ? kDefaultSize
                                                       : std::min(request.page_size(), kMaxSize))};
  const std::string& token = request.page_token();
  if (token.empty() ||
      (token.starts_with(kTokenPrefix) &&
       absl::WebSafeBase64Unescape(token.substr(kTokenPrefix.size()), &page.after))) {
    return page;
  }
  return Invalid("page_token {} did not come from {}", Quoted(token), method);
}

}  // namespace lightpath::api
