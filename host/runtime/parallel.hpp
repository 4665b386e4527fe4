/// Loops on several threads.
#pragma once

#include <functional>

#include "base/types.hpp"

namespace admit::detail {

inline constexpr int max_threads = 1024;

/// The cores that this process's affinity and control groups allow, or OMP_NUM_THREADS.
int default_threads();

/// Calls `work(first, last)` on ranges that together make up [0, count). `cost` is a rough number
/// of simple operations per item: jobs too small to repay a second thread stay on the caller's.
///
/// Each thread starts on its own part, the same in every call with the same count, so that its data
/// stays in its cache. One that finishes early helps the others. `throw_if_stopped` is called
/// before each range.
void parallel_for(int threads, i64 count, i64 cost, const std::function<void(i64, i64)>& work);

}  // namespace admit::detail
