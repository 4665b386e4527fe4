/// The words of a certificate that stands inside others too.
#pragma once

#include "admit/multi_index.hpp"
#include "io/files.hpp"
#include "io/records/words.hpp"

namespace admit::detail {

inline void put_certificate(word_writer& out, const multi_index_certificate& certificate) {
  out.put_all(certificate.form, certificate.sense, certificate.fingerprint,
              certificate.scale_exponent, certificate.duals, certificate.assignment);
}

inline multi_index_certificate take_multi_index_certificate(word_parser& in) {
  return {in.take_choice(index_form::planar),
          in.take_choice(sense::maximize),
          static_cast<u64>(in.take<i64>()),
          in.take<int>(),
          in.take_list<i64>(),
          in.take_list<i32>()};
}

}  // namespace admit::detail
