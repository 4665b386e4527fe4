#include "support/files.hpp"

#include <sstream>

#include "support/cubes.hpp"

namespace admit::test {
namespace {

multi_index_problem read(const std::string& text, index_form form = index_form::axial) {
  std::istringstream in(text);
  return read_multi_index(in, "cube", form);
}

TEST(cube_files, all_formats_give_the_same_problem) {
  const std::vector<i64> costs{1, 2, 3, 4, 5, 6, 7, 8};
  const u64 expected = axial({2, 2, 2}).with(costs).fingerprint();
  EXPECT_EQ(read("3\n2 2 2\n1 2 3 4\n5 6 7 8\n").fingerprint(), expected);
  EXPECT_EQ(read("A small one, N = 2\n==========\n1 2\n3 4\n\n5 6\n7 8\n").fingerprint(), expected);
  EXPECT_EQ(read(npy_file("<i8", "(2, 2, 2)", bytes_of(costs))).fingerprint(), expected);
  EXPECT_EQ(read(npy_file("<f4", "(2, 2, 2)", bytes_of<float>({1, 5, 3, 7, 2, 6, 4, 8}), true))
                .fingerprint(),
            expected);
}

TEST(cube_files, what_is_written_reads_back) {
  const scratch_folder folder;
  auto costs = rng(1).values<double>(24, -1, 1);
  costs[5] = infinity<double>;
  const auto problem = axial({2, 3, 2, 2}).with(costs);
  for (const char* name : {"a.txt", "a.npy"}) {
    write_multi_index(folder.path(name), problem);
    EXPECT_EQ(read_multi_index(folder.path(name), index_form::axial).fingerprint(),
              problem.fingerprint());
  }
}

TEST(cube_files, faults_are_named) {
  const auto reading = [](const std::string& text, index_form form = index_form::axial) {
    return [=] { read(text, form); };
  };
  EXPECT_THAT(reading("3\n2 2 2\n1 2 3\n"), fails_with("cube"));
  EXPECT_THAT(reading("3\n1 1 2\n1 two\n"), fails_with("two"));
  EXPECT_THAT(reading("3\n1 1 2\n1 nan\n"), fails_with("NaN"));
  EXPECT_THAT(reading("3\n1 1 1\n9000000000000000000\n"), fails_with("overflow"));
  EXPECT_THAT(reading("3\n1000000000 1000000000 1000000000\n1\n"), fails_with("at most"));
  EXPECT_THAT(reading("3\n1 1 2\n1 2\n", index_form::planar), fails_with("(n, n, n)"));
}

TEST(cube_certificates, an_altered_one_is_rejected) {
  const auto problem = generate_cube(index_form::axial, cube_family::uniform, 6, 1);
  const multi_index_certificate proof = solve(context::cpu(), problem).certificate;
  for (std::size_t at = 0; at < proof.duals.size(); ++at) {
    multi_index_certificate raised = proof;
    ++raised.duals[at];
    EXPECT_FALSE(verify(problem, raised).valid);
  }
  multi_index_certificate clashing = proof;
  clashing.assignment[0] = clashing.assignment[2];
  EXPECT_FALSE(verify(problem, clashing).valid);
  EXPECT_THAT(verify(generate_cube(index_form::axial, cube_family::uniform, 6, 2), proof).reason,
              testing::HasSubstr("another instance"));
}

TEST(cube_certificates, an_axis_with_spare_indices_has_no_positive_dual) {
  const auto problem = axial({1, 1, 2}).with(std::vector<i64>{5, 5});
  const multi_index_certificate proof{.fingerprint = problem.fingerprint(), .duals = {0, 0, 5, 5}};
  EXPECT_THAT(verify(problem, proof).reason, testing::HasSubstr("above 0"));
}

TEST(cube_certificates, version_1_still_opens) {
  const auto problem = read_multi_index(sample("cube4.txt"), index_form::axial);
  const verification proof = verify(problem, read_multi_index_certificate(sample("cube4.v1.cert")));
  EXPECT_TRUE(proof.valid) << proof.reason;
  EXPECT_EQ(proof.objective, solve(context::reference(), problem).objective);
  EXPECT_EQ(generate_cube(index_form::axial, cube_family::uniform, 4, 1).fingerprint(),
            problem.fingerprint());
}

}  // namespace
}  // namespace admit::test
