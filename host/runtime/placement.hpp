/// Where an automatic context runs a job. All of that rule is here.
///
/// Data on a device stays there. Any other job goes to a device only if the part that kernels can
/// take would keep the CPU busy for longer than opening a device does. The rates are those of one
/// core; nothing here was measured on a GPU.
#pragma once

#include <cmath>

#include "admit/qap_bound.hpp"
#include "base/access.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

struct job_size {
  double kernel_seconds = 0;
  bool on_device = false;

  /// The host augments, so one linear problem, another objective or a transformation would spend
  /// more on copies than the kernels save.
  static job_size led_by_host(memory_space data) { return {0, data == memory_space::device}; }

  /// A problem gets one warp or block, so a few of them leave the device idle.
  static job_size linear_batch(const std::array<i64, 3>& extents, memory_space data, engine asked) {
    const bool fills = extents[0] >= 256 && asked != engine::covering;
    const double entries =
        static_cast<double>(extents[0]) * static_cast<double>(extents[1] * extents[2]);
    return {fills ? 1e-8 * entries : 0, data == memory_space::device};
  }

  /// The spectral bound runs on the host, and past n = 256 it is all that `automatic` does.
  static job_size qap_bound(int n, qap_method method, int level) {
    if (method == qap_method::spectral || (method == qap_method::automatic && level < 2 && n > 256))
      return {};
    if (method == qap_method::sdp || level == 2) return {2e-8 * std::pow(n, 6)};
    return {(method == qap_method::glb ? 2e-9 : 2.5e-7) * std::pow(n, 4)};
  }

  /// A proof takes seconds from n = 18 on. Past n = 256 the host's linear problems and swaps lead,
  /// until the products of dense matrices outgrow them.
  static job_size qap_search(int n, bool quick, bool sparse) {
    if (n > 256 || quick) return {sparse ? 0 : 1e-10 * std::pow(n, 3)};
    return {std::pow(3, std::min(n, 40) - 17)};
  }

  /// Only the root's ascent has kernels. A search spends nearly all its time on the host.
  static job_size multi_index(i64 cells, bool searches) {
    return {(searches ? 1e-7 : 6e-7) * static_cast<double>(cells)};
  }
};

inline const executor& executor_for(const context& on, job_size job) {
  constexpr double opening_seconds = 0.25;
  const executor& first = access::first_executor_of(on);
  return job.on_device || job.kernel_seconds > opening_seconds * first.threads() ? first.preferred()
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
