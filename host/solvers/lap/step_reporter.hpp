/// Tells the caller each transformation that the `covering` engine makes.
#pragma once

#include "solvers/lap/engines.hpp"
#include "solvers/lap/hungarian_storage.hpp"

namespace admit::detail {

template <class Wide>
class step_reporter {
 public:
  step_reporter(const hungarian_storage<Wide>& storage, bool is_transposed,
                const step_observer& on_step)
      : storage_(storage),
        layout_(storage.layout),
        is_transposed_(is_transposed),
        on_step_(on_step) {}

  /// A row's reduction is T({i}, all; u(i)), and a column's likewise.
  void reductions(const std::vector<u32>& zeros) const {
    const auto u = storage_.u.to_host();
    const auto v = storage_.v.to_host();
    const std::vector<u32> all(words_for(layout_.columns), ~0U);
    const auto rows = members_of(all.data(), layout_.rows);
    const auto columns = members_of(all.data(), layout_.columns);
    for (i64 problem = 0; problem < storage_.count; ++problem) {
      if (zeros[problem * layout_.zeros_size()] != 0) continue;
      for (const i64 i : rows) report(problem, {i}, columns, u[problem * layout_.rows + i]);
      for (const i64 j : columns) report(problem, rows, {j}, v[problem * layout_.columns + j]);
    }
  }

  void transformations(const std::vector<u32>& covers) const {
    const auto amounts = storage_.amounts.to_host();
    for (i64 problem = 0; problem < storage_.count; ++problem) {
      const u32* cover = &covers[problem * layout_.cover_size()];
      if (is_forbidden(amounts[problem])) continue;
      report(problem, members_of(cover + mask_layout::uncovered_rows, layout_.rows),
             members_of(cover + layout_.uncovered_columns(), layout_.columns), amounts[problem]);
    }
  }

 private:
  void report(i64 problem, std::vector<i64> rows, std::vector<i64> columns, Wide amount) const {
    if (amount == 0) return;
    const Wide index =
        static_cast<Wide>(std::ssize(rows) + std::ssize(columns) - layout_.columns) * amount;
    if (is_transposed_) std::swap(rows, columns);
    on_step_({problem, std::move(rows), std::move(columns), amount, index});
  }

  const hungarian_storage<Wide>& storage_;
  mask_layout layout_;
  bool is_transposed_;
  const step_observer& on_step_;
};

}  // namespace admit::detail
