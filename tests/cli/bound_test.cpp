#include "cli/command_line.hpp"

namespace admit::test {
namespace {

using testing::HasSubstr;

class bound_command : public command_line {
 protected:
  void SetUp() override {
    ASSERT_EQ(run("admit generate qap-grid --size 12 --seed 4 --output a.dat").exit_status, 0);
  }
};

TEST_F(bound_command, prints_the_contracts_keys_and_a_proof_that_verifies) {
  const program_run done =
      run("admit bound a.dat --device cpu --check --certificate a.cert --json | tee a.json");
  EXPECT_EQ(done.err, "admit: read a.dat (QAPLIB) as a QAP, 12 x 12, without names\n");
  const auto result = done.json();
  EXPECT_EQ(result["status"], "feasible");
  EXPECT_EQ(result["device"], "cpu");
  EXPECT_EQ(result["verified"], true);
  EXPECT_EQ(result["assignment"].size(), 12);
  EXPECT_LT(result["bound"], result["objective"]);
  EXPECT_GT(result["rounds"], 0);
  EXPECT_EQ(run("admit verify a.dat a.cert --json").json()["bound"], result["bound"]);
  EXPECT_EQ(run("admit verify a.dat a.json --json").json()["objective"], result["objective"]);
}

TEST_F(bound_command, reads_standard_input_and_arrays) {
  const auto bound = [&](const std::string& start) {
    return run(start + " --method glb --json").json()["bound"];
  };
  EXPECT_EQ(bound("cat a.dat | admit bound -"), bound("admit bound a.dat"));
  EXPECT_EQ(bound("admit generate qap-grid --size 12 --seed 4 -o a.npy && admit bound a.npy"),
            bound("admit bound a.dat"));
  EXPECT_GT(bound("admit bound a.dat --maximize"), bound("admit bound a.dat"));
}

TEST_F(bound_command, verify_fails_for_an_altered_proof_or_another_instance) {
  run("admit bound a.dat --rounds 5 --certificate a.cert; admit generate qap-grid --size 12 -o "
      "b.dat");
  std::string altered = contents_of(folder.path("a.cert"));
  altered.at(300) ^= 1;
  folder.write("b.cert", altered);
  for (const auto& [files, cause] :
       {std::pair("a.dat b.cert", "altered"), {"b.dat a.cert", "another instance"}}) {
    const program_run done = run(std::string("admit verify ") + files);
    EXPECT_EQ(done.exit_status, 1);
    EXPECT_THAT(done.err, HasSubstr(cause));
  }
}

TEST_F(bound_command, verify_names_a_solutions_convention) {
  folder.write("b.dat", "3\n0 1 0\n0 0 0\n0 0 0\n0 1 2\n3 0 4\n5 6 0\n");
  folder.write("inverse.sln", "3 5\n2 3 1\n");
  folder.write("wrong.sln", "3 3\n2 3 1\n");
  EXPECT_THAT(run("admit verify b.dat inverse.sln").out, HasSubstr("1-based, inverse"));
  EXPECT_THAT(run("admit verify b.dat wrong.sln").err,
              HasSubstr("states the value 3, but its permutation costs 4"));
}

TEST_F(bound_command, ctrl_c_keeps_a_certified_bound) {
  // The pipe holds the signal back until the program is about to start its rounds.
  const program_run done =
      run("mkfifo pipe; admit bound pipe --rounds 1000000000 --certificate a.cert --json & "
          "cat a.dat >pipe; sleep 1; kill -INT $!; wait $!");
  EXPECT_EQ(done.exit_status, 0);
  EXPECT_EQ(done.json()["stopped"], "interrupted");
  EXPECT_EQ(run("admit verify a.dat a.cert --json").json()["bound"], done.json()["bound"]);
}

TEST_F(bound_command, refusals_are_one_line_with_the_contracts_status) {
  folder.write("word.dat", "2\n1 2\n3 x\n");
  folder.write("huge.dat", "1000000000\n");
  expect_refused("admit bound word.dat", 2, "word.dat:3:3: 'x' is not a number");
  expect_refused("admit bound huge.dat", 2, "huge.dat:1:1: n is 1000000000");
  expect_refused("admit bound missing.dat", 2, "missing.dat");
  expect_refused("admit bound a.dat --method best", 2, "--method");
  expect_refused("admit bound a.dat --time-limit nan", 2, "--time-limit");
  expect_refused("admit bound a.dat --certificate a.dat", 2, "overwrite the instance");
  expect_refused("admit bound a.dat --certificate no/folder", 2, "no/folder");
  expect_refused("admit", 2, "give a command");
  expect_refused("admit bound a.dat --memory-limit 1kB", 3, "the limit is 1 kB");
  expect_refused("admit bound a.dat --device cuda:99", 3, "no CUDA device");
}

TEST_F(bound_command, devices_lists_the_host) {
  EXPECT_EQ(run("admit devices --json").json()["devices"].back()["device"], "reference");
}

#ifdef ADMIT_WITH_CUDA
TEST_F(bound_command, the_interpreter_proves_nug12) {
  ADMIT_NEEDS_PUBLIC_DATA();
  const auto result = run("admit-sim bound '" + public_data("qaplib/nug12.dat").string() +
                          "' --device cuda --check --json")
                          .json();
  EXPECT_EQ(result["bound"], 523);
  EXPECT_EQ(result["device"], "cuda");
  EXPECT_EQ(result["verified"], true);
}
#endif

}  // namespace
}  // namespace admit::test
