#include "cli/command_line.hpp"

namespace admit::test {
namespace {

using nlohmann::json;
using cube_command = command_line;

TEST_F(cube_command, solves_and_verifies_both_forms) {
  run("admit generate axial-uniform --size 5 --seed 3 --output a.npy");
  for (const std::string form : {"axial", "planar"}) {
    const std::string instance = " a.npy --problem " + form;
    const json result =
        run("admit solve" + instance + " --check --certificate a.cert --json | tee a.json").json();
    EXPECT_EQ(result["status"], "optimal");
    EXPECT_EQ(result["verified"], true);
    EXPECT_EQ(result["assignment"].size(), 5);
    EXPECT_EQ(result["assignment"][0].size(), form == "axial" ? 2 : 5);
    EXPECT_EQ(run("admit verify --json" + instance + " a.cert").json()["objective"],
              result["objective"]);
    EXPECT_EQ(run("admit verify" + instance + " a.json").exit_status, 0);
    EXPECT_LE(run("admit bound --json --engine covering" + instance).json()["bound"],
              result["bound"]);
  }
  EXPECT_EQ(run("admit verify a.npy --problem axial a.cert").exit_status, 1);
}

TEST_F(cube_command, asks_which_problem_a_cube_is) {
  run("admit generate planar-uniform --size 4 --output a.npy");
  expect_refused("admit solve a.npy", 2, "--problem axial, planar");
}

TEST_F(cube_command, takes_fixed_cells) {
  folder.write("a.txt", "3\n2 2 2\n0 9 9 9\n9 9 9 0\n");
  folder.write("fixed.txt", "0 1 0\n");
  EXPECT_EQ(run("admit solve a.txt --json").json()["assignment"], json({{0, 0}, {1, 1}}));
  EXPECT_EQ(run("admit solve a.txt --fixed fixed.txt --json").json()["assignment"],
            json({{1, 0}, {0, 1}}));
  folder.write("fixed.txt", "0 2 0\n");
  expect_refused("admit solve a.txt --fixed fixed.txt", 2, "fixed.txt");
}

TEST_F(cube_command, checks_a_run_of_very_few_rounds) {
  folder.write("a.txt", "3\n2 3 2\n1 0.5 1 2.25 4 0 1 4.05883789e-4 1 3 5.5e-320 3.8e180\n");
  EXPECT_EQ(run("admit solve a.txt --rounds 2 --check --json").json()["verified"], true);
}

}  // namespace
}  // namespace admit::test
