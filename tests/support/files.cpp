#include "support/files.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "base/message.hpp"

#include "base/hash.hpp"

namespace admit::test {

namespace fs = std::filesystem;

scratch_folder::scratch_folder() {
  std::string pattern = fs::temp_directory_path() / "admit-XXXXXX";
  root_ = mkdtemp(pattern.data());
}

scratch_folder::~scratch_folder() {
  std::error_code ignored;
  fs::remove_all(root_, ignored);
}

std::string scratch_folder::write(std::string_view name, std::string_view content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string contents_of(const fs::path& path) {
  std::ostringstream all;
  all << std::ifstream(path, std::ios::binary).rdbuf();
  return all.str();
}

fs::path sample(std::string_view name) { return fs::path(ADMIT_SAMPLES) / name; }

fs::path public_data(std::string_view name) {
  const char* folder = std::getenv("ADMIT_DATA");
  return (folder != nullptr ? fs::path(folder) : sample("../../../shared/data")) / name;
}

std::vector<std::map<std::string, std::string>> public_table(std::string_view name) {
  std::ifstream file(public_data(name));
  std::string header;
  std::getline(file, header);
  std::vector<std::map<std::string, std::string>> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream names(header);
    std::istringstream cells(line);
    auto& row = rows.emplace_back();
    for (std::string column; std::getline(names, column, '\t');)
      std::getline(cells, row[column], '\t');
  }
  return rows;
}

std::string with_format_version(std::string record, std::int64_t version) {
  record.replace(8, 8, bytes_of<std::int64_t>({version}));
  detail::hasher hash;
  hash.add(std::span<const char>(record.data(), 32));
  return record.replace(32, 8, bytes_of<std::uint64_t>({hash.digest()}));
}

std::string npy_file(std::string_view type, std::string_view shape, std::string_view data,
                     bool fortran_order) {
  std::string header =
      detail::message("{'descr': '", type, "', 'fortran_order': ", fortran_order ? "True" : "False",
                      ", 'shape': ", shape, ", }");
  header.resize(117, ' ');
  return detail::message("\x93NUMPY\1", '\0', '\x76', '\0', header, '\n', data);
}

}  // namespace admit::test
