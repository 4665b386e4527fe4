#include "cli/command_line.hpp"

namespace admit::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class solve_command : public command_line {
 protected:
  void SetUp() override { folder.write("chores.csv", contents_of(sample("chores.csv"))); }

  /// The result, after `--check`, and `verify` of both the certificate and the JSON.
  json solved(const std::string& file, const std::string& options = "") {
    const program_run done = run("admit solve " + file + " " + options +
                                 " --check --certificate a.cert --json | tee a.json");
    EXPECT_EQ(done.json()["verified"], true) << done.err;
    for (const char* answer : {" a.cert", " a.json"}) {
      const program_run checked = run("admit verify --nan forbid --json " + file + answer);
      EXPECT_EQ(checked.exit_status, 0) << checked.err;
      EXPECT_EQ(checked.json()["objective"], done.json()["objective"]);
    }
    return done.json();
  }
};

TEST_F(solve_command, answers_with_the_tables_names) {
  const json result = solved("chores.csv");
  EXPECT_EQ(result["status"], "optimal");
  EXPECT_EQ(result["bound"], 6.5);
  EXPECT_EQ(result["assignment"], json({0, 1, 2}));
  EXPECT_EQ(result["pairs"][1], json({{"row", "Björn"}, {"column", "Sweep"}}));
  EXPECT_THAT(run("admit solve - < chores.csv").out, HasSubstr("Chloé -> Cook"));
}

TEST_F(solve_command, solves_a_qap_with_pairs_and_solution_files) {
  const std::string file = sample("grid6.dat");
  const json best = solved(file, "--solution a.sln");
  EXPECT_EQ(best["status"], "optimal");
  EXPECT_THAT(best["certifies"].get<std::string>(), HasSubstr("not the tree"));
  EXPECT_EQ(run("admit verify --json " + file + " a.sln").json()["objective"], best["objective"]);
  EXPECT_EQ(run("admit solve --json --iterations 0 --time-limit 0 --start a.sln " + file)
                .json()["objective"],
            best["objective"]);
  folder.write("fixed.txt", "3 0\n1 4\n");
  folder.write("forbidden.txt", "0 1\n0 2\n0 3\n");
  const json assignment =
      solved(file + " --fixed fixed.txt --forbidden forbidden.txt")["assignment"];
  EXPECT_EQ(json({assignment[0], assignment[1], assignment[3]}), json({5, 4, 0}));
}

TEST_F(solve_command, verifies_its_own_optimum_of_a_real_qap) {
  folder.write("a.dat", "3\n0 0.1 0.7\n0.3 0 1.9\n2.2 0.6 0\n0 1.1 0.2\n3.3 0 0.4\n0.9 0.8 0\n");
  EXPECT_EQ(solved("a.dat")["status"], "optimal");
}

TEST_F(solve_command, names_stay_text) {
  folder.write("a.csv", "id;=1+1;1e3\n007;1,250;9\n@x\u009B\x1B[2J;9;2\n");
  const json pairs = solved("a.csv --names both --decimal comma")["pairs"];
  EXPECT_EQ(pairs[0], json({{"row", "007"}, {"column", "=1+1"}}));
  EXPECT_EQ(pairs[1], json({{"row", "@x\u009B\x1B[2J"}, {"column", "1e3"}}));
  EXPECT_THAT(run("admit solve a.csv --names both --decimal comma").out,
              HasSubstr("@x  [2J -> 1e3"));
}

TEST_F(solve_command, a_stray_byte_spoils_no_other_name) {
  folder.write("a.csv", "Who,Caf\xE9\nChloé,1\n");
  EXPECT_EQ(solved("a.csv")["pairs"][0], json({{"row", "Chloé"}, {"column", "Café"}}));
}

TEST_F(solve_command, takes_each_rule) {
  folder.write("a.tsv", "4\tnan\n6\tnan\n");
  EXPECT_EQ(solved("a.tsv", "--nan forbid")["crowded_rows"], json({0, 1}));
  EXPECT_EQ(solved("a.tsv", "--nan forbid --partial --maximize")["assignment"], json({-1, 0}));
  EXPECT_EQ(solved("a.tsv", "--nan forbid --unmatched-cost 2.5")["objective"], 9);
  EXPECT_EQ(solved("a.tsv", "--nan forbid --unmatched-cost 1")["assignment"], json({-1, -1}));
  EXPECT_EQ(solved("chores.csv", "--forbidden-cost 2.5")["status"], "infeasible");
  EXPECT_THAT(run("admit solve chores.csv --engine covering --trace").err,
              HasSubstr(R"("rows":[0],"columns":[0,1,2,3],"amount":2.5,"index":2.5)"));
}

TEST_F(solve_command, a_batch_has_a_status_for_each_problem) {
  folder.write("a.npy",
               npy_file("<f4", "(3, 1, 2)", bytes_of<float>({2, 1, NAN, 1, INFINITY, INFINITY})));
  const json results = solved("a.npy")["results"];
  EXPECT_EQ(results[0]["assignment"], json({1}));
  EXPECT_EQ(results[1]["status"], "invalid");
  EXPECT_EQ(results[2]["status"], "infeasible");
}

TEST_F(solve_command, verify_rejects_a_changed_result) {
  const json result = solved("chores.csv");
  for (const auto& [key, value] : json{{"objective", 6},
                                       {"bound", 6.6},
                                       {"assignment", {1, 0, 2}},
                                       {"row_duals", {9, 9, 9}},
                                       {"status", "infeasible"}}
                                      .get<json::object_t>()) {
    json changed = result;
    changed[key] = value;
    folder.write("b.json", changed.dump());
    EXPECT_EQ(run("admit verify chores.csv b.json").exit_status, 1) << key;
  }
  EXPECT_EQ(run("admit verify chores.csv a.cert --maximize").exit_status, 1);
}

TEST_F(solve_command, refusals_are_one_line) {
  folder.write("a.npy", npy_file("<f8", "(1, 2)", bytes_of<double>({1, NAN})));
  expect_refused("admit solve a.npy", 2, "a.npy: entry (0, 1) is NaN");
  expect_refused("admit solve chores.csv --maximize", 2, "entry (1, 2) is infinite");
  expect_refused("admit solve chores.csv --rounds 3", 2,
                 "--rounds does not apply to a linear problem");
  expect_refused("echo 900000000 1 1 1 | sed 's/ /\\n/' | admit solve - --memory-limit 1G", 3,
                 "size 900000000 needs");
}

TEST_F(solve_command, finds_every_public_optimum) {
  ADMIT_NEEDS_PUBLIC_DATA();
  const auto quoted = [](const std::string& name) {
    return "'" + public_data("lap/" + name).string() + "'";
  };
  const auto table = public_table("lap.tsv");
  ASSERT_EQ(table.size(), 11);
  for (const auto& row : table) {
    const json result = solved(quoted(row.at("file")), "--nan forbid");
    EXPECT_EQ(result["status"], "optimal");
    EXPECT_NEAR(result["objective"], std::stod(row.at("optimum")), 1e-9) << row.at("file");
  }
  EXPECT_EQ(solved(quoted("sample.asn"))["status"], "infeasible");
  EXPECT_EQ(solved(quoted("sample.asn"), "--maximize --unmatched-cost 0")["objective"], 180);
}

}  // namespace
}  // namespace admit::test
