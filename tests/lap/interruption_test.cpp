#include "core/interruption.hpp"

#include "support/backends.hpp"
#include "support/dice.hpp"

namespace admit::test {
namespace {

/// The call is dropped at its third look, and the next one is not disturbed.
template <class Call>
void expect_interruptible(Call call) {
  const auto before = call();
  int looks = 0;
  {
    detail::interruption stop([&] { return ++looks == 3; });
    const detail::interruption::scope watched(&stop);
    EXPECT_THROW(call(), detail::interrupted);
  }
  EXPECT_EQ(looks, 3);
  EXPECT_EQ(call(), before);
}

TEST(interruption, ends_every_kind_of_linear_solve) {
  const auto costs = dice(1).values<i64>(400 * 400, 0, 9999);
  for (const context& on : {context::reference(), context::cpu(1)}) {
    for (const engine choice : {engine::automatic, engine::covering, engine::fused}) {
      const int n = on.backend() == backend::cpu && choice != engine::covering ? 400 : 40;
      expect_interruptible(
          [&] { return solve(on, host_view(costs.data(), n, n), {.engine = choice}).objective; });
    }
    expect_interruptible([&] {
      return solve(on, objective_kind::lexicographic_bottleneck, host_view(costs.data(), 40, 40))
          .objective;
    });
  }
  expect_interruptible([&] {
    return solve_batch(context::cpu(1), host_view(costs.data(), 1600, 10, 10))[9].objective;
  });
}

}  // namespace
}  // namespace admit::test
