#include <sstream>

#include "support/files.hpp"
#include "support/laps.hpp"

namespace admit::test {
namespace {

using testing::ElementsAre;
using rows = std::vector<std::vector<double>>;

lap_file parsed(const std::string& bytes, const read_options& options = {},
                const std::string& name = "file") {
  std::istringstream in(bytes);
  return read_lap(in, name, options);
}

template <class T>
rows as_rows(const dense_costs<T>& costs) {
  rows all(costs.rows);
  for (i64 at = 0; at < costs.rows * costs.columns; ++at)
    all[at / costs.columns].push_back(costs.values[at] == infinity<T> ? inf : costs.values[at]);
  return all;
}

template <class T>
rows as_rows(const sparse_costs<T>& costs) {
  rows all(costs.rows, std::vector(costs.columns, inf));
  for (i64 i = 0; i < costs.rows; ++i) {
    for (i64 at = costs.row_starts[i]; at < costs.row_starts[i + 1]; ++at) {
      double& cost = all[i][costs.column_indices[at]];
      cost = std::min<double>(cost, costs.values[at]);
    }
  }
  return all;
}

rows costs_in(const std::string& bytes, const read_options& options = {}) {
  return std::visit([](const auto& costs) { return as_rows(costs); }, parsed(bytes, options).costs);
}

auto reading(const std::string& bytes, const std::string& name = "file.csv") {
  return [=] { parsed(bytes, {}, name); };
}

TEST(lap_tables, every_usual_way_of_saving_gives_the_same_costs) {
  for (const char* text :
       {"1.5,2,inf\n-4,5,6\n", "\uFEFF1.5\t2\tInf\r\n-4\t5\t6", "1,5;2;Infinity;\n\n-4;5;6;\n;;;\n",
        "sep=|\n1.5|2|\u221E\n\u22124|5|6\n", "# costs, per hour\n  1.5   2 INF\n -4 5e0 +6 \n",
        "Costs 2026\n\"1,5\",\"2\",inf\n-4, 5, 6\n", "Costs,,\n1.5,2,inf\n-4,5,6\n",
        ",0,1,2\n0,1.5,2,inf\n1,-4,5,6\n", "a,b,c\n1.5,2,inf\n-4,5,6\n", "x,1.5,2,inf\ny,-4,5,6\n",
        "Title\n\"a\" \"b\" \"c\"\n\"1\" 1.5 2 Inf\n\"2\" -4 5 6\n"}) {
    EXPECT_EQ(costs_in(text), (rows{{1.5, 2, inf}, {-4, 5, 6}})) << text;
  }
}

TEST(lap_tables, names_stay_as_they_are) {
  const lap_file file = parsed("who;\"Caf\xE9; bar\";=A1\n\"Ann \"\"A\"\"\";1;2\nBo;3;4\n");
  EXPECT_THAT(file.column_names, ElementsAre("Caf\u00E9; bar", "=A1"));
  EXPECT_THAT(file.row_names, ElementsAre("Ann \"A\"", "Bo"));
  EXPECT_THAT(parsed("id,7,9\n007,1,2\n", {.names = table_names::both}).row_names,
              ElementsAre("007"));
}

TEST(lap_tables, names_from_windows_keep_their_letters) {
  EXPECT_THAT(parsed("\x8A"
                     "imon,1\nC\x9Cur \x80,2\n")
                  .row_names,
              ElementsAre("\u0160imon", "C\u0153ur \u20AC"));
  EXPECT_THAT(parsed("Na,1\n10.100.200.101,2\n").row_names, ElementsAre("Na", "10.100.200.101"));
}

TEST(lap_tables, the_other_cells_say_what_a_mark_means) {
  for (const char* text :
       {"1.234;2.000,5\n3;4,25\n", "\"1,234\",\"2,000.5\"\n3,4.25\n", "1'234\t2'000.5\n3\t4.25\n",
        "1\u00A0234;2\u202F000,500\n3;4,250\n", "1234 2000,5\n3 4,250\n"}) {
    EXPECT_EQ(costs_in(text), (rows{{1234, 2000.5}, {3, 4.25}})) << text;
  }
  EXPECT_EQ(costs_in("1.234;2\n"), (rows{{1.234, 2}}));
  EXPECT_EQ(costs_in("1.5;2,5\n"), (rows{{1.5, 2.5}}));
}

TEST(lap_tables, an_option_settles_a_doubtful_mark) {
  for (const char* text : {"1,234;2\n", "1.234;2,5\n", "1,234;2.5\n"})
    EXPECT_THAT(reading(text), fails_with("--decimal point or comma")) << text;
  EXPECT_EQ(costs_in("1,234;2.5\n", {.decimal = decimal_mark::point}), (rows{{1234, 2.5}}));
  EXPECT_EQ(costs_in("1,234;1.234;.inf\n", {.decimal = decimal_mark::comma}),
            (rows{{1.234, 1234, inf}}));
  EXPECT_EQ(costs_in("x\n1,5\n2,5\n", {.decimal = decimal_mark::comma}), (rows{{1.5}, {2.5}}));
}

TEST(lap_formats, infinity_in_any_spelling) {
  for (const std::string word : {"inf", "+INF", "Infinity", "infinite", "\u221E", "+\u221E", ".inf",
                                 "np.inf", "\\infty", "1.#INF", "1.#INF00"}) {
    EXPECT_EQ(costs_in("1," + word + "\n2,3\n"), (rows{{1, inf}, {2, 3}})) << word;
    EXPECT_EQ(costs_in("2\n1 " + word + "\n2 3\n"), (rows{{1, inf}, {2, 3}})) << word;
  }
}

TEST(lap_formats, an_empty_cell_shifts_nothing) {
  const std::string text = "3\n1;;2\n3;4;#N/A\n5;6;7;;\n";
  EXPECT_THAT(reading(text, "file.txt"),
              fails_with("file.txt:2:2: the cost is empty; --nan forbid"));
  EXPECT_EQ(costs_in(text, {.nan_forbids = sense::minimize}),
            (rows{{1, inf, 2}, {3, 4, inf}, {5, 6, 7}}));
}

TEST(lap_tables, integers_stay_exact_beside_infinity) {
  const lap_file file = parsed("9007199254740993,NA\n,4\n", {.nan_forbids = sense::minimize});
  EXPECT_TRUE(file.marks_infinity);
  EXPECT_THAT(std::get<dense_costs<i64>>(file.costs).values,
              ElementsAre(9007199254740993, infinity<i64>, infinity<i64>, 4));
}

TEST(lap_tables, faults_and_doubts_name_their_place_and_remedy) {
  EXPECT_THAT(reading("1,2\n3,four\n"), fails_with("file.csv:2: cell 2: 'four' is not a number"));
  EXPECT_THAT(reading("1,2,3\n4,5\n"), fails_with("file.csv:2: cell 3: the row ends after 2 of 3"));
  EXPECT_THAT(reading("1,,3\n4,5,6\n"), fails_with("cell 2: it is empty; --nan forbid"));
  EXPECT_THAT(reading("1,nan\n4,5\n"), fails_with("cell 2: it is NaN"));
  EXPECT_THAT(reading("0,1,2\n5,6,7\n8,9,1\n2,2,2\n"),
              fails_with("could hold costs or names; --names"));
  EXPECT_THAT(reading("1.400;500\n3;4\n"), fails_with("decimals or thousands"));
  EXPECT_THAT(reading(",7,9\n3,1,2\n5,3,4\n"), fails_with("could hold costs or names; --names"));
  EXPECT_THAT(reading("1x,2\n3,4\n5,6\n"), fails_with("'1x' is not a number"));
  EXPECT_THAT(reading("1,500;2\n3;4\n"), fails_with("decimals or thousands"));
  EXPECT_THAT(reading("1,\"2\n3,4\n"), fails_with("never closed"));
  EXPECT_THAT(reading("\n"), fails_with("no table"));
}

TEST(lap_formats, matrix_market) {
  const std::string banner = "%%MatrixMarket matrix ";
  EXPECT_EQ(
      costs_in(banner + "coordinate real general\n% note\n2 3 4\n2 1 0\n1 3 1.5\n1 3 1\n1 1 -2\n"),
      (rows{{-2, inf, 2.5}, {0, inf, inf}}));
  EXPECT_EQ(costs_in(banner + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"),
            (rows{{inf, 1}, {1, 1}}));
  EXPECT_EQ(costs_in(banner + "array integer general\n2 3\n1\n2\n3\n4\n5\n6\n"),
            (rows{{1, 3, 5}, {2, 4, 6}}));
  EXPECT_EQ(costs_in(banner + "array real skew-symmetric\n3 3\n1\n2\n3\n"),
            (rows{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}));
  EXPECT_THAT(reading(banner + "coordinate complex general\n"), fails_with("'complex'"));
  EXPECT_THAT(reading(banner + "coordinate real general\n2 2 1\n3 1 0\n"),
              fails_with(":3:1: a row must be within 1..2"));
  EXPECT_THAT(reading(banner + "coordinate real general\n2 2 2\n1 1 0\n"),
              fails_with("the file ends"));
  EXPECT_THAT(reading(banner + "array real general\n9999999999 2\n"),
              fails_with("the number of rows must be within"));
}

TEST(lap_formats, dimacs) {
  const std::string text = "c a, b 1,5\np asn 4 3\nn 4\nn 2\na 2 1 7\nc\na 4 3 9\na 4 3 8\n";
  EXPECT_EQ(costs_in(text), (rows{{7, inf}, {inf, 8}}));
  EXPECT_THAT(parsed(text).column_names, ElementsAre("1", "3"));
  EXPECT_THAT(reading("p asn 2 1\nn 1\na 2 1 5\n"), fails_with(":3:5: an arc must lead"));
  EXPECT_THAT(reading("p asn 2 2\nn 1\na 1 2 5\n"), fails_with("arc 2 of 2"));
}

TEST(lap_formats, both_or_library_forms) {
  EXPECT_EQ(costs_in(" 2\n 1 2 3\n 4\n"), (rows{{1, 2}, {3, 4}}));
  EXPECT_EQ(costs_in("3\n1 2 3\n2 1 3\n3 3 3\n"), (rows{{1, 2, 3}, {2, 1, 3}, {3, 3, 3}}));
  EXPECT_EQ(costs_in("2\n1 2 30\n2 1 40\n"), (rows{{inf, 30}, {40, inf}}));
  EXPECT_THAT(reading("2\n1 2\n3\n", "file.txt"), fails_with("file.txt:3:2: the file ends"));
}

TEST(lap_formats, wider_arrays_are_read_if_doubles_hold_them) {
  const auto wide = [](long double last) {
    return npy_file("<f16", "(2, 2)", bytes_of<long double>({1, 2.5, last, -inf}), true);
  };
  EXPECT_EQ(costs_in(wide(3)), (rows{{1, 3}, {2.5, -inf}}));
  EXPECT_THAT(reading(wide(1.0L / 3)), fails_with("entry (0, 1) would lose digits"));
  EXPECT_EQ(costs_in(npy_file("<c8", "(1, 2)", bytes_of<float>({1, 0, 2, 0}))), (rows{{1, 2}}));
  EXPECT_THAT(reading(npy_file("<c16", "(1, 2)", bytes_of<double>({1, 0, 2, 1}))),
              fails_with("entry (0, 1) has an imaginary part"));
  EXPECT_THAT(reading(npy_file("<u8", "(1, 2)", bytes_of<i64>({1, -1}))),
              fails_with("entry (0, 1) would overflow"));
}

TEST(lap_formats, arrays_keep_their_type) {
  const lap_file batch = parsed(npy_file("<f4", "(2, 1, 2)", bytes_of<float>({1, 2, 3, NAN})),
                                {.nan_forbids = sense::maximize});
  EXPECT_TRUE(batch.is_batch);
  EXPECT_THAT(std::get<dense_costs<float>>(batch.costs).values, ElementsAre(1, 2, 3, -inf));
  EXPECT_EQ(costs_in(npy_file("<u4", "(2, 2)", bytes_of<u32>({1, 2, 3, 4'000'000'000}), true)),
            (rows{{1, 3}, {2, 4e9}}));
}

}  // namespace
}  // namespace admit::test
