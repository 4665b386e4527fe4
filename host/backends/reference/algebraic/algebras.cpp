#include "kernels/algebraic/algebras.hpp"

#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

/// The least uncovered entry is found in the phase `amount` alone, so `column_minima` does nothing.
template <class Algebra>
void find_amount(const monoid_line<Algebra>& job) {
  const auto& s = job.s;
  const i64* least = nullptr;
  for (int j = 0; j < s.columns; ++j) {
    for (int i = 0; i < s.rows; ++i) {
      if (s.in_rows(i) && s.in_columns(j) && s.allowed[i64{i} * s.columns + j] != 0 &&
          (least == nullptr || s.algebra.less(s.at(i, j), least)))
        least = s.at(i, j);
    }
  }
  s.scratch[s.columns] = least != nullptr ? 0 : -1;
  if (least == nullptr) return;
  std::copy_n(least, s.algebra.width, s.amount());
  for (int turn = 0; turn < job.times; ++turn) {
    if (job.first && turn == 0) {
      std::copy_n(least, s.algebra.width, s.index());
    } else {
      s.algebra.combine(s.index(), least);
    }
  }
}

template <class Algebra>
void run_monoid_phase(const executor& /*on*/, line_range /*lines*/,
                      const monoid_line<Algebra>& job) {
  const auto& s = job.s;
  throw_if_stopped();
  if (job.phase == monoid_phase::column_minima) return;
  if (job.phase == monoid_phase::amount) return find_amount(job);
  for (int i = 0; i < s.rows; ++i) {
    u32* zeros = s.zeros + s.zeros_of_row(i);
    if (job.phase == monoid_phase::mark) std::fill_n(zeros, words_for(s.columns), 0);
    for (int j = 0; j < s.columns; ++j) {
      if (s.allowed[i64{i} * s.columns + j] == 0) continue;
      if (job.phase == monoid_phase::mark) {
        if (s.algebra.dominated(s.at(i, j), s.index())) set_bit(zeros, j);
      } else if (s.in_rows(i) && s.in_columns(j)) {
        s.algebra.take(s.at(i, j), s.amount());
      } else if (!s.in_rows(i) && !s.in_columns(j)) {
        s.algebra.combine(s.at(i, j), s.amount());
      }
    }
  }
}

}  // namespace

template <class Algebra>
monoid_kernels<Algebra> monoid_kernels<Algebra>::reference() {
  return {run_monoid_phase};
}
template monoid_kernels<bottleneck_algebra> monoid_kernels<bottleneck_algebra>::reference();
template monoid_kernels<digit_algebra> monoid_kernels<digit_algebra>::reference();

}  // namespace admit::detail
