#include "solvers/search/checkpoint.hpp"

#include "io/files.hpp"
#include "model/fixed_point.hpp"

namespace admit::detail {

void search_state::put(word_writer& out) const {
  out.put_all(proved, target, nodes, best, open.size());
  for (const open_node& node : open) out.put_all(node.bound, node.fixed);
}

search_state search_state::take(word_parser& in) {
  search_state state{in.take<i64>(), in.take<i64>(), in.take<i64>(), in.take_list<i32>()};
  in.require(state.nodes >= 0 && state.nodes < infinity<i64> / 2);
  state.open.resize(in.take_length());
  for (open_node& node : state.open) node = {in.take<i64>(), in.take_list<u32>()};
  return state;
}

checkpoint::checkpoint(const search_options& asked, const search_identity& identity)
    : options(asked),
      identity_(identity),
      writes_(!asked.checkpoint.empty() && (asked.peers == nullptr || asked.peers->rank() == 0)) {
  if (!(options.gap >= 0) || options.gap > 1) throw input_error("the gap must lie between 0 and 1");
  if (!(options.checkpoint_interval >= 0))
    throw input_error("the checkpoint interval must be 0 or more seconds");
  if (!writes_) return;
  if (std::error_code ignored; std::filesystem::exists(options.checkpoint, ignored)) read();
  require_writable(options.checkpoint);
}

void checkpoint::read() {
  const std::string name = options.checkpoint.string();
  std::ifstream file = open_input(options.checkpoint);
  word_parser in(file, name, record_kind::checkpoint);
  const auto require_same = [&](bool same, const char* what) {
    if (!same) throw input_error(name + ": this checkpoint is for another " + what);
  };
  require_same(in.take<i64>() == static_cast<i64>(identity_.problem), "kind of problem");
  require_same(static_cast<u64>(in.take<i64>()) == identity_.fingerprint, "instance");
  require_same(in.take<i64>() == static_cast<i64>(identity_.goal), "objective");
  restored_exponent_ = in.take<int>();
  in.require(*restored_exponent_ >= -greatest_exponent && *restored_exponent_ <= greatest_exponent);
  restored_ = search_state::take(in);
  in.finish();
}

search_state checkpoint::restored(int exponent) const {
  search_state state = restored_;
  const int shift = exponent - restored_exponent_.value_or(exponent);
  if (shift == 0) return state;
  state.proved = rescaled(state.proved, shift);
  state.target = rescaled(std::min(state.target, greatest_total) + 1, shift) - 1;
  for (open_node& node : state.open) node.bound = rescaled(node.bound, shift);
  return state;
}

bool checkpoint::is_due(double seconds) const {
  return writes_ && seconds >= saved_at_ + options.checkpoint_interval;
}

void checkpoint::save(const search_state& state, int exponent, double seconds) {
  saved_at_ = seconds;
  // A run that ended before it could refine its scale knows less than the file does.
  if (!writes_ || (restored_exponent_ && !restored_.best.empty() &&
                   std::ldexp(1.0L, *restored_exponent_ - exponent) >= least_refinement))
    return;
  word_writer all;
  all.put_all(identity_.problem, identity_.fingerprint, identity_.goal, exponent);
  state.put(all);
  try {
    replace_file(
        options.checkpoint,
        [&](std::ostream& out) { write_record(out, record_kind::checkpoint, {all.words}); },
        durability::on_disk);
  } catch (const input_error& failure) {
    if (!options.on_save_failure) throw;
    options.on_save_failure(std::string(failure.what()) + "; the last checkpoint is kept");
  }
}

}  // namespace admit::detail
