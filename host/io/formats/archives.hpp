/// gzip (RFC 1952) and ZIP archives, unpacked in memory by zlib.
#pragma once

#include <istream>
#include <string>
#include <vector>

#include "admit/io.hpp"

namespace admit::detail {

struct archive_member {
  std::string name;  ///< Empty in a gzip file.
  std::string bytes;
};

bool is_archive(std::string_view bytes);

/// The files in an archive. They may take 2 GiB and the memory limit, and past 256 MiB at most 100
/// times the archive's size. A workbook is refused with advice.
std::vector<archive_member> unpack(std::string_view bytes, const std::string& name,
                                   const read_options& options);

/// Reads bytes in place. They must outlive it.
class memory_stream : private std::streambuf, public std::istream {
 public:
  explicit memory_stream(std::string& bytes) : std::istream(this) {
    setg(bytes.data(), bytes.data(), bytes.data() + bytes.size());
  }
};

}  // namespace admit::detail
