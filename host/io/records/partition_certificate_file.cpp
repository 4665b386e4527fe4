#include "admit/files.hpp"
#include "admit/partition.hpp"
#include "io/files.hpp"
#include "io/records/words.hpp"

namespace admit {

using namespace detail;

void write_certificate(std::ostream& out, const partition_certificate& certificate) {
  word_writer all;
  all.put_all(certificate.sense, certificate.is_bottleneck, certificate.fingerprint,
              certificate.scale_exponent, certificate.duals, certificate.refutes, certificate.level,
              certificate.chosen.has_value());
  if (certificate.chosen) all.put(*certificate.chosen);
  write_record(out, record_kind::partition, {all.words});
}

void write_certificate(const std::filesystem::path& path,
                       const partition_certificate& certificate) {
  replace_file(path, [&](std::ostream& out) { write_certificate(out, certificate); });
}

partition_certificate read_partition_certificate(std::istream& in, const std::string& name) {
  word_parser words(in, name, record_kind::partition);
  partition_certificate certificate{words.take_choice(sense::maximize),
                                    words.take_choice(true),
                                    static_cast<u64>(words.take<i64>()),
                                    words.take<int>(),
                                    words.take_list<i64>(),
                                    words.take_choice(true),
                                    words.take_number()};
  if (words.take_choice(true)) certificate.chosen = words.take_list<i64>();
  words.finish();
  return certificate;
}

}  // namespace admit
