/// Reductions read the array coalesced, whichever partition they are for.
#include "kernels/multi_index/classes.hpp"
#include "ptx/counts.hpp"
#include "support/cubes.hpp"

namespace admit::test {
namespace {

using namespace detail;

class interpreter_cubes : public on_cuda {
 protected:
  template <class Measure>
  void expect_coalesced(index_form form, int part) {
    using value = Measure::value;
    const partitions layout = partitions::of(form, std::array<i64, 3>{32, 32, 32});
    const class_pass pass(layout, part);
    const buffer<value> costs(where(), std::vector<value>(layout.cells(), 1));
    const buffer<value> duals(where(), std::vector<value>(layout.classes()));
    const buffer<value> partials(where(), pass.size());
    Measure measure{};
    measure.costs = costs.data();
    measure.duals = duals.data();
    ptx::take_counts();
    kernels_for<class_kernels<Measure>>(where()).reduce(where(), pass, measure, partials.data());
    where().synchronize();
    EXPECT_GE(ptx::take_counts().of("classes").sector_efficiency(), 0.99) << "partition " << part;
  }
};

TEST_F(interpreter_cubes, small_rounds_are_fused) {
  const multi_index_problem problem = generate_cube(index_form::axial, cube_family::uniform, 30, 1);
  ptx::take_counts();
  const multi_index_result found = lower_bound(on(), problem);
  EXPECT_LE(ptx::take_counts().of().launches, 100);
  EXPECT_NEAR(found.bound.as_double(), lower_bound(context::cpu(1), problem).bound.as_double(), 1);
}

TEST_F(interpreter_cubes, large_rounds_are_not_and_agree_with_the_reference) {
  const multi_index_problem problem =
      generate_cube(index_form::planar, cube_family::uniform, 33, 1);
  ptx::take_counts();
  const double found = lower_bound(on(), problem, {.rounds = 9}).bound.as_double();
  EXPECT_EQ(ptx::take_counts().of("fused").launches, 0);
  EXPECT_NEAR(found, lower_bound(context::reference(), problem, {.rounds = 9}).bound.as_double(),
              0.005 * found);
}

TEST_F(interpreter_cubes, reductions_are_coalesced_along_all_axes) {
  for (const index_form form : {index_form::axial, index_form::planar}) {
    for (int part = 0; part < 3; ++part) {
      expect_coalesced<least_cost>(form, part);
      expect_coalesced<total_weight>(form, part);
    }
  }
}

}  // namespace
}  // namespace admit::test
