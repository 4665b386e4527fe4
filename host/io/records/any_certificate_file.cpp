/// Finds which kind of certificate a file holds.
#include <istream>

#include "admit/instance_io.hpp"
#include "io/records/record.hpp"

namespace admit {

using namespace detail;

std::optional<any_certificate> read_any_certificate(std::istream& in, const std::string& name) {
  std::string start(record_header_bytes, '\0');
  start.resize(in.read(start.data(), std::ssize(start)).gcount());
  in.clear();
  in.seekg(0);
  if (resembles_record(start)) {
    if (kind_of_record(start) == record_kind::lap) return read_lap_certificate(in, name);
    if (kind_of_record(start) == record_kind::multi_index)
      return read_multi_index_certificate(in, name);
    if (kind_of_record(start) == record_kind::algebraic)
      return read_algebraic_certificate(in, name);
    if (kind_of_record(start) == record_kind::algebraic_cube)
      return read_algebraic_cube_certificate(in, name);
    return read_qap_certificate(in, name);
  }
  return std::nullopt;
}

}  // namespace admit
