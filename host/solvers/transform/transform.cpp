#include "admit/transform.hpp"

#include <cmath>
#include <limits>

#include "base/access.hpp"
#include "base/indices.hpp"
#include "kernels/transform/statistics.hpp"
#include "runtime/placement.hpp"
#include "runtime/staged.hpp"

namespace admit {
namespace {

using namespace detail;

/// Holds every 64-bit integer exactly, and sums of doubles without overflow.
using exact = long double;

template <class T>
void require_in_range(exact magnitude, std::string_view what) {
  // An integer must stay below the value that stands for infinity.
  if (magnitude < static_cast<exact>(std::numeric_limits<T>::max())) return;
  throw input_error(message(what, " could overflow: it may reach ", magnitude));
}

/// A caller's matrix or four-index array, checked and within reach of the kernels.
template <class T, std::size_t Rank>
class operand {
 public:
  using value = std::remove_const_t<T>;

  operand(const context& on, view<T, Rank> array)
      : on_(executor_for(on, job_size::led_by_host(array.space))),
        n_(static_cast<int>(require_equal_extents(array, name))),
        staged_(on_, array, name) {}

  [[nodiscard]] int n() const { return n_; }
  [[nodiscard]] const executor& on() const { return on_; }

  template <class Element = T>
  [[nodiscard]] block_array<Element> blocks() const {
    const auto& [data, extents, strides, space] = staged_.local();
    if constexpr (Rank == 2) {
      return {data, 1, n_, 0, 0, strides[0], strides[1]};
    } else {
      return {data, n_, n_, strides[0], strides[1], strides[2], strides[3]};
    }
  }

  [[nodiscard]] array_statistics<value> inspect(const block_array<const value>& part,
                                                const i32* assignment = nullptr) const {
    if (n_ == 0) return {};
    const auto found = kernels_for<statistics_kernels<value>>(on_).run(
        on_, {part, assignment, Rank == 4 && assignment != nullptr});
    if (found.has_nan) throw input_error(message(name, " holds NaN"));
    return found;
  }

  /// The greatest size of an entry other than +∞.
  [[nodiscard]] exact magnitude(const block_array<const value>& part) const {
    const auto found = inspect(part);
    return std::max(-static_cast<exact>(found.least), static_cast<exact>(found.greatest));
  }
  [[nodiscard]] exact magnitude() const { return magnitude(blocks<const value>()); }

  template <class Operation>
  void run(line_kernel<Operation> transform_kernels<value>::* kernel,
           const Operation& operation) const {
    (kernels_for<transform_kernels<value>>(on_).*kernel)(on_, {blocks().lines(), n_}, operation);
  }

  void finish() const {
    staged_.write_back();
    on_.synchronize();
  }

 private:
  static constexpr std::string_view name = "the cost array";
  const executor& on_;
  int n_;
  staged<T, Rank> staged_;
};

std::vector<std::uint8_t> membership(const std::vector<i64>& members, i64 side, const char* kind) {
  std::vector<std::uint8_t> set(side);
  for (const i64 member : members) {
    if (member < 0 || member >= side) {
      throw input_error(message(kind, " ", member, " is outside 0..", side - 1));
    }
    if (set[member]++ != 0) throw input_error(message(kind, " ", member, " is listed twice"));
  }
  return set;
}

template <class T>
exact checked_index(const transformation<T>& step, i64 side) {
  if (side < 0) throw input_error("n must not be negative");
  membership(step.rows, side, "row");
  membership(step.columns, side, "column");
  if (!std::isfinite(static_cast<exact>(step.amount))) throw input_error("c must be finite");
  const i64 m = std::ssize(step.rows) + std::ssize(step.columns) - side;
  return static_cast<exact>(m) * static_cast<exact>(step.amount);
}

template <class T>
T total_index(std::span<const transformation<T>> steps, i64 side) {
  exact total = 0;
  for (const auto& step : steps) {
    const exact index = checked_index(step, side);
    total += index;
    require_in_range<T>(std::max(std::abs(index), std::abs(total)), "the index");
  }
  return static_cast<T>(total);
}

/// Applies the steps to `part`, taken as one matrix, and returns their index.
template <class T, std::size_t Rank>
T apply(const operand<T, Rank>& array, const block_array<T>& part,
        std::span<const transformation<T>> steps) {
  const i64 side = i64{part.blocks} * part.n;
  const T index = total_index(steps, side);
  exact reach = array.magnitude(
      {part.data, part.blocks, part.n, part.stride_i, part.stride_j, part.stride_k, part.stride_l});
  for (const auto& step : steps) reach += std::abs(static_cast<exact>(step.amount));
  require_in_range<T>(reach, "a transformed cost");

  for (const auto& step : steps) {
    const buffer<std::uint8_t> rows(array.on(), membership(step.rows, side, "row"));
    const buffer<std::uint8_t> columns(array.on(), membership(step.columns, side, "column"));
    kernels_for<transform_kernels<T>>(array.on())
        .transform(array.on(), {part.lines(), part.n},
                   {part, rows.data(), columns.data(), step.amount});
  }
  array.finish();
  return index;
}

template <class T, std::size_t Rank>
bool satisfies_lemma_1(const context& on, view<const T, Rank> costs,
                       std::span<const i32> assignment) {
  const operand array(on, costs);
  require_permutation(assignment, array.n());
  const buffer<i32> chosen(array.on(), assignment);
  const auto found = array.inspect(array.blocks(), chosen.data());
  return found.least >= 0 && !found.charges_assignment;
}

}  // namespace

template <transformable T>
T index_of(const transformation<T>& step, i64 n) {
  return total_index<T>({&step, 1}, n);
}

template <transformable T>
T index_of(const composition<T>& steps, i64 n) {
  return total_index<T>(steps, n);
}

template <transformable T>
T transform(const context& on, view<T, 2> costs, const composition<T>& steps) {
  const operand array(on, costs);
  return apply<T>(array, array.blocks(), steps);
}

template <transformable T>
T transform(const context& on, view<T, 2> costs, const transformation<T>& step) {
  return transform(on, costs, composition<T>{step});
}

template <transformable T>
bool proves_optimal(const context& on, view<const T, 2> costs, std::span<const i32> assignment) {
  return satisfies_lemma_1(on, costs, assignment);
}

template <transformable T>
void exclude_conflicts(const context& on, view<T, 4> d) {
  const operand array(on, d);
  array.run(&transform_kernels<T>::exclude_conflicts, exclude_line<T>{array.blocks()});
  array.finish();
}

template <transformable T>
void symmetrize(const context& on, view<T, 4> d, split rule) {
  const operand array(on, d);
  require_in_range<T>(2 * array.magnitude(), "the sum of an entry and its complement");
  array.run(&transform_kernels<T>::symmetrize,
            symmetrize_line<T>{array.blocks(), rule == split::even});
  array.finish();
}

template <transformable T>
void transform_block(const context& on, view<T, 4> d, i64 i, i64 j, const transformation<T>& step) {
  const operand array(on, d);
  if (std::min(i, j) < 0 || std::max(i, j) >= array.n()) {
    throw input_error(message("there is no block (", i, ", ", j, ") when n is ", array.n()));
  }
  if (const T index = index_of(step, array.n()); index != 0) {
    throw input_error(message("a block's transformation must have index 0, not ", index));
  }
  auto block = array.blocks();
  block.data += i * block.stride_i + j * block.stride_j;
  block.blocks = 1;
  apply<T>(array, block, {&step, 1});
}

template <transformable T>
T transform_kronecker(const context& on, view<T, 4> d, const transformation<T>& step) {
  const operand array(on, d);
  return apply<T>(array, array.blocks(), {&step, 1});
}

template <transformable T>
void redistribute(const context& on, view<T, 4> d) {
  const operand array(on, d);
  if (array.n() < 2) return;
  require_in_range<T>(2 * array.magnitude(), "an entry with its part of the leader");
  array.run(&transform_kernels<T>::redistribute, redistribute_line<T>{array.blocks(), false});
  array.run(&transform_kernels<T>::redistribute, redistribute_line<T>{array.blocks(), true});
  array.finish();
}

template <transformable T>
bool proves_optimal(const context& on, view<const T, 4> d, std::span<const i32> permutation) {
  return satisfies_lemma_1(on, d, permutation);
}

#define ADMIT_INSTANTIATE(T)                                                                     \
  template T index_of(const transformation<T>&, i64);                                            \
  template T index_of(const composition<T>&, i64);                                               \
  template T transform(const context&, view<T, 2>, const transformation<T>&);                    \
  template T transform(const context&, view<T, 2>, const composition<T>&);                       \
  template bool proves_optimal<T>(const context&, view<const T, 2>, std::span<const i32>);       \
  template void exclude_conflicts(const context&, view<T, 4>);                                   \
  template void symmetrize(const context&, view<T, 4>, split);                                   \
  template void transform_block(const context&, view<T, 4>, i64, i64, const transformation<T>&); \
  template T transform_kronecker(const context&, view<T, 4>, const transformation<T>&);          \
  template void redistribute(const context&, view<T, 4>);                                        \
  template bool proves_optimal<T>(const context&, view<const T, 4>, std::span<const i32>)
ADMIT_INSTANTIATE(i64);
ADMIT_INSTANTIATE(double);
#undef ADMIT_INSTANTIATE

}  // namespace admit
