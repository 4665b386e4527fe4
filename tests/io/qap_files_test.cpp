#include <sstream>

#include "support/backends.hpp"
#include "support/files.hpp"
#include "support/qaps.hpp"

namespace admit::test {
namespace {

using namespace std::string_literals;

qap_problem parsed_qap(const std::string& bytes, const read_options& options = {}) {
  std::istringstream in(bytes);
  return read_qap(in, "file", options);
}

auto reading_qap(const std::string& bytes) {
  return [bytes] { parsed_qap(bytes); };
}

TEST(qap_text, every_usual_way_of_saving_gives_the_same_instance) {
  const std::string clean = "2\n1.5 2\n3 4\n5 6\n7 -8\n";
  std::string wide = "\xFF\xFE";
  for (const char c : clean) wide += {c, '\0'};
  for (const std::string& text :
       {"\xEF\xBB\xBF"s + clean, wide, "2\r\n1.5 2\r\n3 4\r\n\r\n5 6 7\r\n-8"s,
        "2\n1.5,2,\n3,4,\n5,6,\n7,-8,\n"s, "2\n1,5;2\n3;4\n5;6\n7;-8\n"s,
        "Caf\xE9 layout\n2 # size\n\"1.5\"\t\"2\"\n3\t4\n5\t+6\n7e0\t-8\n"s,
        "2\n1.5 2\n3 4\n5 6\n7 \u22128"s, "2 99\n1.5 2\n3 4\n5 6\n7 -8\n"s, clean + "99\n2 1\n"}) {
    EXPECT_EQ(parsed_qap(text).fingerprint(), parsed_qap(clean).fingerprint()) << text;
  }
  EXPECT_EQ(parsed_qap(clean).objective(std::vector{1, 0}),
            number(1.5 * -8 + 2 * 7 + 3 * 6 + 4 * 5));
}

TEST(qap_text, a_fault_is_named_with_its_place) {
  EXPECT_THAT(reading_qap(""), fails_with("the file ends before the size n"));
  EXPECT_THAT(reading_qap("2\n1 2\n3 4\n5 6\n7"),
              fails_with("file:5:2: the file ends before B(1, 1)"));
  EXPECT_THAT(reading_qap("2\n1 2\n3 four\n5 6\n7 8"),
              fails_with("file:3:3: 'four' is not a number"));
  EXPECT_THAT(reading_qap("2\n1 2\n3 4\n5 nan\n7 8"), fails_with("file:4:3: B(0, 1) is NaN"));
  EXPECT_THAT(reading_qap("1\n4000000000\n4000000000"), fails_with("overflow"));
  EXPECT_THAT(reading_qap("1\n1\n99999999999999999999"), fails_with("file:3:1"));
  EXPECT_THAT(reading_qap("1000000000\n1 2 3"), fails_with("file:1:1: n is 1000000000"));
  EXPECT_THAT(reading_qap("2\n1 2\n3 4\n5 6\n7 8\n9"),
              fails_with("file:6:1: there are more numbers"));
  EXPECT_THAT(reading_qap("2\n1,500 2\n3 4\n5 6\n7 8"), fails_with("decimals or thousands"));
  EXPECT_THAT(reading_qap("\x1F\x8B\x08\0\0"s), fails_with("damaged or cut short"));
}

TEST(qap_text, commas_and_gaps_are_never_misread) {
  const u64 expected = parsed_qap("2\n1500 2.5\n3 4\n5 6\n7 8").fingerprint();
  EXPECT_EQ(parsed_qap("2\n1500,\"2,5\"\n3,4\n5,6\n7,8").fingerprint(), expected);
  EXPECT_EQ(parsed_qap("2\n1.500,0;2,5\n3;4\n5;6\n7;8").fingerprint(), expected);
  const std::string grouped = "2\n1,500 2.5\n3 4\n5 6\n7 8";
  EXPECT_THAT(reading_qap(grouped),
              fails_with("'1,500' was read as a separator; with --decimal point"));
  EXPECT_EQ(parsed_qap(grouped, {.decimal = decimal_mark::point}).fingerprint(), expected);
  // Without its gap, this would pass for two matrices and a solution.
  EXPECT_THAT(reading_qap("2\n1,,3,4\n5,6,7,8\n99\n2,1"), fails_with("file:2:2: A(0, 1) is empty"));
}

TEST(qap_text, nan_forbids_on_request) {
  const auto problem =
      parsed_qap("2\n0 1 1 0\n0 1 1 0\nnan 0 0 0", {.nan_forbids = sense::minimize});
  EXPECT_EQ(problem.objective(std::vector{0, 1}), std::nullopt);
  EXPECT_EQ(problem.objective(std::vector{1, 0}), number(2));
}

TEST(qap_arrays, any_type_and_order_gives_the_same_instance) {
  const u64 expected = parsed_qap("2\n1 2\n3 4\n5 6\n7 8").fingerprint();
  for (const std::string& file :
       {npy_file("<i8", "(2, 2, 2)", bytes_of<i64>({1, 2, 3, 4, 5, 6, 7, 8})),
        npy_file("<f4", "(2, 2, 2)", bytes_of<float>({1, 2, 3, 4, 5, 6, 7, 8})),
        npy_file(">u2", "(2, 2, 2)", "\0\1\0\2\0\3\0\4\0\5\0\6\0\7\0\10"s),
        npy_file("|i1", "(2, 2, 2)", "\1\5\3\7\2\6\4\10", true)}) {
    EXPECT_EQ(parsed_qap(file).fingerprint(), expected);
  }
}

TEST(qap_arrays, a_fault_is_named) {
  EXPECT_THAT(reading_qap(npy_file("<i8", "(2, 3, 4)", "")), fails_with("shape (2, 3, 4)"));
  EXPECT_THAT(reading_qap(npy_file("<i8", "(2, 2, 2)", "12345678")),
              fails_with("after 1 of the 8"));
  EXPECT_THAT(reading_qap(npy_file("<i8", "(2000, 2000, 2000, 2000)", "")),
              fails_with("ends after 0"));
  EXPECT_THAT(reading_qap(npy_file("<U3", "(2, 1, 1)", "")), fails_with("'<U3'"));
  EXPECT_THAT(reading_qap(npy_file("<f8", "(2, 1, 1)", bytes_of<double>({1, NAN}))),
              fails_with("B(0, 0) is NaN"));
}

TEST(qap_files, what_is_written_reads_back) {
  const scratch_folder folder;
  for (int seed = 0; seed < 60; ++seed) {
    const qap_problem problem = random_qap(seed % 5, seed).problem;
    for (const std::string name : {"a.npy", "a.dat"}) {
      if (name == "a.dat" && problem.form() == qap_form::lawler) continue;
      write_qap(folder.path(name), problem);
      EXPECT_EQ(read_qap(folder.path(name)).fingerprint(), problem.fingerprint()) << seed;
    }
  }
}

TEST(qap_files, a_failed_write_keeps_the_old_file) {
  const scratch_folder folder;
  const std::string path = folder.write("kept.dat", "old");
  const i64 entry = 1;
  EXPECT_THAT([&] { write_qap(path, qap_problem::lawler(host_view(&entry, 1, 1, 1, 1))); },
              fails_with("Lawler"));
  EXPECT_EQ(contents_of(path), "old");
}

}  // namespace
}  // namespace admit::test
