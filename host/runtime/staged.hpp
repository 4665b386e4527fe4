/// Brings a caller's view within reach of a back end's kernels.
#pragma once

#include <type_traits>

#include "base/views.hpp"
#include "runtime/buffer.hpp"

namespace admit::detail {

enum class contents : std::uint8_t { needed, overwritten };

/// The view itself if the kernels can read it, else a dense copy on the device.
template <class T, std::size_t Rank>
class staged {
 public:
  staged(const executor& on, view<T, Rank> array, std::string_view name,
         contents old = contents::needed)
      : original_(array), local_(array) {
    require_well_formed(array, name);
    if (array.size() == 0 || on.traits().shares_host_memory == (array.space == memory_space::host))
      return;
    if (on.traits().shares_host_memory) {
      throw input_error(message(name, " lies in device memory, which needs a CUDA context"));
    }
    copy_ = buffer<element>(on, array.size());
    local_ = dense_view<T>(copy_.data(), array.extents);
    local_.space = memory_space::device;
    if (old == contents::overwritten) return;
    if (is_dense(array)) {
      copy_.upload(array.data);
    } else {
      copy_.upload(dense_copy(array).data());
    }
  }

  [[nodiscard]] const view<T, Rank>& local() const { return local_; }

  /// Copies changes back to the caller's array.
  void write_back() const {
    if (copy_.size() == 0) return;
    if (is_dense(original_)) return copy_.download(original_.data);
    const auto values = copy_.to_host();
    auto next = values.begin();
    for_each_element(original_, [&](T& target) { target = *next++; });
  }

 private:
  using element = std::remove_const_t<T>;
  view<T, Rank> original_;
  view<T, Rank> local_;
  buffer<element> copy_;
};

}  // namespace admit::detail
