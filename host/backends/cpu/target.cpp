#include <hwy/highway.h>

#include "runtime/executor.hpp"

namespace admit::detail {

std::string simd_target_name() {
  const i64 usable = hwy::SupportedTargets() & HWY_TARGETS;
  return hwy::TargetName(usable & -usable);  // Lower bits are better targets.
}

}  // namespace admit::detail
