#include "io/formats/archives.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <utility>

#include "admit/error.hpp"
#include "io/summary.hpp"
#include "io/text/text.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view gzip_magic = "\x1F\x8B";
constexpr i64 most_unpacked = i64{1} << 31;
constexpr i64 freely_unpacked = i64{1} << 28;
constexpr i64 greatest_packing_ratio = 100;

/// The places of a ZIP file's fields are those of PKWARE's APPNOTE.TXT, section 4.3.
struct zip_entry {
  std::string name;
  i64 flags;
  i64 method;
  i64 checksum;
  i64 packed_size;
  i64 size;
  i64 header;
};

class unpacker {
 public:
  unpacker(std::string_view bytes, const std::string& name, const read_options& options)
      : bytes_(bytes), name_(name), options_(options) {}

  /// A gzip file may have several members, which together are one file.
  [[nodiscard]] std::string gunzip() const {
    std::string text;
    std::string_view rest = bytes_;
    while (rest.starts_with(gzip_magic))
      rest = inflate_into(text, rest, 16 + MAX_WBITS, 2 * most_unpacked);
    if (rest.find_first_not_of('\0') != npos) fail_damaged();
    return text;
  }

  [[nodiscard]] std::vector<archive_member> unzip() const {
    const std::vector<zip_entry> entries = directory();
    i64 total = 0;
    for (const zip_entry& entry : entries) {
      if (entry.name.starts_with("xl/") || entry.name == "content.xml" ||
          entry.name.ends_with(".iwa"))
        throw input_error(message(name_, ": ", workbook_advice));
      total += std::min(entry.size, most_unpacked);
    }
    require_room(total);
    std::vector<archive_member> members;
    for (const zip_entry& entry : entries) {
      if (!entry.name.ends_with('/') && !entry.name.starts_with("__MACOSX/"))
        members.push_back({entry.name, content_of(entry)});
    }
    return members;
  }

 private:
  [[noreturn]] void fail_damaged() const {
    throw input_error(name_ + ": the archive is damaged or cut short");
  }

  void require_room(i64 size) const {
    const i64 limit =
        std::clamp(greatest_packing_ratio * std::ssize(bytes_), freely_unpacked, most_unpacked - 1);
    if (size > limit)
      throw input_error(message(name_, ": it unpacks to more than ", limit,
                                " bytes, the limit for an archive ",
                                "of its size; if that is meant, unpack it first"));
    require_host_memory(static_cast<double>(size), options_.memory_limit, name_ + ": unpacking it");
  }

  [[nodiscard]] std::string_view piece(i64 at, i64 length) const {
    if (std::min(at, length) < 0 || length > std::ssize(bytes_) - at) fail_damaged();
    return bytes_.substr(at, length);
  }
  [[nodiscard]] i64 field(i64 at, int width) const {
    i64 value = 0;
    std::memcpy(&value, piece(at, width).data(), width);
    if (value < 0 || value > i64{1} << 44) fail_damaged();  // So that sums of them stay in range.
    return value;
  }

  /// The extra field with the id 1 has ZIP64's 64 bits for each number whose 32 are all set.
  void widen(zip_entry& entry, i64 at, i64 length) const {
    for (const i64 end = at + length; at + 4 <= end; at += 4 + field(at + 2, 2)) {
      if (field(at, 2) != 1) continue;
      i64 next = at + 4;
      for (i64* number : {&entry.size, &entry.packed_size, &entry.header}) {
        if (*number == 0xFFFFFFFF) *number = field(std::exchange(next, next + 8), 8);
      }
    }
  }

  [[nodiscard]] std::vector<zip_entry> directory() const {
    const std::size_t end = bytes_.rfind("PK\x05\x06");
    if (end == npos) fail_damaged();
    std::vector<zip_entry> entries;
    i64 left = field(end + 10, 2);
    i64 at = field(end + 16, 4);
    if (end >= 20 && piece(end - 20, 4) == "PK\x06\x07") {  // The locator of ZIP64's own record.
      const i64 record = field(end - 12, 8);
      left = field(record + 32, 8);
      at = field(record + 48, 8);
    }
    for (; left > 0; --left) {
      if (piece(at, 4) != "PK\x01\x02") fail_damaged();
      entries.push_back({std::string(piece(at + 46, field(at + 28, 2))), field(at + 8, 2),
                         field(at + 10, 2), field(at + 16, 4), field(at + 20, 4), field(at + 24, 4),
                         field(at + 42, 4)});
      widen(entries.back(), at + 46 + field(at + 28, 2), field(at + 30, 2));
      at += 46 + field(at + 28, 2) + field(at + 30, 2) + field(at + 32, 2);
    }
    return entries;
  }

  [[nodiscard]] std::string content_of(const zip_entry& entry) const {
    if ((entry.flags & 1) != 0 || (entry.method != 0 && entry.method != Z_DEFLATED))
      throw input_error(name_ + ": it is encrypted, or not compressed by Deflate; unpack it first");
    const i64 start = entry.header + 30 + field(entry.header + 26, 2) + field(entry.header + 28, 2);
    const std::string_view packed =
        piece(start, entry.method == 0 ? entry.size : entry.packed_size);
    std::string content(entry.method == 0 ? packed : "");
    if (entry.method != 0) inflate_into(content, packed, -MAX_WBITS, entry.size);
    const auto* data = reinterpret_cast<const Bytef*>(content.data());
    if (std::ssize(content) != entry.size ||
        static_cast<i64>(crc32_z(0, data, content.size())) != entry.checksum)
      fail_damaged();
    return content;
  }

  /// Appends one stream, up to a size of `most`, and returns what follows it.
  std::string_view inflate_into(std::string& out, std::string_view packed, int window,
                                i64 most) const {
    z_stream stream{};
    if (inflateInit2(&stream, window) != Z_OK) throw std::bad_alloc();
    const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = packed.size();
    for (int status = Z_OK; status != Z_STREAM_END;) {
      const std::size_t before = out.size();
      stream.avail_out = std::clamp<std::size_t>(stream.total_out, 1 << 10, 1 << 22);
      out.resize(before + stream.avail_out);
      stream.next_out = reinterpret_cast<Bytef*>(&out[before]);
      status = inflate(&stream, Z_NO_FLUSH);
      out.resize(out.size() - stream.avail_out);
      if ((status != Z_OK && status != Z_STREAM_END) || std::ssize(out) > most) fail_damaged();
      if (before >> 16 != out.size() >> 16) require_room(std::ssize(out));
    }
    return packed.substr(packed.size() - stream.avail_in);
  }

  std::string_view bytes_;
  const std::string& name_;
  const read_options& options_;
};

}  // namespace

bool is_archive(std::string_view bytes) {
  return bytes.starts_with(gzip_magic) || bytes.starts_with("PK\x03\x04") ||
         bytes.starts_with("PK\x05\x06");
}

std::vector<archive_member> unpack(std::string_view bytes, const std::string& name,
                                   const read_options& options) {
  const unpacker archive(bytes, name, options);
  if (!bytes.starts_with(gzip_magic)) return archive.unzip();
  std::vector<archive_member> members(1);
  members[0].bytes = archive.gunzip();
  return members;
}

}  // namespace admit::detail
