/// Not for direct use. The covering method for any d-monoid, on any back end.
///
/// An `Algebra` works in place on values of `width` words, through `less`, `combine`, `take` (the
/// residual) and `dominated`. A `Machine` runs line operations and copies to and from its memory.
#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "admit/common.hpp"
#include "admit/detail/zero_masks.hpp"
#include "admit/error.hpp"

namespace admit::detail {

/// The machine's arrays. `scratch` has a place for each column and one more.
template <class Algebra>
struct monoid_arrays : mask_layout {
  using word = typename Algebra::word;

  Algebra algebra;
  word* costs;  ///< Row by row, and then the amount and the index.
  const std::uint8_t* allowed;
  i32* scratch;
  u32* zeros;
  u32* cover;

  [[nodiscard]] ADMIT_HOST_DEVICE word* at(i64 i, i64 j) const {
    return costs + (i * columns + j) * algebra.width;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE word* amount() const { return at(rows, 0); }
  [[nodiscard]] ADMIT_HOST_DEVICE word* index() const { return at(rows, 1); }
  [[nodiscard]] ADMIT_HOST_DEVICE bool in_rows(int i) const {
    return has_bit(cover + uncovered_rows, i);
  }
  [[nodiscard]] ADMIT_HOST_DEVICE bool in_columns(int j) const {
    return has_bit(cover + uncovered_columns(), j);
  }
};

enum class monoid_phase : std::uint8_t { column_minima, amount, update, mark };

/// The four kernels of a step. `times` is m, and the index exists unless `first`.
template <class Algebra>
struct monoid_line {
  monoid_arrays<Algebra> s;
  monoid_phase phase;
  int times;
  bool first;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto i = static_cast<int>(line);
    if (phase == monoid_phase::column_minima) find_minima(i * word_bits, slice);
    if (phase == monoid_phase::amount && slice.first == 0) find_amount();
    if (phase == monoid_phase::mark) mark(i, slice);
    for (int j = slice.first; phase == monoid_phase::update && j < s.columns; j += slice.step) {
      if (s.allowed[line * s.columns + j] != 0)
        transform_entry(s.algebra, s.at(i, j), s.in_rows(i), s.in_columns(j), s.amount());
    }
  }

 private:
  ADMIT_HOST_DEVICE void find_minima(int start, share slice) const {
    for (int j = start + slice.first; j < start + word_bits && j < s.columns; j += slice.step) {
      int best = -1;
      for (int i = 0; i < s.rows && s.in_columns(j); ++i) {
        if (!s.in_rows(i) || s.allowed[i64{i} * s.columns + j] == 0) continue;
        if (best < 0 || s.algebra.less(s.at(i, j), s.at(best, j))) best = i;
      }
      s.scratch[j] = best;
    }
  }

  ADMIT_HOST_DEVICE void find_amount() const {
    int best = -1;
    for (int j = 0; j < s.columns; ++j) {
      if (s.scratch[j] >= 0 &&
          (best < 0 || s.algebra.less(s.at(s.scratch[j], j), s.at(s.scratch[best], best))))
        best = j;
    }
    s.scratch[s.columns] = best;
    if (best < 0) return;
    for (int at = 0; at < s.algebra.width; ++at) {
      s.amount()[at] = s.at(s.scratch[best], best)[at];
      if (first) s.index()[at] = s.amount()[at];
    }
    for (int turn = first ? 1 : 0; turn < times; ++turn) s.algebra.combine(s.index(), s.amount());
  }

  ADMIT_HOST_DEVICE void mark(int i, share slice) const {
    for (int word = slice.first; word < words_for(s.columns); word += slice.step) {
      u32 bits = 0;
      for (int j = word * word_bits; j < (word + 1) * word_bits && j < s.columns; ++j) {
        if (s.allowed[i64{i} * s.columns + j] != 0 && s.algebra.dominated(s.at(i, j), s.index()))
          bits |= 1U << (j % word_bits);
      }
      s.zeros[s.zeros_of_row(i) + word] = bits;
    }
  }
};

/// Reduces each row, and then transforms until the dominated entries hold an assignment (Lemma 2).
/// `on_step(I, J, c)` sees each step. A null c means that I × J is all forbidden, and ends the run.
template <class Algebra, class Machine, class OnStep>
bool cover_in_monoid(const monoid_arrays<Algebra>& s, const Machine& machine, matchings& host,
                     OnStep on_step) {
  i64 steps = 0;
  const auto step = [&] {
    const auto rows = members_of(&host.covers[s.uncovered_rows], s.rows);
    const auto columns = members_of(&host.covers[s.uncovered_columns()], s.columns);
    const auto times = static_cast<int>(rows.size() + columns.size()) - s.columns;
    const auto run = [&](monoid_phase phase, i64 lines) {
      machine.run(lines, monoid_line<Algebra>{s, phase, times, steps == 0});
    };
    machine.upload(s.cover, host.covers);
    run(monoid_phase::column_minima, words_for(s.columns));
    run(monoid_phase::amount, 1);
    const bool found = machine.download(s.scratch + s.columns, 1)[0] >= 0;
    on_step(rows, columns, found ? machine.download(s.amount(), s.algebra.width).data() : nullptr);
    if (!found) return false;
    run(monoid_phase::update, s.rows);
    if (++steps < s.rows) return true;
    run(monoid_phase::mark, s.rows);
    host.zeros = machine.download(s.zeros, s.zeros_size());
    // Each step enlarges the matching or the alternating trees.
    if (steps > (s.rows + i64{2}) * s.rows)
      throw input_error("the covering method does not end, so the costs are no d-monoid");
    return true;
  };
  for (int i = 0; i < s.rows; ++i) {
    std::ranges::fill(host.covers, ~0U);
    std::fill_n(&host.covers[s.uncovered_rows], words_for(s.rows), 0);
    set_bit(&host.covers[s.uncovered_rows], i);
    if (!step()) return false;
  }
  while (s.rows > 0 && host.grow(1)) {
    if (!step()) return false;
  }
  return true;
}

/// A user's d-monoid as an `Algebra`.
template <class M>
struct monoid_algebra {
  struct word {
    typename M::value_type value;
  };
  static constexpr int width = 1;

  bool less(const word* a, const word* b) const { return monoid.less(a->value, b->value); }
  void combine(word* a, const word* b) const { a->value = monoid.combine(a->value, b->value); }
  void take(word* a, const word* b) const { a->value = monoid.residual(b->value, a->value); }
  bool dominated(const word* cost, const word* index) const {
    return !monoid.less(index->value, monoid.combine(cost->value, index->value));
  }

  const M& monoid;
};

/// Runs `work` until it ends, or until `check_limits` finds that the control asks it to.
ADMIT_API stop_reason run_under(const run_control& control, const std::function<void()>& work);
ADMIT_API void check_limits();
ADMIT_API void require_monoid_memory(i64 rows, i64 columns, std::size_t value_size,
                                     const run_control& control);

struct host_machine {
  template <class Operation>
  static void run(i64 lines, const Operation& operation) {
    check_limits();
    for (i64 line = 0; line < lines; ++line) operation(line, share{});
  }
  static void upload(u32* local, const std::vector<u32>& values) {
    std::ranges::copy(values, local);
  }
  template <class T>
  static std::vector<T> download(const T* local, i64 count) {
    return {local, local + count};
  }
};

}  // namespace admit::detail
