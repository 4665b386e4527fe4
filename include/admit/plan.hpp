/// What a QAP's bound or search did, stage by stage.
#pragma once

#include <optional>
#include <string>

#include "admit/common.hpp"
#include "admit/context.hpp"

namespace admit {

/// One stage of the plan. The library may gain stages, so do not rely on the set of their names.
struct stage_report {
  std::string name{};
  bool ran = false;
  /// Why it was left out. For one that ran, why it was shrunk or moved to the host, if it was.
  std::string reason{};
  admit::backend backend = admit::backend::cpu;
  double seconds = 0;
  /// The best values after it, if there were any.
  std::optional<number> bound{};
  std::optional<number> objective{};
  /// By how much it improved them. There is no gain for the first value of either.
  std::optional<number> bound_gain{};
  std::optional<number> objective_gain{};
};

}  // namespace admit
