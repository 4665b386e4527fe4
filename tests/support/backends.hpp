/// Runs one test source on every back end. A CUDA test has "cuda" in its name.
#pragma once

#include <gmock/gmock.h>

#include <optional>
#include <vector>

#include "admit/admit.hpp"
#include "base/access.hpp"
#include "base/message.hpp"
#include "runtime/buffer.hpp"

namespace admit::test {

using detail::i32;
using detail::i64;
using detail::message;
using detail::u32;
using detail::u64;

inline constexpr double inf = infinity<double>;

/// The number of cases for a property test: `count`, or fewer in a build with sanitizers.
inline int seeds(int count) { return (count + ADMIT_SEED_DIVISOR - 1) / ADMIT_SEED_DIVISOR; }

/// A test on one back end. It is skipped if there is no such device.
class backend_test : public testing::Test {
 protected:
  void open(backend kind);
  [[nodiscard]] const context& on() const { return context_; }
  [[nodiscard]] const detail::executor& where() const { return detail::access::executor_of(on()); }
  [[nodiscard]] bool on_device() const { return on().backend() == backend::cuda; }
  /// The interpreter is slow, so it gets less work.
  [[nodiscard]] int effort(int on_host, int on_cuda) const {
    return on_device() ? on_cuda : on_host;
  }

  [[nodiscard]] int seeds(int on_host, int on_cuda) const {
    return test::seeds(effort(on_host, on_cuda));
  }

  /// A dense view of a buffer, wherever that lies.
  template <class T, class... Extent>
  [[nodiscard]] auto local_view(const detail::buffer<T>& array, Extent... extents) const {
    return on_device() ? device_view(array.data(), extents...)
                       : host_view(array.data(), extents...);
  }

 private:
  context context_ = context::reference();
};

class on_each_backend : public backend_test, public testing::WithParamInterface<backend> {
 protected:
  void SetUp() override { open(GetParam()); }
};

class on_cuda : public backend_test {
 protected:
  void SetUp() override { open(backend::cuda); }
};

/// Matches a call that throws `Error` with `part` in its message.
template <class Error = input_error>
auto fails_with(const std::string& part) {
  return testing::ThrowsMessage<Error>(testing::HasSubstr(part));
}

}  // namespace admit::test

namespace admit {
// NOLINTBEGIN(readability-identifier-naming): GoogleTest looks for this name.
inline void PrintTo(const number& value, std::ostream* out) { *out << value.to_string(); }
inline void PrintTo(status value, std::ostream* out) { *out << to_string(value); }
inline void PrintTo(backend value, std::ostream* out) { *out << to_string(value); }
// NOLINTEND(readability-identifier-naming)
}  // namespace admit

#define ADMIT_TEST_ON(suite, ...) \
  INSTANTIATE_TEST_SUITE_P(, suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
#define ADMIT_TEST_ON_ALL(suite) \
  ADMIT_TEST_ON(suite, backend::reference, backend::cpu, backend::cuda)
#define ADMIT_TEST_ON_TUNED(suite) ADMIT_TEST_ON(suite, backend::cpu, backend::cuda)
