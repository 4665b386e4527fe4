#include "admit/algebraic.hpp"
#include "io/records/certificate_words.hpp"

namespace admit {

using namespace detail;

void write_certificate(std::ostream& out, const algebraic_certificate& certificate) {
  word_writer all;
  all.put_all(certificate.objective, certificate.rules.sense, certificate.rules.forbidden_cost,
              certificate.results.size());
  for (const algebraic_result& result : certificate.results) {
    all.put_all(result.status, result.assignment, result.objective.size());
    for (const number& value : result.objective) all.put(std::optional(value));
    all.put(result.proof.size());
    for (const proof_stage& stage : result.proof)
      all.put_all(stage.component, stage.level, stage.row_duals, stage.column_duals);
  }
  write_record(out, record_kind::algebraic, {all.words});
}

void write_certificate(const std::filesystem::path& path,
                       const algebraic_certificate& certificate) {
  replace_file(path, [&](std::ostream& out) { write_certificate(out, certificate); });
}

algebraic_certificate read_algebraic_certificate(const std::filesystem::path& path) {
  std::ifstream in = open_input(path);
  return read_algebraic_certificate(in, path.string());
}

algebraic_certificate read_algebraic_certificate(std::istream& in, const std::string& name) {
  word_parser words(in, name, record_kind::algebraic);
  algebraic_certificate certificate{words.take_choice(objective_kind::lexicographic_bottleneck),
                                    {words.take_choice(sense::maximize), words.take_number()}};
  certificate.results.resize(words.take_length());
  for (algebraic_result& result : certificate.results) {
    result.status = words.take_choice(status::unknown);
    result.assignment = words.take_list<i32>();
    result.objective.resize(words.take_length());
    for (number& value : result.objective) value = words.take_number().value_or(0);
    result.proof.resize(words.take_length());
    for (proof_stage& stage : result.proof)
      stage = {words.take<int>(), words.take_number(), words.take_list<i64>(),
               words.take_list<i64>()};
  }
  words.finish();
  return certificate;
}

void write_certificate(std::ostream& out, const algebraic_cube_certificate& certificate) {
  word_writer all;
  all.put_all(certificate.objective, certificate.level);
  put_certificate(all, certificate.sums);
  all.put(certificate.sense);
  write_record(out, record_kind::algebraic_cube, {all.words});
}

void write_certificate(const std::filesystem::path& path,
                       const algebraic_cube_certificate& certificate) {
  replace_file(path, [&](std::ostream& out) { write_certificate(out, certificate); });
}

algebraic_cube_certificate read_algebraic_cube_certificate(const std::filesystem::path& path) {
  std::ifstream in = open_input(path);
  return read_algebraic_cube_certificate(in, path.string());
}

algebraic_cube_certificate read_algebraic_cube_certificate(std::istream& in,
                                                           const std::string& name) {
  word_parser words(in, name, record_kind::algebraic_cube);
  algebraic_cube_certificate certificate{words.take_choice(objective_kind::lexicographic),
                                         words.take_number(), take_multi_index_certificate(words),
                                         words.take_choice(sense::maximize)};
  words.finish();
  return certificate;
}

}  // namespace admit
