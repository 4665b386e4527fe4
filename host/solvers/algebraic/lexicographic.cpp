/// Successive sum problems, each on the optimal face of the one before.
///
/// A component is solved digit by digit, in integers, so that large and real costs are exact.
/// Digits still to come move an assignment by less than n, so a pair whose reduced cost reaches 2n
/// is out. Only the first digit of the first component is dense; the host solves the rest on sparse
/// faces.
#include <algorithm>

#include "admit/error.hpp"
#include "solvers/algebraic/key_batch.hpp"
#include "solvers/lap/candidate_solver.hpp"
#include "solvers/lap/engines.hpp"
#include "solvers/lap/rules.hpp"
#include "solvers/lap/zero_matching.hpp"

namespace admit::detail {
namespace {

int leading_place(int top_place, int bits, bool real) {
  return real ? std::max(top_place - bits, -1074) : std::max(top_place - bits, 0);
}

/// Whether a cost may have bits below this place.
bool has_digits(bool real, i64 place) { return real || place > 0; }

class face {
 public:
  face(mask_layout layout, bool real, std::vector<key_place> pairs)
      : layout_(layout), real_(real), pairs_(std::move(pairs)), slacks_(layout.columns) {}

  [[nodiscard]] const std::vector<key_place>& pairs() const { return pairs_; }

  /// Whether the dense stage has settled the first component. If so, this takes its duals.
  bool settle_first(const key_stage& dense) {
    if (has_digits(real_, *dense.level)) return false;
    for (int j = 0; j < layout_.columns && layout_.rows < layout_.columns; ++j)
      slacks_[j] = dense.v[j] < 0 ? required : 0;
    return true;
  }

  /// The first component's first stage is already in `out`.
  void solve(const executor& on, int component, std::span<i64> keys, bool is_last,
             key_solution& out) {
    const int bits = digit_bits(layout_.rows);
    keys_ = keys;
    i64 size = 0;
    for (const i64 key : keys) size = std::max(size, std::abs(key));
    int place = component == 0
                    ? static_cast<int>(*out.stages[0].level)
                    : leading_place(binary_of_key(size, real_).top_place(), bits - 1, real_);
    reduced_.resize(pairs_.size());
    for (std::size_t at = 0; at < pairs_.size(); ++at) reduced_[at] = cost(at).above(place);
    if (component > 0) solve_stage(on, component, place, out);
    while (has_more_digits(out.column_of, place)) {
      take_duals(out.stages.back());
      keep([&](std::size_t at) { return reduced_[at] < 2 * layout_.rows; }, 2 * layout_.rows);
      place -= bits;
      for (std::size_t at = 0; at < pairs_.size(); ++at)
        reduced_[at] = (reduced_[at] << bits) + cost(at).digit(place, bits);
      for (i64& slack : slacks_) slack = slack == required ? slack : slack << bits;
      solve_stage(on, component, place, out);
    }
    if (is_last) return;
    take_duals(out.stages.back());
    keep([&](std::size_t at) { return reduced_[at] == 0 && cost(at).lowest_place() >= place; }, 1);
  }

 private:
  /// The slack of a column that must be matched. Any other is the price of leaving its column free.
  static constexpr i64 required = -1;

  [[nodiscard]] int row(std::size_t at) const { return pairs_[at].row - pairs_[0].row; }
  [[nodiscard]] binary_number cost(std::size_t at) const { return binary_of_key(keys_[at], real_); }

  [[nodiscard]] bool has_more_digits(const std::vector<i32>& column_of, int place) const {
    for (std::size_t at = 0; has_digits(real_, place) && at < pairs_.size(); ++at) {
      if (column_of[row(at)] == pairs_[at].column && cost(at).lowest_place() < place) return true;
    }
    return false;
  }

  template <class Keeps>
  void keep(Keeps keeps, i64 least_required) {
    std::size_t kept = 0;
    for (std::size_t at = 0; at < pairs_.size(); ++at) {
      if (!keeps(at)) continue;
      std::tie(pairs_[kept], keys_[kept], reduced_[kept]) =
          std::tuple(pairs_[at], keys_[at], reduced_[at]);
      ++kept;
    }
    pairs_.resize(kept);

    reduced_.resize(kept);
    for (i64& slack : slacks_) slack = slack >= least_required ? required : slack;
  }

  void take_duals(const key_stage& stage) {
    for (std::size_t at = 0; at < pairs_.size(); ++at)
      reduced_[at] -= stage.u[row(at)] + stage.v[pairs_[at].column];
    for (int j = 0; j < layout_.columns && layout_.rows < layout_.columns; ++j)
      slacks_[j] -= slacks_[j] == required ? 0 : stage.v[j];
  }

  void solve_stage(const executor& on, int component, int place, key_solution& out) const {
    const i64 dwarfing = i64{2} * layout_.rows << digit_bits(layout_.rows);
    const auto price = [&](int j) { return slacks_[j] == required ? dwarfing : slacks_[j]; };
    sparse_rows<i64> graph{layout_.columns, std::vector<i64>(layout_.rows + 1),
                           std::vector<i32>(pairs_.size()), reduced_};
    for (std::size_t at = 0; at < pairs_.size(); ++at) {
      graph.starts[row(at) + 1] = static_cast<i64>(at + 1);
      graph.values[at] -= price(graph.indices[at] = pairs_[at].column);
    }
    lap_solution<i64> found = assign_all(
        *sparse_source<i64>(on, std::move(graph), {cost_limit<i64>(layout_.rows, true)}, false));
    if (found.outcome != status::optimal) throw internal_error("an optimal face has no assignment");
    found.v.resize(layout_.columns);
    for (int j = 0; j < layout_.columns; ++j) found.v[j] += price(j);
    out.column_of = std::move(found.column_of);
    out.stages.push_back({component, place, std::move(found.u), std::move(found.v)});
  }

  mask_layout layout_;
  bool real_;
  std::vector<key_place> pairs_;
  std::span<i64> keys_;
  std::vector<i64> reduced_;
  std::vector<i64> slacks_;
};

/// Solves the dense stage, and returns the masks of the pairs that stay: all, if there is no
/// assignment.
std::vector<u32> solve_leading_digits(const key_batch& batch, std::span<key_solution> out) {
  const auto [rows, columns] = batch.layout;
  const executor& on = batch.on;
  std::vector<i32> places;
  places.reserve(batch.count);
  for (const i64 size : batch.sizes)
    places.push_back(leading_place(binary_of_key(size, batch.real).top_place(),
                                   56 - static_cast<int>(std::bit_width<u32>(rows)), batch.real));
  const buffer<i32> local_places(on, places);
  const leading_digits_line digits{batch.layout, batch.real, local_places.data(),
                                   batch.keys.data()};
  if (has_digits(batch.real, std::ranges::max(places)))
    kernels_for<key_kernels>(on).leading_digits(on, {batch.count * rows, columns}, digits);
  const buffer<status> statuses(on, batch.count);
  const buffer<i32> assignments(on, batch.count * rows);
  const buffer<i64> u(on, batch.count * rows);
  const buffer<i64> v(on, batch.count * columns);
  const cost_batch<i64> costs{host_view<const i64>(batch.keys.data(), batch.count, rows, columns),
                              {.limit = cost_limit<i64>(rows, true), .highest = forbidden_key - 1}};
  solve_lap(on, engine::automatic, costs,
            {rows, columns, statuses.data(), nullptr, assignments.data(), u.data(), v.data()});

  const std::vector<status> outcomes = statuses.to_host();
  const std::vector<i32> column_of = assignments.to_host();
  const std::vector<i64> all_v = v.to_host();
  std::vector<i64> limits = u.to_host();
  for (i64 problem = 0; problem < batch.count; ++problem) {
    const auto part_of = [&](const auto& all, i64 size) {
      return std::vector(all.begin() + problem * size, all.begin() + (problem + 1) * size);
    };
    const bool solved = outcomes[problem] == status::optimal;
    if (solved)
      out[problem] = {out[problem].valid,
                      part_of(column_of, rows),
                      {{0, places[problem], part_of(limits, rows), part_of(all_v, columns)}}};
    const i64 near = has_digits(batch.real, places[problem]) ? 2 * rows - 1 : 0;
    for (i64& limit : std::span(limits).subspan(problem * rows, rows))
      limit = solved ? limit + near : forbidden_key - 1;
  }
  return batch.mark(limits, v.data());
}

}  // namespace

void solve_lexicographic(const key_batch& batch, std::span<key_solution> out) {
  const mask_layout layout = batch.layout;
  const std::vector<u32> masks = solve_leading_digits(batch, out);
  std::vector<face> faces(batch.count, face(layout, batch.real, {}));
  batch.for_each_problem([&](i64 problem) {
    const u32* mask = &masks[problem * layout.zeros_size()];
    if (!out[problem].valid) return;
    if (out[problem].column_of.empty()) {
      matchings host(layout, 1);
      host.zeros.assign(mask, mask + layout.zeros_size());
      host.grow(1);
      out[problem].stages = {hall_stage(layout, host.covers.data(), std::nullopt)};
      return;
    }
    std::vector<key_place> pairs;
    batch.list(problem, mask, pairs);
    faces[problem] = face(layout, batch.real, std::move(pairs));
  });
  const executor& alone = batch.count == 1 ? batch.on.host() : batch.on.host().for_one_thread();
  const bool settled =
      batch.count == 1 && !faces[0].pairs().empty() && faces[0].settle_first(out[0].stages[0]);
  for (int component = settled ? 1 : 0; component < batch.components; ++component) {
    std::vector<key_place> places;
    std::vector<i64> starts{0};
    for (const face& each : faces) {
      if (batch.count > 1) places.insert(places.end(), each.pairs().begin(), each.pairs().end());
      starts.push_back(starts.back() + std::ssize(each.pairs()));
    }
    std::vector<i64> keys = batch.gather(batch.count > 1 ? places : faces[0].pairs(), component);
    batch.for_each_problem([&](i64 problem) {
      const i64 count = starts[problem + 1] - starts[problem];
      if (count > 0)
        faces[problem].solve(alone, component, std::span(keys).subspan(starts[problem], count),
                             component + 1 == batch.components, out[problem]);
    });
  }
}

}  // namespace admit::detail
