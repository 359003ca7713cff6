#pragma once

#include <utility>

#include <absl/status/status.h>
#include <absl/status/statusor.h>

// Returns the status of `expression` from the enclosing function unless it is OK.
#define LP_RETURN_IF_ERROR(expression)                            \
  do {                                                            \
    if (absl::Status lp_status = (expression); !lp_status.ok()) { \
      return lp_status;                                           \
    }                                                             \
  } while (false)

// Moves the value of a StatusOr into `target`, which may be a declaration, or returns its error.
#define LP_ASSIGN_OR_RETURN(target, expression) \
  LP_ASSIGN_OR_RETURN_AS(LP_JOIN(lp_result_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot stand in parentheses.
#define LP_ASSIGN_OR_RETURN_AS(result, target, expression) \
  auto result = (expression);                              \
  if (!result.ok()) return std::move(result).status();     \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define LP_JOIN(a, b) LP_JOIN_TOKENS(a, b)
#define LP_JOIN_TOKENS(a, b) a##b
