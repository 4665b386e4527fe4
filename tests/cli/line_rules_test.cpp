/// Capacities and the k best, from the command line to `verify`.
#include "cli/command_line.hpp"

namespace admit::test {
namespace {

TEST_F(command_line, capacities_are_solved_and_verified) {
  run(R"(printf '1,5\n2,9\n3,4\n' > a.csv)");
  const std::string rules = " --capacities 2 --minimums 0,2 --unmatched-rows 9,0.5,9";
  const nlohmann::json found =
      run("admit solve a.csv --check --json --certificate a.cert" + rules + " | tee a.json").json();
  EXPECT_EQ(found["assignment"], nlohmann::json({1, -1, 1}));
  EXPECT_EQ(found["objective"], 9.5);
  EXPECT_EQ(found["verified"], true);
  for (const std::string answer : {"a.cert", "a.json"}) {
    EXPECT_EQ(run("admit verify a.csv --strict " + answer).exit_status, 0) << answer;
    EXPECT_EQ(run("admit verify a.csv --capacities 3 " + answer).exit_status, 1) << answer;
  }
  expect_refused("admit solve a.csv --capacities 1,x", 2, "--capacities");
  expect_refused("admit solve a.csv --capacities 2 --objective bottleneck", 2,
                 "--capacities does not apply");
}

TEST_F(command_line, lists_the_k_best) {
  run(R"(printf '1,5\n2,9\n3,4\n' > a.csv)");
  const nlohmann::json found =
      run("admit solve a.csv --best 3 --check --json --certificate a.cert | tee a.json").json();
  std::vector<int> values;
  for (const nlohmann::json& each : found["results"]) values.push_back(each["objective"]);
  EXPECT_THAT(values, testing::ElementsAre(5, 6, 7));
  EXPECT_EQ(found["verified"], true);
  EXPECT_EQ(run("admit verify a.csv a.cert && admit verify a.csv a.json").exit_status, 0);
}

}  // namespace
}  // namespace admit::test
