/// What `verify` refutes, and what the limits and the options promise.
#include "cli/command_line.hpp"

namespace admit::test {
namespace {

using nlohmann::json;
using testing::ElementsAre;

class trust : public command_line {
 protected:
  void SetUp() override {
    run("admit generate qap-grid --size 10 --output q.dat && admit generate axial-wide --size 12 "
        "--output c.txt");
    folder.write("m.csv", "4,1,3\n2,0,5\n3,2,2\n");
  }

  [[nodiscard]] program_run verify_claim(const std::string& arguments, const json& claim) const {
    folder.write("a.json", claim.dump());
    return run("admit verify --json " + arguments + " a.json");
  }
};

TEST_F(trust, verify_refutes_a_false_claim_and_names_what_is_unproved) {
  for (const std::string job : {"q.dat", "c.txt", "c.txt --objective bottleneck"}) {
    SCOPED_TRACE(job);
    const json best = run("admit solve --json " + job).json();
    EXPECT_THAT(verify_claim(job, best).json()["unproved"],
                ElementsAre("status", "bound", "root_bound"));
    EXPECT_EQ(verify_claim(job + " --strict", best).exit_status, 1);

    json worse = run("admit solve --json --time-limit 0 " + job).json();
    ASSERT_GT(worse["objective"], best["objective"]);
    EXPECT_EQ(verify_claim(job, worse).exit_status, 0);
    for (const char* key : {"bound", "root_bound"}) {
      json claim = worse;
      claim[key] = worse["objective"];
      EXPECT_EQ(verify_claim(job, claim).exit_status, 1);
    }
    worse.erase("bound");
    worse.erase("root_bound");
    EXPECT_EQ(verify_claim(job + " --strict", worse).exit_status, 0);
    worse["status"] = "optimal";
    EXPECT_THAT(verify_claim(job, worse).err,
                testing::HasSubstr("but an assignment has the value"));
  }
  const json unproved{{"status", "optimal"}, {"objective", 4}, {"assignment", {0, 1, 2}}};
  EXPECT_EQ(verify_claim("m.csv --objective bottleneck", unproved).exit_status, 1);
}

TEST_F(trust, a_stopped_linear_solve_prints_what_verify_accepts) {
  for (const std::string job : {"m.csv", "m.csv --objective lex-bottleneck"}) {
    const json stopped = run("admit solve --json --check --time-limit 0 " + job).json();
    EXPECT_EQ(stopped["stopped"], "time limit");
    EXPECT_EQ(stopped["verified"], true);
    EXPECT_EQ(verify_claim(job, stopped).exit_status, 0);
  }
}

TEST_F(trust, a_gain_that_cannot_be_used_does_not_hide_the_optimum) {
  folder.write("g.csv", "0.2,0.1,-1e30\n0.3,0.3,inf\ninf,inf,0.4\n");
  const json found = run("admit solve g.csv --json --check").json();
  EXPECT_EQ(found["status"], "optimal");
  EXPECT_THAT(found["assignment"], ElementsAre(1, 0, 2));
  EXPECT_EQ(verify_claim("g.csv", found).exit_status, 0);
  EXPECT_EQ(verify_claim("g.csv --strict", found).exit_status, 1);
}

TEST_F(trust, an_option_that_does_not_apply_is_refused_by_name) {
  for (const auto& [job, option] : {std::pair("q.dat --engine covering", "--engine"),
                                    {"q.dat --names both", "--names"},
                                    {"c.txt --names rows", "--names"},
                                    {"m.csv --gap 0.1", "--gap"},
                                    {"c.txt --objective bottleneck --gap 0.1", "--gap"},
                                    {"m.csv --objective bottleneck --partial", "--partial"},
                                    {"q.dat --checkpoint-interval 1", "--checkpoint-interval"}})
    expect_refused(message("admit solve ", job), 2, message(option, " does not apply"));
  EXPECT_EQ(run("admit solve q.dat --engine auto --names auto").exit_status, 0);
}

#if ADMIT_SEED_DIVISOR == 1  // A sanitizer needs more address space than this leaves.
TEST_F(trust, running_out_of_memory_is_status_3_or_a_result) {
  run("admit generate axial-wide --size 60 --output big.txt");
  int least = 16;  // The program's size depends on the CUDA architectures that it holds.
  while (least < 1000 &&
         run(message("ulimit -v ", 1024 * least, "; admit --version")).exit_status != 0)
    least += 4;
  for (int megabytes = least; megabytes < least + 40; megabytes += 4) {
    const program_run done =
        run(message("ulimit -v ", 1024 * megabytes,
                    "; admit solve big.txt --device cpu --threads 4 --json --time-limit 0.2"));

    EXPECT_THAT(done.exit_status, testing::AnyOf(0, 3)) << done.err;
    EXPECT_TRUE(done.exit_status != 0 || done.json()["objective"].is_number());
  }
}
#endif

}  // namespace
}  // namespace admit::test
