#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/exact_sum.hpp"
#include "base/hash.hpp"
#include "base/indices.hpp"
#include "base/views.hpp"
#include "model/multi_index_storage.hpp"

namespace admit {
namespace detail {
namespace {

std::optional<i64> cell_at(std::span<const i64> index, std::span<const i64> extents) {
  if (index.size() != extents.size()) return std::nullopt;
  i64 cell = 0;
  for (std::size_t axis = 0; axis < extents.size(); ++axis) {
    if (index[axis] < 0 || index[axis] >= extents[axis]) return std::nullopt;
    cell = cell * extents[axis] + index[axis];
  }
  return cell;
}

template <class T>
void summarize(const std::vector<T>& costs, multi_index_storage& out) {
  double greatest = 0;
  for (i64 cell = 0; cell < std::ssize(costs); ++cell) {
    const auto name = [&] { return "entry " + tuple_text(indices_of(cell, out.extents)); };
    if (std::isnan(costs[cell])) throw input_error(name() + " is NaN");
    if (!is_infinite(costs[cell])) {
      greatest = std::max(greatest, std::abs(static_cast<double>(costs[cell])));
      out.sizes.add(static_cast<double>(costs[cell]));
    } else if (std::string& first = costs[cell] > 0 ? out.positive_infinity : out.negative_infinity;
               first.empty()) {
      first = name();
    }
  }
  out.magnitude = greatest;
  out.terms = out.layout.chosen;
}

/// Sums of ν costs, and a forbidden cell that is dearer than those, must fit with room for the
/// duals.
template <class T>
double greatest_cost(const partitions& layout) {
  return (std::is_integral_v<T> ? 0x1p55 : 0x1p1020) / (layout.chosen + 1);
}

template <class T>
u64 fingerprint_of(const std::vector<T>& costs, const multi_index_storage& problem) {
  hasher hash;
  hash.add<i64>(std::array<i64, 3>{problem.layout.planar ? 1 : 0, problem.layout.parts,
                                   std::is_integral_v<T> ? 1 : 0});
  hash.add<i64>(problem.extents);
  hash.add<T>(costs);
  return hash.digest();
}

template <class T>
std::vector<T> copied(index_form form, const tensor_view<const T>& costs) {
  const i64 cells = partitions::of(form, costs.extents).cells();
  if (costs.space != memory_space::host || (costs.data == nullptr && cells > 0))
    throw input_error("the costs must lie in host memory");
  return {costs.data, costs.data + cells};
}

}  // namespace

template <class T>
multi_index_problem multi_index_storage::make(index_form form, std::vector<i64> extents,
                                              std::vector<T> costs,
                                              const std::optional<unmatched_price>& price) {
  auto out = std::make_shared<multi_index_storage>();
  out->unmatched = price;
  out->layout = partitions::of(form, extents);
  out->extents = std::move(extents);
  summarize(costs, *out);
  if constexpr (!std::is_integral_v<T>) {
    if (!price && out->magnitude <= std::min(greatest_cost<i64>(out->layout), 0x1p53) &&
        std::ranges::all_of(costs, [](T x) { return x == std::trunc(x); })) {
      std::vector<i64> whole(costs.size());
      std::ranges::transform(costs, whole.begin(), as_integer_cost);
      costs = std::vector<T>();
      return make(form, out->extents, std::move(whole));
    }
  }
  if (const double most = greatest_cost<T>(out->layout); out->magnitude > most) {
    throw input_error(message("a cost has the size ", out->magnitude,
                              ", but in this shape sums could overflow from ", most, " on"));
  }
  out->fingerprint = fingerprint_of(costs, *out);
  out->costs = std::move(costs);
  return multi_index_problem(std::move(out));
}
template multi_index_problem multi_index_storage::make(index_form, std::vector<i64>,
                                                       std::vector<i64>,
                                                       const std::optional<unmatched_price>&);
template multi_index_problem multi_index_storage::make(index_form, std::vector<i64>,
                                                       std::vector<double>,
                                                       const std::optional<unmatched_price>&);

i64 multi_index_storage::allowed_cells() const {
  const auto count = []<class T>(const std::vector<T>& all) {
    return std::ssize(all) - std::ranges::count_if(all, is_infinite<T>);
  };
  return std::visit(count, costs);
}

std::string multi_index_storage::find_cells(std::span<const i32> assignment,
                                            std::vector<i64>& cells) const {
  const i64 width = layout.planar ? 1 : layout.parts - 1;
  const i64 count = unmatched ? given_extents()[0] : layout.classes(0);
  if (std::ssize(assignment) != count * width)
    return message("it has ", assignment.size(), " entries, not ", count * width);
  std::vector<bool> used(layout.classes());
  for (i64 at = 0; at < count; ++at) {
    const auto rest = assignment.subspan(at * width, width);
    if (std::ranges::count(rest, -1) == width) continue;
    std::vector<i64> index =
        layout.planar ? std::vector{at / layout.length, at % layout.length} : std::vector{at};
    index.insert(index.end(), rest.begin(), rest.end());
    const auto cell = cell_at(index, extents);
    if (!cell) return "cell " + tuple_text(index) + " is outside the array";
    if (!is_matched(*cell))
      return "cell " + tuple_text(index) + " is no better than leaving its indices unmatched";
    const auto classes = layout.classes_of(*cell);
    for (int part = 0; part < layout.parts; ++part) {
      if (used[classes[part]]) return "cell " + tuple_text(index) + " clashes with an earlier one";
      used[classes[part]] = true;
    }
    cells.push_back(*cell);
  }
  return std::ssize(cells) == layout.chosen || unmatched
             ? ""
             : message("it has ", cells.size(), " cells, not ", layout.chosen);
}

std::vector<i64> multi_index_storage::cells_of(std::span<const i32> assignment) const {
  std::vector<i64> cells;
  if (const std::string fault = find_cells(assignment, cells); !fault.empty())
    throw input_error("this is no assignment: " + fault);
  return cells;
}

std::vector<i32> multi_index_storage::assignment_of(std::span<const i64> cells) const {
  const i64 width = layout.planar ? 1 : layout.parts - 1;
  std::vector<i32> assignment((unmatched ? given_extents()[0] : layout.classes(0)) * width, -1);
  for (const i64 cell : cells) {
    if (!is_matched(cell)) continue;
    const std::vector<i64> index = indices_of(cell, extents);
    std::copy(index.end() - width, index.end(),
              assignment.begin() + layout.classes_of(cell)[0] * width);
  }
  return assignment;
}

std::optional<valuation> multi_index_storage::value_of(std::span<const i64> cells) const {
  const auto add = [&]<class T>(const std::vector<T>& all) -> std::optional<valuation> {
    exact_sum<T> sum;
    valuation value;
    std::vector<T> added;
    for (const i64 cell : cells) {
      if (is_matched(cell)) added.push_back(all[cell]);
    }
    if (unmatched) {
      const i64 indices = std::accumulate(given_extents().begin(), given_extents().end(), i64{0});
      added.insert(added.end(), indices - layout.parts * std::ssize(added),
                   static_cast<T>(widened(unmatched->cost)));
    }
    for (const T term : added) {
      if (is_infinite(term)) return std::nullopt;
      sum.add(term);
      value.exact.add(term);
      value.size += std::abs(term);
    }
    value.objective = sum.nearest();
    return value;
  };
  return std::visit(add, costs);
}

}  // namespace detail

using namespace detail;

multi_index_problem::multi_index_problem(std::shared_ptr<const multi_index_storage> storage)
    : storage_(std::move(storage)) {}
multi_index_problem::multi_index_problem(index_form form, const tensor_view<const i64>& costs)
    : multi_index_problem(multi_index_storage::make(form, costs.extents, copied(form, costs))) {}
multi_index_problem::multi_index_problem(index_form form, const tensor_view<const double>& costs)
    : multi_index_problem(multi_index_storage::make(form, costs.extents, copied(form, costs))) {}

/// A cell is fixed by forbidding all that share a class with it, whichever the sense.
multi_index_problem multi_index_problem::restricted(const cells& fixed,
                                                    const cells& forbidden) const {
  if (fixed.empty() && forbidden.empty()) return *this;
  if (storage_->unmatched)
    throw input_error("restrict a problem before giving it an unmatched cost");
  constexpr i64 nobody = -1;
  constexpr i64 disputed = -2;
  auto out = std::make_shared<multi_index_storage>(*storage_);
  const partitions& layout = out->layout;
  std::vector<i64> owner(layout.classes(), nobody);
  const auto offset_of = [&](const std::vector<i64>& index) {
    if (const auto cell = cell_at(index, extents())) return *cell;
    throw input_error("the cell " + tuple_text(index) + " is outside the shape " +
                      tuple_text(extents()));
  };
  for (const auto& index : fixed) {
    const i64 cell = offset_of(index);
    for (int part = 0; part < layout.parts; ++part) {
      i64& held = owner[layout.classes_of(cell)[part]];
      held = held == nobody || held == cell ? cell : disputed;
    }
  }
  const auto forbid = [&]<class T>(std::vector<T>& costs) {
    for (i64 cell = 0; cell < layout.cells(); ++cell) {
      const auto classes = layout.classes_of(cell);
      const auto taken = [&](int one) { return owner[one] != nobody && owner[one] != cell; };
      if (std::any_of(classes.begin(), classes.begin() + layout.parts, taken))
        costs[cell] = infinity<T>;
    }
    for (const auto& index : forbidden) costs[offset_of(index)] = infinity<T>;
    out->fingerprint = fingerprint_of(costs, *out);
  };
  std::visit(forbid, out->costs);
  return multi_index_problem(std::move(out));
}

multi_index_problem multi_index_problem::with_fixed(const cells& fixed) const {
  return restricted(fixed);
}

index_form multi_index_problem::form() const {
  return storage_->layout.planar ? index_form::planar : index_form::axial;
}
const std::vector<i64>& multi_index_problem::extents() const { return storage_->given_extents(); }
bool multi_index_problem::is_integer() const { return storage_->is_integer(); }

i64 multi_index_problem::allowed_cells() const { return storage_->allowed_cells(); }
u64 multi_index_problem::fingerprint() const { return storage_->fingerprint; }

double multi_index_problem::tolerance(std::span<const i32> assignment) const {
  const auto value = storage_->value_of(storage_->cells_of(assignment));
  return static_cast<double>(value.value_or(valuation{}).tolerance());
}

std::vector<number> multi_index_problem::cell_costs(std::span<const i32> assignment) const {
  std::vector<number> costs;
  for (const i64 cell : storage_->cells_of(assignment))
    std::visit([&](const auto& all) { costs.emplace_back(all[cell]); }, storage_->costs);
  return costs;
}

std::optional<number> multi_index_problem::objective(std::span<const i32> assignment) const {
  const auto value = storage_->value_of(storage_->cells_of(assignment));
  return value ? std::optional(value->objective) : std::nullopt;
}

}  // namespace admit
