/// NumPy's .npy format, versions 1 to 3.
#pragma once

#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "admit/io.hpp"
#include "core/types.hpp"

namespace admit::detail {

bool starts_as_npy(std::istream& in);

/// Reads booleans, integers and floats of either byte order, in C or Fortran order.
class npy_reader {
 public:
  /// Reads the header.
  npy_reader(std::istream& in, std::string name);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<i64>& shape() const { return shape_; }
  [[nodiscard]] bool is_real() const { return kind_ == 'f'; }

  [[nodiscard]] bool fits_32_bits() const { return width_ < 4 || (width_ == 4 && kind_ != 'u'); }

  /// The elements, with the last index fastest. T must hold them, and be real if they are. NaN
  /// stays unless the options forbid it. `copies` is how many such arrays the caller will need room
  /// for.
  template <class T>
  std::vector<T> read(const read_options& options, int copies = 1);
  /// "(i, j, ...)" for an offset into what `read` returned.
  [[nodiscard]] std::string index_text(i64 offset) const;

 private:
  void parse_header(const std::string& header);
  template <class T>
  [[nodiscard]] T decode(const char* bytes) const;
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
