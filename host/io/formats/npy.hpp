/// NumPy's .npy format, versions 1 to 3.
#pragma once

#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "admit/io.hpp"
#include "base/types.hpp"

namespace admit::detail {

bool starts_as_npy(std::istream& in);

/// Reads every numeric type of either byte order, in C or Fortran order. A long double or a complex
/// number must be one that a double holds exactly.
class npy_reader {
 public:
  /// Reads the header.
  npy_reader(std::istream& in, std::string name);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<i64>& shape() const { return shape_; }
  [[nodiscard]] bool is_real() const { return kind_ == 'f' || kind_ == 'c'; }

  [[nodiscard]] bool fits_32_bits() const {
    return part_width() < 4 || (part_width() == 4 && kind_ != 'u');
  }

  /// The elements, with the last index fastest. T must hold them, and be real if they are. NaN
  /// stays unless the options forbid it. `copies` is how many such arrays the caller will need room
  /// for.
  template <class T>
  std::vector<T> read(const read_options& options, int copies = 1);

 private:
  void parse_header(const std::string& header);
  /// A complex number has two parts.
  [[nodiscard]] int part_width() const { return kind_ == 'c' ? width_ / 2 : width_; }
  [[nodiscard]] u64 bits_at(const char* bytes) const;
  [[nodiscard]] long double real_at(const char* bytes) const;
  /// `entry` counts in the file's order.
  template <class T>
  [[nodiscard]] T decode(const char* bytes, i64 entry) const;
  [[noreturn]] void fail_entry(i64 entry, const std::string& cause) const;
  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void fail_short(i64 bytes) const;

  std::istream& in_;
  std::string name_;
  std::vector<i64> shape_;
  i64 count_ = 1;
  char kind_ = 0;
  int width_ = 0;
  bool big_endian_ = false;
  bool fortran_order_ = false;
};

/// Writes the parts one after the other, as one array of i64 or double.
template <class T>
void write_npy(std::ostream& out, const std::vector<i64>& shape,
               const std::vector<std::span<const T>>& parts);

}  // namespace admit::detail
