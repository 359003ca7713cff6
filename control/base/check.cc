#include "control/base/check.h"

#include <cstdio>
#include <cstdlib>

namespace lightpath {

void CheckFailed(const char* file, int line, const char* condition) {
  // The process ends whether or not this can be written.
  static_cast<void>(std::fprintf(stderr,
                                 "%s:%d: invariant violated: %s\nThis is a bug in Lightpath.\n",
                                 file, line, condition));
  std::abort();
}

}  // namespace lightpath
