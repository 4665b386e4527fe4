#include "io/formats/npy.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <istream>
#include <ostream>
#include <regex>
#include <utility>

#include "admit/common.hpp"
#include "admit/error.hpp"
#include "base/indices.hpp"
#include "base/message.hpp"
#include "io/files.hpp"
#include "io/summary.hpp"
#include "io/text/numbers.hpp"
#include "io/text/text.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";
constexpr u32 longest_header = 4096;
constexpr i64 most_elements = i64{1} << 56;
constexpr i64 elements_per_read = 1 << 16;

double from_half(u64 bits) {
  const auto exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  double size = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
  if (exponent == 31) size = fraction == 0 ? infinity<double> : std::nan("");
  return (bits >> 15) != 0 ? -size : size;
}

template <class T>
std::vector<T> from_fortran_order(const std::vector<T>& values, const std::vector<i64>& shape) {
  std::vector<T> reordered(values.size());
  for (i64 at = 0; at < std::ssize(values); ++at) {
    i64 rest = at;
    i64 target = 0;
    for (const i64 extent : shape) {
      target = target * extent + rest % extent;
      rest /= extent;
    }
    reordered[target] = values[at];
  }
  return reordered;
}

}  // namespace

bool starts_as_npy(std::istream& in) {
  return in.peek() == static_cast<unsigned char>(npy_magic[0]);
}

npy_reader::npy_reader(std::istream& in, std::string name) : in_(in), name_(std::move(name)) {
  const auto take = [&](std::size_t count) {
    std::string bytes(count, '\0');
    if (!in_.read(bytes.data(), std::ssize(bytes))) fail("the file ends within its .npy header");
    return bytes;
  };
  if (take(npy_magic.size()) != npy_magic) fail("this is neither text nor a .npy array");
  const int version = static_cast<unsigned char>(take(2)[0]);
  if (version < 1 || version > 3) fail(message(".npy version ", version, " is not known"));
  const std::string field = take(version == 1 ? 2 : 4);
  u32 length = 0;
  std::memcpy(&length, field.data(), field.size());
  if (length > longest_header) fail("its .npy header is too long for an array of numbers");
  parse_header(take(length));
}

void npy_reader::parse_header(const std::string& header) {
  const auto value_of = [&](const std::string& key, const std::string& pattern) {
    std::smatch found;
    if (!std::regex_search(header, found, std::regex("['\"]" + key + "['\"] *: *" + pattern))) {
      fail("its .npy header has no valid " + excerpt(key));
    }
    return found.str(1);
  };
  const std::string type = value_of("descr", "['\"]?([^'\"]*)");
  if (!std::regex_match(type, std::regex("[<>|=](b1|[iu][1248]|f(2|4|8|16)|c(8|16|32))"))) {
    fail("its elements are of type " + excerpt(type) + ", but must be numbers");
  }
  big_endian_ = type[0] == '>';
  kind_ = type[1];
  width_ = std::stoi(type.substr(2));
  fortran_order_ = value_of("fortran_order", "(True|False)") == "True";

  const std::string extents = value_of("shape", "\\(([0-9L, ]*)\\)");
  const std::regex digits("[0-9]+");
  double count = 1;
  for (std::sregex_iterator at(extents.begin(), extents.end(), digits), end; at != end; ++at) {
    const i64 extent = at->length() <= 18 ? std::stoll(at->str()) : infinity<i64>;
    shape_.push_back(extent);
    count *= static_cast<double>(std::max<i64>(extent, 1));
    if (count > most_elements) fail("its shape (" + extents + ") is too large for any machine");
    count_ *= extent;
  }
}

u64 npy_reader::bits_at(const char* bytes) const {
  u64 bits = 0;
  std::memcpy(&bits, bytes, part_width());
  return big_endian_ ? __builtin_bswap64(bits) >> (64 - 8 * part_width()) : bits;
}

/// The format does not say how a long double is laid out. Like NumPy, this takes the machine's own.
long double npy_reader::real_at(const char* bytes) const {
  if (part_width() == 2) return from_half(bits_at(bytes));
  if (part_width() == 4) return std::bit_cast<float>(static_cast<u32>(bits_at(bytes)));
  if (part_width() == 8) return std::bit_cast<double>(bits_at(bytes));
  std::array<char, 16> own{};
  big_endian_ ? std::reverse_copy(bytes, bytes + own.size(), own.begin())
              : std::copy_n(bytes, own.size(), own.begin());
  return std::bit_cast<long double>(own);
}

template <class T>
T npy_reader::decode(const char* bytes, i64 entry) const {
  if constexpr (std::is_integral_v<T>) {
    const int unused = 64 - 8 * width_;
    const auto bits = static_cast<i64>(bits_at(bytes));
    if (kind_ != 'i' && bits < 0) fail_entry(entry, "would overflow a signed 64-bit integer");
    return static_cast<T>(kind_ == 'i' ? bits << unused >> unused : bits);
  } else {
    const long double value = real_at(bytes);
    if (kind_ == 'c' && real_at(bytes + part_width()) != 0)
      fail_entry(entry, "has an imaginary part");
    if (static_cast<T>(value) != value && !std::isnan(value))
      fail_entry(entry,
                 "would lose digits as a double; if that is meant, save the array as float64");
    return static_cast<T>(value);
  }
}

template <class T>
std::vector<T> npy_reader::read(const read_options& options, int copies) {
  if (const auto left = bytes_left(in_); left && *left < count_ * width_) fail_short(*left);
  const double size = static_cast<double>(count_) * sizeof(T);
  require_host_memory(size * std::max(copies, fortran_order_ ? 2 : 1), options.memory_limit,
                      name_ + ": reading it");
  std::vector<T> values;
  values.reserve(count_);
  prefer_huge_pages(values.data(), count_ * sizeof(T));
  std::vector<T> chunk(ceil_div(std::min(elements_per_read, count_) * width_, sizeof(T)));
  auto* const bytes = reinterpret_cast<char*>(chunk.data());
  while (std::ssize(values) < count_) {
    const i64 count = std::min(elements_per_read, count_ - std::ssize(values));
    if (!in_.read(bytes, count * width_)) fail_short(std::ssize(values) * width_ + in_.gcount());
    if (width_ == sizeof(T) && !big_endian_ && (kind_ == 'i' || kind_ == 'f')) {
      values.insert(values.end(), chunk.begin(), chunk.begin() + count);
    } else {
      for (i64 at = 0; at < count; ++at)
        values.push_back(decode<T>(bytes + at * width_, std::ssize(values)));
    }
  }
  if (in_.peek() != std::istream::traits_type::eof())
    add_note(options, "skipped what follows the first array in ", name_);
  if (const auto substitute = nan_substitute(options); substitute && is_real()) {
    std::ranges::replace_if(
        values, [](T x) { return std::isnan(x); }, static_cast<T>(substitute->as_double()));
  }
  if (fortran_order_) values = from_fortran_order(values, shape_);
  return values;
}
template std::vector<i32> npy_reader::read(const read_options&, int);
template std::vector<i64> npy_reader::read(const read_options&, int);
template std::vector<float> npy_reader::read(const read_options&, int);
template std::vector<double> npy_reader::read(const read_options&, int);

void npy_reader::fail_entry(i64 entry, const std::string& cause) const {
  std::vector<i64> index =
      indices_of(entry, fortran_order_ ? std::vector(shape_.rbegin(), shape_.rend()) : shape_);
  if (fortran_order_) std::ranges::reverse(index);
  fail("entry " + tuple_text(index) + " " + cause);
}

void npy_reader::fail(const std::string& cause) const { throw input_error(name_ + ": " + cause); }

void npy_reader::fail_short(i64 bytes) const {
  fail(message("the file ends after ", bytes / width_, " of the ", count_, " entries of shape ",
               tuple_text(shape_)));
}

template <class T>
void write_npy(std::ostream& out, const std::vector<i64>& shape,
               const std::vector<std::span<const T>>& parts) {
  std::string extents = tuple_text(shape);
  extents.insert(extents.size() - 1, ",");
  std::string header = message("{'descr': '<", std::is_integral_v<T> ? 'i' : 'f',
                               "8', 'fortran_order': False, 'shape': ", extents, ", }");
  const i64 before = std::ssize(npy_magic) + 4;
  header.resize(round_up(before + std::ssize(header) + 1, 64) - before, ' ');
  header.back() = '\n';
  out << npy_magic << '\1' << '\0' << static_cast<char>(header.size() % 256)
      << static_cast<char>(header.size() / 256) << header;
  for (const auto part : parts) {
    out.write(reinterpret_cast<const char*>(part.data()), static_cast<i64>(part.size_bytes()));
  }
}
template void write_npy(std::ostream&, const std::vector<i64>&,
                        const std::vector<std::span<const i64>>&);
template void write_npy(std::ostream&, const std::vector<i64>&,
                        const std::vector<std::span<const double>>&);

}  // namespace admit::detail
