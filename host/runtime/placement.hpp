/// Where an automatic context runs a linear or multi-index job. A QAP's planner places each of its
/// stages by the same rule.
///
/// Data on a device stays there. Any other job goes to a device only if the part that kernels can
/// take would keep the CPU busy for longer than opening a device does. The work is estimated for
/// the CPU; nothing here was measured on a GPU.
#pragma once

#include <cmath>

#include "admit/common.hpp"
#include "admit/view.hpp"
#include "base/access.hpp"
#include "runtime/executor.hpp"
#include "runtime/machine.hpp"

namespace admit::detail {

struct job_size {
  double kernel_work = 0;
  bool on_device = false;

  /// The host augments, so one linear problem, another objective or a transformation would spend
  /// more on copies than the kernels save.
  static job_size led_by_host(memory_space data) { return {0, data == memory_space::device}; }

  /// A problem gets one warp or block, so a few of them leave the device idle.
  static job_size linear_batch(const std::array<i64, 3>& extents, memory_space data, engine asked) {
    const bool fills = extents[0] >= 256 && asked != engine::covering;
    const double entries =
        static_cast<double>(extents[0]) * static_cast<double>(extents[1] * extents[2]);
    return {fills ? 25 * entries : 0, data == memory_space::device};
  }

  /// Only the root's ascent has kernels. A search spends nearly all its time on the host.
  static job_size multi_index(i64 cells, bool searches) {
    return {(searches ? 250 : 1500) * static_cast<double>(cells)};
  }
};

inline const executor& executor_for(const context& on, job_size job) {
  const executor& first = access::first_executor_of(on);
  return job.on_device || job.kernel_work > device_opening_work * first.threads()
             ? first.preferred()
             : first;
}

/// Makes a result, or each of a batch, say where it ran.
template <class Result>
Result ran_on(const executor& on, Result result) {
  if constexpr (requires { result.backend; }) {
    result.backend = on.kind();
  } else {
    for (auto& each : result) each.backend = on.kind();
  }
  return result;
}

}  // namespace admit::detail
