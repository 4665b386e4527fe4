#include <algorithm>
#include <array>
#include <utility>

#include "admit/certificate.hpp"
#include "admit/error.hpp"
#include "io/files.hpp"
#include "io/record.hpp"

namespace admit {

using namespace detail;

void write_certificate(std::ostream& out, const qap_certificate& certificate) {
  const std::array<i64, 4> facts{certificate.size, certificate.sense == sense::maximize ? 1 : 0,
                                 static_cast<i64>(certificate.fingerprint),
                                 certificate.scale_exponent};
  const std::vector<i64> assignment(certificate.assignment.begin(), certificate.assignment.end());
  std::vector<std::span<const i64>> arrays{facts,
                                           certificate.leader_rows,
                                           certificate.leader_columns,
                                           certificate.block_rows,
                                           certificate.block_columns,
                                           assignment};
  if (!certificate.pair_rows.empty())
    arrays.insert(arrays.end(), {certificate.pair_rows, certificate.pair_columns});
  write_record(out, record_kind::qap, arrays);
}

void write_certificate(const std::filesystem::path& path, const qap_certificate& certificate) {
  replace_file(path, [&](std::ostream& out) { write_certificate(out, certificate); });
}

qap_certificate read_qap_certificate(std::istream& in, const std::string& name) {
  auto arrays = read_record(in, name, record_kind::qap);
  const auto fits = [](i64 value) { return std::in_range<i32>(value); };
  if (arrays.size() == 6) arrays.resize(8);
  if (arrays.size() != 8 || arrays[0].size() != 4 || !fits(arrays[0][0]) || !fits(arrays[0][3]) ||
      (arrays[0][1] != 0 && arrays[0][1] != 1) || !std::ranges::all_of(arrays[5], fits)) {
    throw integrity_error(name + ": its arrays are not those of a QAP certificate");
  }
  return {.size = static_cast<int>(arrays[0][0]),
          .sense = arrays[0][1] == 1 ? sense::maximize : sense::minimize,
          .fingerprint = static_cast<u64>(arrays[0][2]),
          .scale_exponent = static_cast<int>(arrays[0][3]),
          .block_rows = std::move(arrays[3]),
          .block_columns = std::move(arrays[4]),
          .leader_rows = std::move(arrays[1]),
          .leader_columns = std::move(arrays[2]),
          .assignment = {arrays[5].begin(), arrays[5].end()},
          .pair_rows = std::move(arrays[6]),
          .pair_columns = std::move(arrays[7])};
}

qap_certificate read_qap_certificate(const std::filesystem::path& path) {
  std::ifstream in = open_input(path);
  return read_qap_certificate(in, path.string());
}

}  // namespace admit
