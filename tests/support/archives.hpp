/// Writes small archives, for the readers' tests and the fuzzer.
#pragma once

#include <zlib.h>

#include <string>
#include <vector>

namespace admit::test {

using archive_files = std::vector<std::pair<std::string, std::string>>;

/// A ZIP file that stores its members uncompressed.
inline std::string zip_file(const archive_files& members) {
  const auto field = [](std::size_t value, int width) {
    return std::string(reinterpret_cast<const char*>(&value), width);
  };
  std::string files;
  std::string directory;
  for (const auto& [name, bytes] : members) {
    const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
    std::string shared = field(20, 2) + field(0, 8) + field(checksum, 4);
    shared += field(bytes.size(), 4) + field(bytes.size(), 4) + field(name.size(), 4);
    directory.append("PK\1\2").append(field(20, 2)).append(shared).append(10, '\0');
    directory.append(field(files.size(), 4)).append(name);
    files.append("PK\3\4").append(shared).append(name).append(bytes);
  }
  return files + directory + "PK\5\6" + field(0, 4) + field(members.size(), 2) +
         field(members.size(), 2) + field(directory.size(), 4) + field(files.size(), 6);
}

}  // namespace admit::test
