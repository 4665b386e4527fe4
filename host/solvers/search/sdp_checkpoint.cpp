#include "solvers/search/sdp_checkpoint.hpp"

#include <algorithm>
#include <cmath>

#include "io/files.hpp"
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
  save_record(options_.checkpoint, record_kind::sdp_checkpoint, all, options_.on_save_failure);
}

}  // namespace admit::detail
