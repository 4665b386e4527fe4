/// Each lane takes its own block (i, j). Those past n hold numbers that nothing uses.
#include "kernels/qap/subproblem.hpp"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/qap/subproblem.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

using int_tag = hn::RebindToSigned<float_tag>;
using ints = hn::Vec<int_tag>;

HWY_INLINE ints load_ints(const i32* from) { return hn::LoadU(int_tag(), from); }
HWY_INLINE void store_ints(ints value, i32* to) { hn::StoreU(value, int_tag(), to); }
HWY_INLINE ints splat_int(i32 value) { return hn::Set(int_tag(), value); }

/// What the duals leave of the pairs of the blocks (i, j) and so on, in one row k.
class row_reader {
 public:
  HWY_INLINE row_reader(const pair_array& node, const pair_duals& duals, int i, int j, int k)
      : pitch_(node.pitch),
        pairs_(node.pairs + node.at(i, k, 0) + j),
        v_(duals.v + node.at(0, i, 0) + j),
        mirror_u_(duals.u + node.at(0, k, i)),
        mirror_v_(duals.mirror_v + node.at(0, k, 0) + j),
        u_(load_ints(duals.u + node.at(0, i, k) + j)) {}

  HWY_INLINE ints operator[](i64 l) const {
    const ints taken =
        hn::Add(hn::Add(u_, splat_int(mirror_u_[l])),
                hn::Add(load_ints(v_ + l * pitch_), load_ints(mirror_v_ + l * pitch_)));
    return hn::Sub(load_ints(pairs_ + l * pitch_), taken);
  }

 private:
  i64 pitch_;
  const i32* pairs_;
  const i32* v_;
  const i32* mirror_u_;
  const i32* mirror_v_;
  ints u_;
};

}  // namespace

void copy_child(const pair_array& parent, int p, int q, const pair_array& child) {
  const int n = child.n;
  const i64 from_pitch = parent.pitch;
  const i64 to_pitch = child.pitch;
  for (int line = 0; line < n * n; ++line) {
    const int i = line / n;
    const int k = line % n;
    for (int j = 0; i != k && j < to_pitch; j += float_lanes) {
      const auto before = hn::Lt(hn::Iota(int_tag(), j), splat_int(q));
      const i32* from = parent.pairs + parent.at(skipping(i, p), skipping(k, p), 0) + j;
      i32* to = child.pairs + child.at(i, k, 0) + j;
      for (int l = 0; l < n; ++l) {
        const i32* row = from + (skipping(l, q)) * from_pitch;
        store_ints(hn::IfThenElse(before, load_ints(row), load_ints(row + 1)), to + l * to_pitch);
      }
    }
  }
}

/// The entries where l = j take part, which can only lower a minimum. They are too dear to matter.
void reduce(const pair_array& node, pair_duals duals, i32* new_u) {
  const i64 n = node.n;
  thread_local std::vector<i32> work;
  work.resize(2 * n * float_lanes);
  i32* halves = work.data();
  i32* minima = halves + n * float_lanes;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; j += float_lanes) {
      std::fill_n(minima, n * float_lanes, infinity<i32>);
      for (int k = 0; k < n; ++k) {
        const i64 at = node.at(0, i, k) + j;
        store_ints(splat_int(0), new_u + at);
        if (k == i) continue;
        const row_reader row(node, duals, i, j, k);
        ints least = splat_int(infinity<i32>);
        for (i64 l = 0; l < n; ++l) {
          const ints half = hn::ShiftRight<1>(row[l]);
          least = hn::Min(least, half);
          store_ints(half, halves + l * float_lanes);
        }
        store_ints(hn::Add(load_ints(duals.u + at), least), new_u + at);
        for (i64 l = 0; l < n * float_lanes; l += float_lanes)
          store_ints(hn::Min(load_ints(minima + l), hn::Sub(load_ints(halves + l), least)),
                     minima + l);
      }
      for (int l = 0; l < n; ++l) {
        i32* v = duals.v + node.at(0, i, l) + j;
        store_ints(hn::IfThenZeroElse(hn::Eq(hn::Iota(int_tag(), j), splat_int(l)),
                                      hn::Add(load_ints(v), load_ints(minima + l * float_lanes))),
                   v);
      }
    }
  }
}

void subtract(const pair_array& node, pair_duals duals) {
  const ints cap = splat_int(pair_array::cap);
  for (int line = 0, n = node.n; line < n * n; ++line) {
    for (int j = 0; line / n != line % n && j < n; j += float_lanes) {
      const row_reader row(node, duals, line / n, j, line % n);
      const ints columns = hn::Iota(int_tag(), j);
      const auto spare = hn::Gt(columns, splat_int(n - 1));
      i32* out = node.pairs + node.at(0, line, 0) + j;
      for (i64 l = 0, pitch = node.pitch; l < n; ++l)
        store_ints(
            hn::IfThenElse(hn::Or(spare, hn::Eq(columns, splat_int(l))), cap, hn::Min(row[l], cap)),
            out + l * pitch);
    }
  }
}

void weigh(const pair_array& node, const float* weights, float most, float* sums) {
  const i64 pitch = node.pitch;
  for (int i = 0, n = node.n; i < n; ++i) {
    for (int j = 0; j < n; j += float_lanes) {
      floats sum = splat(0);
      for (int k = 0; k < n; ++k) {
        const i32* row = node.pairs + node.at(i, k, 0) + j;
        floats part = splat(0);
        for (int l = 0; k != i && l < n; ++l) {
          const floats cost =
              hn::Min(hn::ConvertTo(float_tag(), load_ints(row + l * pitch)), splat(most));
          part = hn::MulAdd(hn::IfThenZeroElse(hn::Eq(hn::Iota(float_tag(), j), splat(l)), cost),
                            splat(weights[k * pitch + l]), part);
        }
        sum = hn::Add(sum, part);
      }
      hn::StoreU(sum, float_tag(), sums + i * pitch + j);
    }
  }
}

void convert(const pair_array& node, float scale, const rlt1_layout& layout, float* out) {
  const i64 run = layout.lanes;
  const i64 pitch = node.pitch;
  for (int line = 0, n = node.n; line < n * n; ++line) {
    for (int j = 0; line / n != line % n && j < layout.pitch;
         j += run < float_lanes ? 1 : float_lanes) {
      const i32* from = node.pairs + node.at(0, line, 0) + j;
      float* to = out + line / n * layout.cube_size() + layout.tiled(line % n, 0, j);
      for (i64 l = 0; run < float_lanes && l < n; ++l)
        to[l * run] = static_cast<float>(from[l * pitch]) * scale;
      for (i64 l = 0; run >= float_lanes && l < n; ++l)
        hn::StoreU(hn::Mul(hn::ConvertTo(float_tag(), load_ints(from + l * pitch)), splat(scale)),
                   float_tag(), to + l * run);
    }
  }
}

subproblem_kernels subproblem_table() { return {copy_child, reduce, subtract, weigh, convert}; }

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(subproblem_table);

subproblem_kernels subproblem_kernels::cpu() { return HWY_DYNAMIC_DISPATCH(subproblem_table)(); }

}  // namespace admit::detail
#endif
