/// Gives libFuzzer's input to the parser that its first byte picks. Only a refusal may be thrown.
#include <sstream>

#include "admit/admit.hpp"
#include "io/multi_index_files.hpp"
#include "search/checkpoint.hpp"

namespace {

using namespace admit;
using detail::i64;
using detail::record_kind;

/// A record whose checksums hold, so that its content is reached. Bytes are small words, and a 0x80
/// ends an array or, twice, leads eight raw bytes.
std::string sealed(record_kind kind, std::string_view bytes) {
  std::vector<std::vector<i64>> arrays(1);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (bytes.substr(at).starts_with("\x80\x80") && at + 10 <= bytes.size()) {
      bytes.copy(reinterpret_cast<char*>(&arrays.back().emplace_back()), 8, at + 2);
      at += 9;
    } else if (bytes[at] == '\x80') {
      arrays.emplace_back();
    } else {
      arrays.back().push_back(static_cast<signed char>(bytes[at]));
    }
  }
  std::ostringstream out;
  detail::write_record(out, kind, {arrays.begin(), arrays.end()});
  return out.str();
}

void check_record(record_kind kind, std::istream& in) {
  static const auto qap = generate_qap(qap_family::uniform, 3, 1);
  static const std::vector cubes{generate_cube(index_form::axial, cube_family::uniform, 2, 1)};
  static constexpr std::array<double, 6> costs{1, 2.5, 0, 4, infinity<double>, -1};
  const std::string name = "a";
  if (kind == record_kind::qap) {
    qap_certificate proof = read_qap_certificate(in, name);
    proof.fingerprint = qap.fingerprint();
    verify(qap, proof);
  } else if (kind == record_kind::lap) {
    const lap_certificate proof = read_lap_certificate(in, name);
    if (const auto* results = std::get_if<1>(&proof.results); results && !results->empty())
      verify(host_view(costs.data(), 2, 3), results->front(), proof.rules);
  } else if (kind == record_kind::multi_index) {
    multi_index_certificate proof = read_multi_index_certificate(in, name);
    proof.fingerprint = cubes[0].fingerprint();
    verify(cubes[0], proof);
  } else if (kind == record_kind::checkpoint) {
    detail::word_parser words(in, name, kind);
    detail::search_state::take(words);
  } else if (kind == record_kind::algebraic) {
    const algebraic_certificate proof = read_algebraic_certificate(in, name);
    for (const algebraic_result& result : proof.results)
      detail::verify_algebraic(proof.objective, host_view(costs.data(), 1, 2, 3, 1), result,
                               proof.rules);
  } else {
    verify(cubes, read_algebraic_cube_certificate(in, name));
  }
}

void parse(int which, std::string_view bytes) {
  const auto kind = static_cast<record_kind>(1 + which % 6);
  std::istringstream in(which < 6 ? sealed(kind, bytes) : std::string(bytes));
  const read_options options{.memory_limit = 1 << 26};
  if (which < 12) check_record(kind, in);
  if (which == 12) read_qap(in, "a", options);
  if (which == 13) read_qap_solution(in, "a");
  if (which == 14) read_multi_index(in, "a", index_form::axial, options);
  if (which == 15) detail::resembles_grundel(std::string(bytes));
  if (which > 15) read_lap(in, which == 16 ? "a.csv" : "a", options);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer looks for this name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    if (size > 0) parse(data[0] % 18, {reinterpret_cast<const char*>(data) + 1, size - 1});
  } catch (const input_error&) {
    return 0;
  } catch (const memory_error&) {
    return 0;
  }
  return 0;
}
