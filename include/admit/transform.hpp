/// The admissible transformations of Burkard's paper, applied in place.
///
/// A transformation with index z turns costs c into c̄ with c(F) = z + c̄(F) for every feasible F.
/// Arrays may lie on the host or the context's device. Entries equal to `infinity<T>` stay so.
/// Each call waits for its work. One that could overflow throws `input_error` and changes nothing.
#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

#include "admit/common.hpp"
#include "admit/context.hpp"
#include "admit/error.hpp"
#include "admit/view.hpp"

namespace admit {

template <class T>
concept transformable = std::same_as<T, std::int64_t> || std::same_as<T, double>;

/// T(I, J; c) of Proposition 1: subtracts c where i ∈ I and j ∈ J, and adds it where neither holds.
template <transformable T>
struct transformation {
  std::vector<std::int64_t> rows{};     ///< I, the uncovered rows, without repeats.
  std::vector<std::int64_t> columns{};  ///< J, the uncovered columns, without repeats.
  T amount = 0;                         ///< c.
};

/// Transformations applied one after the other. Their indices add up.
template <transformable T>
using composition = std::vector<transformation<T>>;

/// z(T) = (|I| + |J| - n) c, on an n × n matrix.
template <transformable T>
ADMIT_API T index_of(const transformation<T>& step, std::int64_t n);
template <transformable T>
ADMIT_API T index_of(const composition<T>& steps, std::int64_t n);

/// Transforms a square matrix and returns the index.
template <transformable T>
ADMIT_API T transform(const context& on, view<T, 2> costs, const transformation<T>& step);
template <transformable T>
ADMIT_API T transform(const context& on, view<T, 2> costs, const composition<T>& steps);

/// Lemma 1: no cost is negative, and the assignment's are all zero.
template <transformable T>
ADMIT_API bool proves_optimal(const context& on, view<const T, 2> costs,
                              std::span<const std::int32_t> assignment);

// The rest act on a QAP in Lawler's form, d(i, j, k, l): the cost of i → j together with k → l.

/// Equation (13): sets to infinity the entries that no permutation uses. The index is 0.
template <transformable T>
ADMIT_API void exclude_conflicts(const context& on, view<T, 4> d);

/// How an entry and its complement d(k, l, i, j) share their sum.
enum class split : std::uint8_t {
  upper,  ///< Equation (14): the one with k > i takes it all.
  even,   ///< Half each, which gives far better bounds. An odd unit goes to k > i.
};

/// Proposition 2.2. The index is 0.
template <transformable T>
ADMIT_API void symmetrize(const context& on, view<T, 4> d, split rule = split::even);

/// Type I: transforms the block d(i, j, :, :). The step's index must be 0.
template <transformable T>
ADMIT_API void transform_block(const context& on, view<T, 4> d, std::int64_t i, std::int64_t j,
                               const transformation<T>& step);

/// Type II: transforms the n² × n² matrix that holds d(i, j, k, l) in row i·n + k and column
/// j·n + l, and returns the index.
template <transformable T>
ADMIT_API T transform_kronecker(const context& on, view<T, 4> d, const transformation<T>& step);

/// Moves every finite leader d(i, j, i, j) into its block, 1 / (n - 1) of it to each entry. An
/// integer leader keeps the remainder. The index is 0.
template <transformable T>
ADMIT_API void redistribute(const context& on, view<T, 4> d);

/// Corollary 1: the matrix of the leaders, in place. Transforming it transforms d, with the same
/// index.
template <class T>
constexpr view<T, 2> leader_matrix(view<T, 4> d) {
  return {d.data,
          {d.extents[0], d.extents[1]},
          {d.strides[0] + d.strides[2], d.strides[1] + d.strides[3]},
          d.space};
}

/// Lemma 1 with equation (16): no entry that a permutation can use is negative, and those that
/// this one uses are all zero.
template <transformable T>
ADMIT_API bool proves_optimal(const context& on, view<const T, 4> d,
                              std::span<const std::int32_t> permutation);

template <transformable T, std::size_t Rank>
bool proves_optimal(const context& on, view<T, Rank> costs,
                    std::span<const std::int32_t> assignment) {
  return proves_optimal(on, view<const T, Rank>(costs), assignment);
}

}  // namespace admit
