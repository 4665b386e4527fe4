#include "admit/lap_certificate.hpp"
#include "io/files.hpp"
#include "io/records/words.hpp"

namespace admit {
namespace {

using namespace detail;

template <class Wide>
std::vector<lap_result<Wide>> take_results(word_parser& in) {
  std::vector<lap_result<Wide>> results;
  for (std::size_t left = in.take_length(); left > 0; --left) {
    results.push_back({in.take_choice(status::unknown), in.take<Wide>(), in.take_list<i32>(),
                       in.take_list<Wide>(), in.take_list<Wide>(), in.take_list<i32>()});
  }
  return results;
}

void take_line_rules(word_parser& in, lap_rules& rules) {
  rules.capacities = in.take_list<i64>();
  rules.minimums = in.take_list<i64>();
  for (auto* prices : {&rules.unmatched_row_costs, &rules.unmatched_column_costs}) {
    for (std::size_t left = in.take_length(); left > 0; --left) {
      const std::optional<number> price = in.take_number();
      in.require(price.has_value());
      prices->push_back(price.value_or(0.0));
    }
  }
}

}  // namespace

void write_certificate(std::ostream& out, const lap_certificate& certificate) {
  word_writer all;
  const lap_rules& rules = certificate.rules;
  all.put_all(rules.sense, rules.forbidden_cost, rules.unmatched_cost, rules.allow_partial,
              certificate.results.index());
  const auto put_results = [&](const auto& results) {
    all.put_all(results.size());
    for (const auto& each : results)
      all.put_all(each.status, each.objective, each.assignment, each.row_duals, each.column_duals,
                  each.crowded_rows);
  };
  std::visit(put_results, certificate.results);
  if (rules.has_line_rules()) {
    all.put_all(rules.capacities, rules.minimums);
    for (const auto* prices : {&rules.unmatched_row_costs, &rules.unmatched_column_costs})
      all.put(std::vector<std::optional<number>>(prices->begin(), prices->end()));
  }
  write_record(out, record_kind::lap, {all.words});
}

void write_certificate(const std::filesystem::path& path, const lap_certificate& certificate) {
  replace_file(path, [&](std::ostream& out) { write_certificate(out, certificate); });
}

lap_certificate read_lap_certificate(std::istream& in, const std::string& name) {
  word_parser words(in, name, record_kind::lap);
  lap_certificate certificate{{words.take_choice(sense::maximize), words.take_number(),
                               words.take_number(), words.take_choice(true)}};
  if (words.take_choice(true)) {
    certificate.results = take_results<double>(words);
  } else {
    certificate.results = take_results<i64>(words);
  }
  if (!words.at_end()) take_line_rules(words, certificate.rules);
  words.finish();
  return certificate;
}

lap_certificate read_lap_certificate(const std::filesystem::path& path) {
  std::ifstream in = open_input(path);
  return read_lap_certificate(in, path.string());
}

}  // namespace admit
