#include "solvers/qap/bounds/rlt1_rounds.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/kernel.hpp"
#include "solvers/ascent/cooling.hpp"

namespace admit::detail {
namespace {

/// A host thread takes this many entries between two chances to abandon the round.
constexpr i64 entries_per_slice = i64{1} << 28;

}  // namespace

rlt1_rounds::rlt1_rounds(const executor& on, const fixed_costs& costs)
    : on_(on), kernels_(kernels_for<rlt1_kernels>(on)), values_(on, history) {
  const auto layout = rlt1_layout::of(costs.n(), kernels_.lanes);
  const float_costs floats = to_floats(on, costs, layout);
  unit_ = floats.unit;
  row_offsets_ = buffer<double>(on, floats.row_offsets);
  column_offsets_ = buffer<double>(on, floats.column_offsets);
  values_.clear();

  state_ = {layout,
            floats.terms,
            uploaded(floats.flows),
            uploaded(floats.distances),
            uploaded(floats.pairs),
            uploaded(floats.leaders)};
  rlt1_state& s = state_;
  for (float** cube : {&s.u, &s.v, &s.last_u, &s.last_v, &s.mirror_u, &s.mirror_v}) {
    *cube = zeroed(layout.cube_size());
  }
  s.scratch = zeroed(kernels_.needs_scratch ? layout.cube_size() : 0);
  s.raised = zeroed(layout.square_size());
  s.alpha = zeroed(layout.pitch);
  s.beta = zeroed(layout.pitch);
  kernels_.mask(on, {layout.n, layout.pitch}, {state_});
}

memory_need rlt1_rounds::memory(const executor& on, int n, bool dense) {
  const auto kernels = kernels_for<rlt1_kernels>(on);
  const auto cube = static_cast<double>(rlt1_layout::of(n, kernels.lanes).cube_size());
  const double pairs = dense ? n * cube * sizeof(float) : 0;
  return {pairs, pairs + (kernels.needs_scratch ? 7 : 6) * cube * sizeof(float)};
}

float* rlt1_rounds::zeroed(i64 size) {
  arrays_.emplace_back(on_, size).clear();
  return arrays_.back().data();
}

const float* rlt1_rounds::uploaded(const std::vector<float>& values) {
  return arrays_.emplace_back(on_, values).data();
}

bool rlt1_rounds::run(float temperature, const std::function<bool()>& abandon) {
  const int n = state_.n;
  const i64 per_thread = std::max<i64>(entries_per_slice / state_.cube_size(), 1);
  const int slice = !on_.traits().shares_host_memory
                        ? n
                        : static_cast<int>(std::min<i64>(per_thread * on_.threads(), n));
  for (int first = 0; first < n; first += slice) {
    if (first > 0 && abandon && abandon()) return false;
    kernels_.reduce_blocks(on_, state_, temperature, first, std::min(first + slice, n));
  }
  // A leader stands for n - 1 entries, so it is that much warmer.
  kernels_.reduce_leaders(on_, state_, temperature * static_cast<float>(n - 1),
                          values_.data() + rounds_ % history);
  kernels_.advance(on_, state_, momentum_after(rounds_++));
  return true;
}

void rlt1_rounds::propose(const exact_duals& duals) const {
  kernels_.round_duals(on_, {i64{state_.n} * state_.n, 4 * i64{state_.n}},
                       {state_, duals, unit_, row_offsets_.data(), column_offsets_.data()});
}

}  // namespace admit::detail
