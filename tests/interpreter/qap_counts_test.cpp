/// The smoothed ascent stays on the device, and its kernels use memory well.
#include "ptx/counts.hpp"
#include "support/backends.hpp"

namespace admit::test {
namespace {

class interpreter_qap : public on_cuda {
 protected:
  ptx::counts counted(int n, i64 rounds) {
    ptx::take_counts();
    lower_bound(on(), generate_qap(qap_family::uniform, n, 1),
                {.method = qap_method::smooth, .rounds = rounds});
    return ptx::take_counts();
  }
};

TEST_F(interpreter_qap, a_round_is_five_launches_and_seldom_a_wait) {
  const ptx::counts few = counted(11, 20);
  const ptx::counts many = counted(11, 120);
  EXPECT_EQ(many.of("smooth_").launches - few.of("smooth_").launches, 5 * 100);
  EXPECT_EQ(many.of().launches - few.of().launches, 5 * 100);
  EXPECT_LE(many.host_waits - few.host_waits, 10);
  EXPECT_EQ(many.bytes_to_device, few.bytes_to_device);
  EXPECT_EQ(ptx::live_allocations(), 0);
}

TEST_F(interpreter_qap, the_hot_kernels_meet_their_counts) {
  const ptx::kernel_counts round = counted(30, 1).of("smooth_");
  EXPECT_LE(static_cast<double>(round.warp_instructions) / (30 * 30 * 29 * 29), 1.5);
  EXPECT_GE(round.sector_efficiency(), 0.9);
  EXPECT_EQ(round.bank_conflicts, 0);
}

TEST_F(interpreter_qap, an_sdp_round_stays_on_the_device_and_uses_tensor_cores) {
  constexpr i64 rounds = 100;
  ptx::take_counts();
  const auto result = lower_bound(on(), generate_qap(qap_family::uniform, 10, 4),
                                  {.method = qap_method::sdp, .rounds = rounds});
  const ptx::counts counts = ptx::take_counts();
  ASSERT_EQ(result.rounds, rounds);
  EXPECT_LE(counts.host_waits, rounds / 10);
  EXPECT_GE(counts.of("cublasGemmEx, half").launches, 20 * 24);
  EXPECT_EQ(counts.of("sdp_project_blocks").launches, rounds);
}

using interpreter_search = on_cuda;

TEST_F(interpreter_search, bounds_many_nodes_in_each_launch) {
  const qap_problem problem = generate_qap(qap_family::uniform, 6, 2);
  ptx::take_counts();
  const auto result = solve(on(), problem, {.rounds = 0, .iterations = 0});
  const ptx::kernel_counts leaders = ptx::take_counts().of("smooth_leaders");
  EXPECT_EQ(result.objective, solve(context::cpu(), problem).objective);
  ptx::take_counts();
  lower_bound(on(), problem, {.rounds = 1});
  EXPECT_GT(leaders.warp_instructions / leaders.launches,
            2 * ptx::take_counts().of("smooth_leaders").warp_instructions / 4 * 3);
}

}  // namespace
}  // namespace admit::test
