/// Non-owning strided arrays in host or device memory.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace admit {

enum class memory_space : std::uint8_t { host, device };

/// Element (i, j, ...) lies at `data[i * strides[0] + j * strides[1] + ...]`.
template <class T, std::size_t Rank>
struct view {
  T* data = nullptr;
  std::array<std::int64_t, Rank> extents{};
  std::array<std::int64_t, Rank> strides{};  ///< In elements. They may be negative.
  memory_space space = memory_space::host;

  [[nodiscard]] constexpr std::int64_t size() const {
    std::int64_t count = 1;
    for (const std::int64_t extent : extents) count *= extent;
    return count;
  }

  /// One element. Call this only where the memory can be read.
  template <std::integral... Index>
    requires(sizeof...(Index) == Rank)
  constexpr T& operator()(Index... index) const {
    std::size_t axis = 0;
    std::int64_t offset = 0;
    ((offset += static_cast<std::int64_t>(index) * strides[axis++]), ...);
    return data[offset];
  }

  /// A writable view serves wherever a read-only one is asked for.
  template <class Const>
    requires(std::same_as<Const, const T> && !std::is_const_v<T>)
  constexpr operator view<Const, Rank>() const {
    return {data, extents, strides, space};
  }
};

/// A dense array in host memory, with the last index fastest.
template <class T, std::integral... Extent>
constexpr view<T, sizeof...(Extent)> host_view(T* data, Extent... extents) {
  view<T, sizeof...(Extent)> result{data, {static_cast<std::int64_t>(extents)...}};
  std::int64_t stride = 1;
  for (std::size_t axis = sizeof...(Extent); axis-- > 0;) {
    result.strides[axis] = stride;
    stride *= result.extents[axis];
  }
  return result;
}

/// A dense array in the memory of a CUDA context's device, with the last index fastest.
template <class T, std::integral... Extent>
constexpr view<T, sizeof...(Extent)> device_view(T* data, Extent... extents) {
  auto result = host_view(data, extents...);
  result.space = memory_space::device;
  return result;
}

}  // namespace admit
