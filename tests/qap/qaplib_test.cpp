/// QAPLIB's instances, against published values.
#include "support/backends.hpp"
#include "support/files.hpp"

namespace admit::test {
namespace {

qap_problem instance(const std::string& name) {
  return read_qap(public_data("qaplib/" + name + ".dat"));
}

template <class Check>
void for_each_instance(Check check) {
  const auto table = public_table("qaplib.tsv");
  ASSERT_EQ(table.size(), 136);
  for (const auto& row : table) {
    SCOPED_TRACE(row.at("name"));
    check(instance(row.at("name")), i64{std::stoll(row.at("glb"))},
          i64{std::stoll(row.at("best_known"))});
  }
}

TEST(qaplib, gilmore_lawler_equals_the_table) {
  ADMIT_NEEDS_PUBLIC_DATA();
  for_each_instance([](const qap_problem& problem, i64 glb, i64 /*best*/) {
    EXPECT_EQ(lower_bound(context::cpu(), problem, {.method = qap_method::glb}).bound, glb);
    if (problem.size() > 32) return;
    for (const engine choice : {engine::fused, engine::covering}) {
      EXPECT_EQ(lower_bound(context::cpu(), problem, {qap_method::glb, choice}).bound, glb);
    }
  });
}

/// bench/compare.py runs the large instances too.
TEST(qaplib, no_bound_passes_the_best_known_value) {
  ADMIT_NEEDS_PUBLIC_DATA();
  for_each_instance([](const qap_problem& problem, i64 glb, i64 best) {
    if (problem.size() > 64) return;
    for (const auto& [method, rounds] :
         {std::pair(qap_method::smooth, 40), {qap_method::hahn_grant, 2}}) {
      const auto result =
          lower_bound(context::cpu(), problem, {.method = method, .rounds = rounds});
      EXPECT_THAT(result.bound, testing::AllOf(testing::Ge(glb), testing::Le(best)));
      EXPECT_TRUE(verify(problem, result.certificate).valid);
    }
  });
}

TEST(qaplib, the_default_bound_nears_the_level_1_optimum) {
  ADMIT_NEEDS_PUBLIC_DATA();
  const std::map<std::string, i64> goals{
      {"nug12", 523},  {"nug15", 1041},    {"nug20", 2182},     {"nug30", 4805},
      {"had20", 6578}, {"rou15", 324'800}, {"tai20a", 618'400}, {"tai20b", 96'500'000}};
  for (const auto& [name, goal] : goals) {
    const qap_problem problem = instance(name);
    const auto result = lower_bound(context::cpu(), problem);
    EXPECT_GE(verify(problem, result.certificate).bound, goal) << name;
  }
}

TEST(qaplib, every_solution_file_is_understood) {
  ADMIT_NEEDS_PUBLIC_DATA();
  std::map<std::string, std::vector<std::string>> found;
  for (const auto& file : std::filesystem::directory_iterator(public_data("qaplib"))) {
    if (file.path().extension() != ".sln") continue;
    const std::string name = file.path().stem();
    const solution_check check = verify(instance(name), read_qap_solution(file.path()));
    if (!check.valid) found[check.reason].push_back(name);
    if (check.inverse) found["inverse"].push_back(name);
    if (check.base == 0) found["0-based"].push_back(name);
  }
  using testing::Pair;
  using testing::UnorderedElementsAre;
  EXPECT_THAT(found,
              UnorderedElementsAre(
                  Pair("it states the value 88900, but its permutation costs 88700",
                       UnorderedElementsAre("kra32")),
                  Pair("inverse", UnorderedElementsAre("esc128", "kra30a", "kra30b", "ste36c",
                                                       "tai60a", "tai80a", "tho30", "tho150")),
                  Pair("0-based", UnorderedElementsAre("tai40a"))));
}

TEST(qaplib, other_copies_in_circulation_are_read) {
  ADMIT_NEEDS_PUBLIC_DATA();
  int count = 0;
  for (const auto& file : std::filesystem::directory_iterator(public_data("qaplib-odd"))) {
    if (file.path().extension() != ".dat") continue;
    EXPECT_GE(read_qap(file.path()).size(), 5) << file.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace admit::test
