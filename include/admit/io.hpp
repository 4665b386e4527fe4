/// Instance and solution files. Errors are `input_error`s that name the file and the place.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "admit/common.hpp"
#include "admit/qap_problem.hpp"

namespace admit {

/// Which of a table's sides have names: the rows in the first column, the columns in the first row.
enum class table_names : std::uint8_t { automatic, none, rows, columns, both };

/// What marks the decimals in a text's numbers. The other mark may group thousands.
enum class decimal_mark : std::uint8_t { automatic, point, comma };

struct read_options {
  /// If set, NaN or an empty cell is read as the infinity that this sense avoids. Else it is an
  /// error.
  std::optional<sense> nan_forbids{};
  /// Bytes. An array that needs more throws `memory_error` before it is read.
  std::optional<std::size_t> memory_limit{};
  table_names names = table_names::automatic;
  /// By default a file's other numbers decide what 1,234 is. If they leave doubt, it is an error.
  decimal_mark decimal = decimal_mark::automatic;
};

/// Reads QAPLIB text or a .npy array, told apart by content. `name` is for messages.
ADMIT_API qap_problem read_qap(const std::filesystem::path& path, const read_options& options = {});
ADMIT_API qap_problem read_qap(std::istream& in, const std::string& name,
                               const read_options& options = {});

/// Writes .npy when the path ends so, else QAPLIB text, which cannot hold Lawler's form.
ADMIT_API void write_qap(const std::filesystem::path& path, const qap_problem& problem);
/// Writes QAPLIB text.
ADMIT_API void write_qap(std::ostream& out, const qap_problem& problem);

/// A QAPLIB .sln file as it stands.
struct qap_solution {
  number value{};
  std::vector<std::int64_t> entries{};
};

ADMIT_API qap_solution read_qap_solution(const std::filesystem::path& path);
ADMIT_API qap_solution read_qap_solution(std::istream& in, const std::string& name);

/// Writes a QAPLIB .sln file, which counts locations from 1.
ADMIT_API void write_qap_solution(const std::filesystem::path& path, const number& value,
                                  std::span<const std::int32_t> permutation);

/// How a solution file was understood. If no convention gives the stated value, the fields
/// describe the one that comes nearest.
struct solution_check {
  bool valid = false;
  std::string reason{};  ///< Why it is not valid.
  int base = 1;          ///< The first location's number, 0 or 1.
  bool inverse = false;  ///< The file lists each location's facility.
  std::optional<number> objective{};
  std::vector<std::int32_t> assignment{};  ///< 0-based, each facility's location.
};

/// Finds the file's convention by evaluating each. It checks the value, not optimality.
ADMIT_API solution_check verify(const qap_problem& problem, const qap_solution& solution);

}  // namespace admit
