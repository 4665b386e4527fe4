#include "runtime/control_group.hpp"
#include "runtime/openblas.hpp"
#include "support/backends.hpp"
#include "support/files.hpp"

namespace admit::test {
namespace {

/// Writes a made-up /proc and /sys, and returns their root.
std::filesystem::path machine_with(const scratch_folder& folder, const std::string& groups,
                                   const std::vector<std::pair<std::string, std::string>>& files) {
  const std::filesystem::path root = std::filesystem::path(folder.write("a", "")).parent_path();
  const auto write = [&](const std::filesystem::path& path, const std::string& text) {
    std::filesystem::create_directories(path.parent_path());
    write_text(path, text);
  };
  write(root / "proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write(root / "sys/fs/cgroup" / name, text);
  return root;
}

TEST(control_groups, the_tightest_of_nested_groups_counts_less_what_is_in_use) {
  const scratch_folder folder;
  const auto root =
      machine_with(folder, "0::/slurm/job/step\n",
                   {{"slurm/memory.max", "9000\n"},
                    {"slurm/job/memory.max", "2000\n"},
                    {"slurm/job/memory.current", "900\n"},
                    {"slurm/job/memory.stat", "anon 500\ninactive_file 300\nactive_file 100\n"},
                    {"slurm/job/step/memory.max", "max\n"},
                    {"slurm/cpu.max", "250000 100000\n"},
                    {"slurm/job/cpu.max", "max 100000\n"}});
  EXPECT_EQ(detail::control_group_memory(root), 1500);
  EXPECT_EQ(detail::control_group_cores(root), 3);
}

TEST(control_groups, a_container_of_version_1_sees_its_group_at_the_root) {
  const scratch_folder folder;
  const auto root = machine_with(folder, "5:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n",
                                 {{"memory/memory.limit_in_bytes", "4000\n"},
                                  {"memory/memory.usage_in_bytes", "1000\n"},
                                  {"cpu/cpu.cfs_quota_us", "200000\n"},
                                  {"cpu/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(detail::control_group_memory(root), 3000);
  EXPECT_EQ(detail::control_group_cores(root), 2);
}

TEST(control_groups, may_set_no_limit) {
  const scratch_folder folder;
  const auto root = machine_with(folder, "3:cpu:/\n",
                                 {{"memory/memory.limit_in_bytes", "9223372036854771712\n"},
                                  {"cpu/cpu.cfs_quota_us", "-1\n"},
                                  {"cpu/cpu.cfs_period_us", "100000\n"}});
  EXPECT_FALSE(detail::control_group_memory(root));
  EXPECT_FALSE(detail::control_group_cores(root));
}

TEST(openblas, has_no_more_callers_than_buffers) {
  EXPECT_EQ(detail::most_openblas_callers("OpenBLAS 0.3.34 DYNAMIC_ARCH MAX_THREADS=64"), 64);
  EXPECT_EQ(detail::most_openblas_callers("OpenBLAS 0.3.21 MAX_THREADS=8"), 42);
  EXPECT_EQ(detail::most_openblas_callers("OpenBLAS 0.3.21 SINGLE_THREADED"), 1);
}

}  // namespace
}  // namespace admit::test
