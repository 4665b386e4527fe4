/// Highway exports plain functions, not templates. So each instruction set returns its kernels for
/// all cost types at once.
#pragma once

#include <tuple>

#include "base/types.hpp"

namespace admit::detail {

template <template <class> class Kernels>
using for_all_costs = std::tuple<Kernels<i32>, Kernels<i64>, Kernels<float>, Kernels<double>>;

}  // namespace admit::detail
