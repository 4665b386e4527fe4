#include "solvers/qap/bounds/sdp_checkpoint.hpp"

#include <algorithm>
#include <cmath>

#include <sstream>

#include "admit/files.hpp"
#include "solvers/search/checkpoint.hpp"

namespace admit::detail {

sdp_checkpoint::sdp_checkpoint(const qap_bound_options& options, u64 fingerprint)
    : options_(options), fingerprint_(fingerprint) {
  require_checkpoint_interval(options.checkpoint_interval);
  if (is_wanted()) require_writable(options.checkpoint);
}

sdp_progress sdp_checkpoint::read(i64 entries) const {
  if (std::error_code ignored;
      !is_wanted() || !std::filesystem::exists(options_.checkpoint, ignored))
    return {};
  const std::string name = options_.checkpoint.string();
  std::ifstream file = open_input(options_.checkpoint);
  word_parser in(file, name, record_kind::sdp_checkpoint);
  require_identity(in, {record_kind::qap, options_.sense, fingerprint_}, name);
  sdp_progress found{in.take<i64>(), in.take<double>(), in.take_packed<float>()};
  if (!in.at_end()) {
    const std::vector<i64> words = in.take_list<i64>();
    std::istringstream file_inside(
        std::string(reinterpret_cast<const char*>(words.data()), words.size() * sizeof(i64)));
    found.best = read_qap_certificate(file_inside, name);
  }
  in.finish();
  const auto is_moderate = [](double x) { return std::abs(x) < 0x1p30; };
  in.require(found.rounds >= 0 && is_moderate(static_cast<double>(found.rounds)) &&
             found.penalty > 0 && is_moderate(found.penalty) && is_moderate(1 / found.penalty) &&
             std::ssize(found.state) == entries && std::ranges::all_of(found.state, is_moderate));
  return found;
}

void sdp_checkpoint::save(const sdp_progress& progress, double seconds) {
  saved_at_ = seconds;
  word_writer all;
  all.put_all(record_kind::qap, fingerprint_, options_.sense, progress.rounds, progress.penalty);
  all.put_packed(progress.state);
  if (progress.best) {
    std::ostringstream file_inside;
    write_certificate(file_inside, *progress.best);
    std::vector<i64> words(file_inside.view().size() / sizeof(i64));
    std::memcpy(words.data(), file_inside.view().data(), words.size() * sizeof(i64));
    all.put(words);
  }
  save_record(options_.checkpoint, record_kind::sdp_checkpoint, all, options_.on_save_failure);
}

}  // namespace admit::detail
