#include "io/records/certificate_words.hpp"

namespace admit {

using namespace detail;

void write_certificate(std::ostream& out, const multi_index_certificate& certificate) {
  word_writer all;
  put_certificate(all, certificate);
  write_record(out, record_kind::multi_index, {all.words});
}

void write_certificate(const std::filesystem::path& path,
                       const multi_index_certificate& certificate) {
  replace_file(path, [&](std::ostream& out) { write_certificate(out, certificate); });
}

multi_index_certificate read_multi_index_certificate(std::istream& in, const std::string& name) {
  word_parser words(in, name, record_kind::multi_index);
  multi_index_certificate certificate = take_multi_index_certificate(words);
  words.finish();
  return certificate;
}

multi_index_certificate read_multi_index_certificate(const std::filesystem::path& path) {
  std::ifstream in = open_input(path);
  return read_multi_index_certificate(in, path.string());
}

}  // namespace admit
