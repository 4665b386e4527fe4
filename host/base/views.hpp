/// Walking over and checking the caller's views.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "admit/error.hpp"
#include "admit/view.hpp"
#include "base/message.hpp"
#include "base/types.hpp"

namespace admit::detail {

template <class T, std::size_t Rank>
view<T, Rank> dense_view(T* data, const std::array<i64, Rank>& extents) {
  return std::apply([&](auto... extent) { return host_view(data, extent...); }, extents);
}

template <class T, std::size_t Rank>
bool is_dense(const view<T, Rank>& array) {
  const auto dense = dense_view(array.data, array.extents);
  for (std::size_t axis = 0; axis < Rank; ++axis) {
    if (array.extents[axis] > 1 && array.strides[axis] != dense.strides[axis]) return false;
  }
  return true;
}

/// Calls `visit(element)` on a host view, with the last index fastest.
template <std::size_t Axis = 0, class T, std::size_t Rank, class Visit>
void for_each_element(const view<T, Rank>& array, Visit&& visit, i64 offset = 0) {
  if constexpr (Axis == Rank) {
    visit(array.data[offset]);
  } else {
    for (i64 at = 0; at < array.extents[Axis]; ++at) {
      for_each_element<Axis + 1>(array, visit, offset + at * array.strides[Axis]);
    }
  }
}

template <class T, std::size_t Rank>
std::vector<std::remove_const_t<T>> dense_copy(const view<T, Rank>& array) {
  std::vector<std::remove_const_t<T>> copy;
  copy.reserve(array.size());
  for_each_element(array, [&](const T& element) { copy.push_back(element); });
  return copy;
}

template <class T, std::size_t Rank>
void require_well_formed(const view<T, Rank>& array, std::string_view name) {
  double count = 1;
  for (const i64 extent : array.extents) count *= static_cast<double>(std::max<i64>(extent, 1));
  if (std::ranges::min(array.extents) < 0 || count > 0x1p56) {
    throw input_error(message(name, " has the impossible shape ", tuple_text(array.extents)));
  }
  if (array.data == nullptr && array.size() > 0) throw input_error(message(name, " has no data"));
}

/// Returns the extent that all axes share.
template <class T, std::size_t Rank>
i64 require_equal_extents(const view<T, Rank>& array, std::string_view name) {
  require_well_formed(array, name);
  if (std::ranges::min(array.extents) != std::ranges::max(array.extents)) {
    throw input_error(message(name, " has shape ", tuple_text(array.extents),
                              ", but all its extents must be equal"));
  }
  return array.extents[0];
}

}  // namespace admit::detail
