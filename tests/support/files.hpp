/// Temporary files, stored samples and the public instances.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace admit::test {

/// A fresh folder that is removed with its contents.
class scratch_folder {
 public:
  scratch_folder();
  scratch_folder(const scratch_folder&) = delete;
  scratch_folder& operator=(const scratch_folder&) = delete;
  ~scratch_folder();

  [[nodiscard]] std::string path(std::string_view name = {}) const { return root_ / name; }
  /// Returns the file's path.
  std::string write(std::string_view name, std::string_view content) const;  // NOLINT(*-nodiscard)

 private:
  std::filesystem::path root_;
};

std::string contents_of(const std::filesystem::path& path);
std::filesystem::path sample(std::string_view name);

/// A file under ADMIT_DATA, which is ../shared/data by default.
std::filesystem::path public_data(std::string_view name);
/// The rows of a tab-separated table there, by column name.
std::vector<std::map<std::string, std::string>> public_table(std::string_view name);

/// A certificate or a checkpoint, as a release with another format would start it.
std::string with_format_version(std::string record, std::int64_t version);

/// The bytes of a .npy file, built without the library.
std::string npy_file(std::string_view type, std::string_view shape, std::string_view data,
                     bool fortran_order = false);
template <class T>
std::string bytes_of(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

}  // namespace admit::test

#define ADMIT_NEEDS_PUBLIC_DATA()                                   \
  if (!std::filesystem::exists(admit::test::public_data("qaplib"))) \
  GTEST_SKIP() << "set ADMIT_DATA to the folder of the public instances"
