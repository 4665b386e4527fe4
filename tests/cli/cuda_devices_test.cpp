/// The program on the interpreter's devices.
#include "cli/command_line.hpp"

namespace admit::test {
namespace {

using testing::HasSubstr;

TEST_F(command_line, checks_each_device) {
  const program_run check =
      run("ADMIT_SIM_DEVICES=2 ADMIT_SIM_FAULTS=busy admit-sim devices --check --json");
  EXPECT_EQ(check.exit_status, 1);
  const nlohmann::json devices = check.json()["devices"];
  EXPECT_EQ(devices[0]["checks"][0]["passed"], false);
  EXPECT_GT(devices[1]["checks"].size(), 10);
  for (const nlohmann::json& row : devices[1]["checks"]) EXPECT_EQ(row["passed"], true) << row;
  expect_refused("ADMIT_SIM_DEVICES=0 admit-sim devices --check", 3, "no CUDA device");
}

TEST_F(command_line, auto_passes_over_a_device_that_cannot_work) {
  run("admit generate qap-grid --size 32 --output a.dat");
  const std::string job = " admit-sim bound a.dat --method smooth --rounds 0 --threads 1 --json";
  for (const char* fault : {"busy", "no-image", "no-pools"}) {
    const std::string setting = std::string("ADMIT_SIM_FAULTS=") + fault;
    EXPECT_EQ(run(setting + job).json()["device"], "cpu") << fault;
    expect_refused(setting + job + " --device cuda", 3, "CUDA failed");
  }
  EXPECT_EQ(run("ADMIT_SIM_DEVICES=2 ADMIT_SIM_FAULTS=busy" + job).json()["device"], "cuda");
}

TEST_F(command_line, the_interpreter_writes_its_counts_and_small_work_opens_no_device) {
  run("admit generate qap-grid --size 6 --output a.dat");
  const auto counts = [&](const std::string& device) {
    return run("ADMIT_SIM_LOG=used ADMIT_SIM_COUNTS=counts admit-sim bound a.dat --rounds 2 "
               "--device " +
               device + " >out && cat counts")
        .json();
  };
  EXPECT_EQ(counts("auto")["launches"], 0);
  EXPECT_NE(run("test -e used").exit_status, 0);
  const nlohmann::json all = counts("cuda");
  for (const char* key : {"launches", "host_waits", "allocations", "bytes_to_host",
                          "bytes_to_device", "warp_instructions", "fp64_instructions"})
    EXPECT_TRUE(all[key].is_number_integer() && all[key] > 0) << key;
  EXPECT_THAT(all["kernels"].begin()->dump(), HasSubstr("warps_per_launch"));
}

}  // namespace
}  // namespace admit::test
