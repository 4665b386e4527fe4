/// The `covering` kernels agree with the reference bit for bit, one by one.
#include "base/message.hpp"
#include "solvers/lap/hungarian_storage.hpp"
#include "solvers/lap/zero_matching.hpp"
#include "support/backends.hpp"
#include "support/rng.hpp"

namespace admit::test {
namespace {

using namespace detail;

constexpr i64 problems = 3;

/// One back end's copy of a batch.
struct side {
  side(const executor& where, const std::vector<i64>& entries, mask_layout layout)
      : on(where),
        kernels(kernels_for<hungarian_kernels<i64>>(on)),
        input(on, entries),
        storage(on, layout, problems) {}

  [[nodiscard]] cost_batch<i64> costs() const {
    const auto [rows, columns] = storage.layout;
    return {host_view(input.data(), problems, rows, columns), {.limit = 100}};
  }
  [[nodiscard]] auto state() const {
    return std::tuple(storage.costs.to_host(), storage.u.to_host(), storage.v.to_host(),
                      storage.zeros.to_host());
  }

  const executor& on;
  hungarian_kernels<i64> kernels;
  buffer<i64> input;
  hungarian_storage<i64> storage;
};

/// Runs each kernel on both sides, and compares all that it may have changed.
class lockstep {
 public:
  lockstep(const executor& tuned, mask_layout layout)
      : layout_(layout),
        entries_(rng(layout.columns).values<i64>(problems * layout.rows * layout.columns, -60, 60)),
        ours_(tuned, entries_, layout),
        theirs_(reference_, entries_, layout),
        covers_(problems * layout.cover_size()),
        column_of_(problems * layout.rows, -1),
        row_of_(problems * layout.columns, -1) {}

  /// Returns the number of transformations.
  int solve() {
    for (const side* each : {&ours_, &theirs_})
      each->kernels.reduce_rows(each->on, each->costs(), each->storage.batch());
    EXPECT_EQ(ours_.state(), theirs_.state());
    if (layout_.rows == layout_.columns) run(&hungarian_kernels<i64>::reduce_columns);
    run(&hungarian_kernels<i64>::mark_zeros);
    int steps = 0;
    for (; !testing::Test::HasFailure() && find_covers(); ++steps) {
      run(&hungarian_kernels<i64>::find_uncovered_minimum);
      EXPECT_EQ(ours_.storage.amounts.to_host(), theirs_.storage.amounts.to_host());
      run(&hungarian_kernels<i64>::transform);
    }
    return steps;
  }

 private:
  template <class Kernel>
  void run(Kernel kernel) {
    for (const side* each : {&ours_, &theirs_})
      (each->kernels.*kernel)(each->on, each->storage.batch());
    EXPECT_EQ(ours_.state(), theirs_.state());
  }

  bool find_covers() {
    const auto zeros = theirs_.storage.zeros.to_host();
    bool unsolved = false;
    for (i64 at = 0; at < problems; ++at) {
      unsolved |= zero_matcher(layout_).grow(
          &zeros[at * layout_.zeros_size()], &column_of_[at * layout_.rows],
          &row_of_[at * layout_.columns], &covers_[at * layout_.cover_size()]);
    }
    for (const side* each : {&ours_, &theirs_}) each->storage.covers.upload(covers_.data());
    return unsolved;
  }

  executor reference_{backend::reference, 1};
  mask_layout layout_;
  std::vector<i64> entries_;
  side ours_;
  side theirs_;
  std::vector<u32> covers_;
  std::vector<i32> column_of_;
  std::vector<i32> row_of_;
};

using covering = on_each_backend;
ADMIT_TEST_ON_TUNED(covering);

TEST_P(covering, every_kernel_matches_the_reference) {
  for (const int columns : {7, 31, 32, 33, 63, 64, 65}) {
    for (const int rows : {columns, columns - 2}) {
      SCOPED_TRACE(message(rows, " x ", columns));
      EXPECT_GT(lockstep(where(), {rows, columns}).solve(), 0);
    }
  }
}

}  // namespace
}  // namespace admit::test
