/// Kernels over the cells of an axial or planar problem.
///
/// A reduction by classes takes two passes, so that the array is always read along its lines. The
/// first gives partial results: one for each line if the class stays the same along it, else one
/// for each group of lines and last index. The second merges those of a class.
#pragma once

#include <array>
#include <cmath>

#include "kernels/kernel.hpp"
#include "model/partitions.hpp"

namespace admit::detail {

/// Float lines are padded to a multiple of this with a huge cost, and duals by as many zeros.
inline constexpr int float_padding = 16;
ADMIT_HOST_DEVICE constexpr int pitch_of(int length) {
  return static_cast<int>(round_up(length, float_padding));
}

/// The duals of a line's cells.
template <class T>
struct line_duals {
  ADMIT_HOST_DEVICE line_duals(const partitions& layout, u32 line, const T* duals) {
    layout.for_each_class(line, [&](int part, int one) {
      if (!layout.counts_up(part)) {
        common += duals[one];
      } else if (layout.planar && part == 2) {
        second = duals + one;
      } else {
        first = duals + one;
      }
    });
  }
  ADMIT_HOST_DEVICE T operator[](int l) const {
    return common + first[l] + (second ? second[l] : 0);
  }

  T common = 0;
  const T* first = nullptr;
  const T* second = nullptr;
};

/// How one partition's partial results lie.
struct class_pass {
  class_pass(const partitions& cells, int part)
      : layout(cells),
        across(layout.counts_up(part)),
        classes(layout.classes(part)),
        first_class(layout.starts[part]) {
    if (across) {
      members = layout.extents[layout.parts - 2];
      groups = layout.lines / members;
      member_step = layout.planar && part == 2 ? members : 1;
      group_step = member_step == 1 ? members : 1;
    }
    if (layout.planar) return;
    for (int axis = 0; axis + 1 < layout.parts; ++axis)
      (axis < part ? outer : inner) *= axis == part ? 1 : layout.extents[axis];
    if (across) outer = groups;
  }

  [[nodiscard]] i64 size() const {
    return across ? i64{groups} * pitch_of(layout.length) : layout.lines;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE int line(int group, int member) const {
    return group * group_step + member * member_step;
  }

  /// Calls `visit(place)` for the partial results of a class.
  template <class Visit>
  ADMIT_HOST_DEVICE void for_each_partial(int one, Visit visit) const {
    const int pitch = pitch_of(layout.length);
    for (i64 first = 0; first < outer; ++first) {
      if (across) visit((first + one / layout.length) * pitch + one % layout.length);
      for (int at = 0; !across && at < inner; ++at) visit((first * classes + one) * inner + at);
    }
  }

  partitions layout;
  bool across;
  int classes;
  int first_class;
  int groups = 0;
  int members = 0;
  int group_step = 0;
  int member_step = 0;
  int outer = 1;
  int inner = 1;
};

/// The least cost, less some duals. With very negative ones on a cover it is the least uncovered
/// cost.
struct least_cost {
  using value = i64;
  static constexpr value neutral = infinity<i64>;
  static ADMIT_HOST_DEVICE value merge(value a, value b) { return smaller(a, b); }
  [[nodiscard]] ADMIT_HOST_DEVICE value at(i64 line, int length, int l, value dual) const {
    return costs[line * length + l] - dual;
  }

  const i64* costs;
  const i64* duals;
};

/// The sum of the weights 2^((duals - cost) / temperature), from which a soft minimum follows.
struct total_weight {
  using value = float;
  static constexpr value neutral = 0;
  static constexpr float greatest_exponent = 64;
  static ADMIT_HOST_DEVICE value merge(value a, value b) { return a + b; }
  [[nodiscard]] ADMIT_HOST_DEVICE value at(i64 line, int length, int l, value dual) const {
    return exp2f(clamped((dual - costs[line * pitch_of(length) + l]) * inverse_temperature,
                         greatest_exponent));
  }

  const float* costs;
  const float* duals;
  float inverse_temperature;
};

template <class Measure>
struct class_kernels {
  /// The first pass.
  void (*reduce)(const executor&, const class_pass&, const Measure&,
                 typename Measure::value* partials);

  static class_kernels reference();
  static class_kernels cpu();
  static class_kernels cuda();
};

template <>
class_kernels<least_cost> class_kernels<least_cost>::cpu();
template <>
class_kernels<total_weight> class_kernels<total_weight>::cpu();

// Line operations. Those over classes take `class_strip` to a line.

inline constexpr int class_strip = 32;

template <class Measure, class Use>
ADMIT_HOST_DEVICE void merge_partials(const class_pass& pass,
                                      const typename Measure::value* partials, i64 strip,
                                      share slice, Use use) {
  const auto end = static_cast<int>(smaller<i64>((strip + 1) * class_strip, pass.classes));
  for (int one = static_cast<int>(strip * class_strip) + slice.first; one < end;
       one += slice.step) {
    auto total = Measure::neutral;
    pass.for_each_partial(one, [&](i64 place) { total = Measure::merge(total, partials[place]); });
    use(one, total);
  }
}

struct class_minimum_line {
  class_pass pass;
  const i64* partials;
  i64* minima;

  ADMIT_HOST_DEVICE void operator()(i64 strip, share slice) const {
    merge_partials<least_cost>(pass, partials, strip, slice,
                               [&](int one, i64 least) { minima[one] = least; });
  }
};

/// Adds each class's soft minimum to its dual, which must stay under `caps`.
struct soft_step_line {
  class_pass pass;
  const float* partials;
  float temperature;
  const float* caps;
  float* duals;

  ADMIT_HOST_DEVICE void operator()(i64 strip, share slice) const {
    merge_partials<total_weight>(pass, partials, strip, slice, [&](int one, float weight) {
      const int at = pass.first_class + one;
      duals[at] = smaller(duals[at] - temperature * log2f(weight), caps[at]);
    });
  }
};

/// Carries the duals on along their change in the last round. It has one line.
struct momentum_line {
  int classes;
  float momentum;
  const float* caps;
  float* duals;
  float* last;

  ADMIT_HOST_DEVICE void operator()(i64 /*line*/, share slice) const {
    for (int one = slice.first; one < classes; one += slice.step) {
      const float now = duals[one];
      duals[one] = smaller(now + momentum * (now - last[one]), caps[one]);
      last[one] = now;
    }
  }
};

struct to_floats_line {
  int length;
  const i64* costs;
  double per_unit;
  float* out;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    for (int l = slice.first; l < pitch_of(length); l += slice.step) {
      out[line * pitch_of(length) + l] =
          l < length ? static_cast<float>(static_cast<double>(costs[line * length + l]) * per_unit)
                     : 1e30F;
    }
  }
};

/// Takes each class's amount off its cells.
struct subtract_line {
  partitions layout;
  const i64* amounts;
  i64* costs;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const line_duals<i64> taken(layout, line, amounts);
    for (int l = slice.first; l < layout.length; l += slice.step)
      costs[line * layout.length + l] -= taken[l];
  }
};

struct mark_zeros_line {
  int length;
  const i64* costs;
  std::uint8_t* marks;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    for (int l = slice.first; l < length; l += slice.step)
      marks[line * length + l] = costs[line * length + l] == 0 ? 1 : 0;
  }
};

/// Some rounds, each of a reduction and a soft step for every partition, and then momentum.
struct soft_round_group {
  static constexpr int most_rounds = 8;

  const class_pass* passes;  ///< In local memory.
  int parts;
  const float* costs;
  float* partials;
  float temperature;
  momentum_line carry;  ///< Its momentum is not read.
  int rounds = 0;
  std::array<float, most_rounds> momenta{};
  float* halfway = nullptr;  ///< It gets `carry.last` after half of `most_rounds`.
};

struct cell_kernels {
  line_kernel<class_minimum_line> class_minima;
  line_kernel<soft_step_line> soft_step;
  line_kernel<momentum_line> momentum;
  line_kernel<to_floats_line> to_floats;
  line_kernel<subtract_line> subtract;
  line_kernel<mark_zeros_line> mark_zeros;
  /// Up to this many cells, a launch costs more than a pass, and `fused_rounds` takes the group in
  /// one.
  i64 fused_cells = 0;
  void (*fused_rounds)(const executor&, const soft_round_group&) = nullptr;

  static cell_kernels reference();
  static cell_kernels cpu();
  static cell_kernels cuda();
};

}  // namespace admit::detail
