#include "io/text/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <istream>
#include <optional>
#include <span>
#include <utility>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "io/files.hpp"
#include "io/formats/archives.hpp"

namespace admit::detail {
namespace {

using namespace std::string_view_literals;

/// The encoding of a text that starts so, if its code units are wider than a byte.
const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, the first character is taken to be ASCII.
  if (start.size() < 2 || (start[0] == 0) == (start[1] == 0)) return nullptr;
  return start[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

/// Converts to UTF-8.
class decoder {
 public:
  explicit decoder(const char* encoding) : state_(iconv_open("UTF-8", encoding)) {}
  decoder(const decoder&) = delete;
  decoder& operator=(const decoder&) = delete;
  ~decoder() {
    if (is_open()) iconv_close(state_);
  }

  /// Appends as much as is of the encoding, and returns its length in `bytes`.
  std::size_t decode(std::span<char> bytes, std::string& text) {
    char* from = bytes.data();
    std::size_t unread = bytes.size();
    for (bool more = is_open(); more;) {
      char* to = chunk_.data();
      std::size_t room = chunk_.size();
      more = iconv(state_, &from, &unread, &to, &room) == static_cast<std::size_t>(-1) &&
             errno == E2BIG;
      text.append(chunk_.data(), chunk_.size() - room);
    }
    return bytes.size() - unread;
  }

 private:
  [[nodiscard]] bool is_open() const { return reinterpret_cast<std::intptr_t>(state_) != -1; }

  iconv_t state_;
  std::array<char, 1 << 16> chunk_{};
};

/// Each byte that is no UTF-8 is read by itself, so that one stray byte spoils no other name.
std::string from_narrow(std::span<char> bytes) {
  decoder unicode("UTF-8");
  decoder windows("WINDOWS-1252");
  std::string text;
  while (true) {
    bytes = bytes.subspan(unicode.decode(bytes, text));
    if (bytes.empty()) return text;
    if (windows.decode(bytes.first(1), text) == 0) text += "\uFFFD";
    bytes = bytes.subspan(1);
  }
}

[[noreturn]] void refuse_binary(const std::string& name, std::string_view start) {
  if (start.starts_with("\xD0\xCF\x11\xE0"))
    throw input_error(message(name, ": ", workbook_advice));
  const bool packed = is_archive(start) || start.starts_with("BZh") ||
                      start.starts_with("\xFD\x37zXZ") || start.starts_with("\x28\xB5\x2F\xFD");
  throw input_error(name + (packed ? ": this is a compressed archive; unpack it first"
                                   : ": this is neither text nor a .npy array"));
}

void require_short(i64 size, const std::string& name) {
  if (size > max_text_bytes)
    throw input_error(message(name, ": a text file can have at most ", max_text_bytes,
                              " bytes, and so can an archive"));
}

/// The bytes of the character that starts the text, if it can steer a terminal or reorder what
/// follows: a control, a line or paragraph separator, or a bidirectional mark. Otherwise 0.
std::size_t control_length(std::string_view text) {
  const auto byte = static_cast<unsigned char>(text[0]);
  if (byte < 0x80) return byte < ' ' || byte == 0x7F ? 1 : 0;
  // As bytes, since compilers object to bidirectional marks in source code.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> ranges{
      {{"\xC2\x80", "\xC2\x9F"},
       {"\xD8\x9C", "\xD8\x9C"},
       {"\xE2\x80\x8E", "\xE2\x80\x8F"},
       {"\xE2\x80\xA8", "\xE2\x80\xAE"},    // NOLINT(misc-misleading-bidirectional)
       {"\xE2\x81\xA6", "\xE2\x81\xA9"}}};  // NOLINT(misc-misleading-bidirectional)
  for (const auto& [first, last] : ranges) {
    const std::string_view start = text.substr(0, first.size());
    if (first <= start && start <= last) return first.size();
  }
  return 0;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool before_feed = text[at] == '\r' && text[at + 1] == '\n';
    if (!before_feed) text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

}  // namespace

std::string read_bytes(std::istream& in, const std::string& name) {
  require_short(bytes_left(in).value_or(0), name);
  std::string bytes;
  std::array<char, 1 << 16> chunk{};
  while (in.read(chunk.data(), chunk.size()), in.gcount() > 0) {
    const std::string_view piece(chunk.data(), in.gcount());
    bytes += piece;
    require_short(std::ssize(bytes), name);
    if (piece.find('\0') != piece.npos && !wide_encoding(bytes) && !is_archive(bytes))
      refuse_binary(name, bytes);
  }
  if (in.bad()) throw input_error(name + ": reading failed");
  return bytes;
}

std::string decoded_text(std::string text, const std::string& name) {
  require_short(std::ssize(text), name);
  if (is_archive(text) || (text.find('\0') != npos && !wide_encoding(text)))
    refuse_binary(name, text);
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 0x80; };
  if (const char* wide = wide_encoding(text)) {
    std::string bytes = std::exchange(text, {});
    if (decoder(wide).decode(bytes, text) < bytes.size() || text.find('\0') != std::string::npos)
      refuse_binary(name, bytes);
  } else if (!std::ranges::all_of(text, is_ascii)) {
    text = from_narrow(text);
  }
  if (text.starts_with("\uFEFF")) text.erase(0, "\uFEFF"sv.size());
  if (text.ends_with('\x1A')) text.pop_back();  // DOS's end-of-file mark.
  unify_line_ends(text);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& c : lowered) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lowered;
}

bool has_extension(std::string_view name, std::string_view extension) {
  const std::string lowered = lower_case(name);
  return lowered.ends_with(extension) || lowered.ends_with(std::string(extension) + ".gz");
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 32;
  std::size_t end = std::min(text.size(), longest);
  while (end < text.size() && (text[end] & 0xC0) == 0x80) ++end;
  return "'" + printable(text.substr(0, end), '?') + (end < text.size() ? "...'" : "'");
}

}  // namespace admit::detail

namespace admit {

using namespace detail;

std::string read_text(std::istream& in, const std::string& name) {
  return decoded_text(read_bytes(in, name), name);
}

std::string printable(std::string_view text, char substitute) {
  std::string shown;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t length = control_length(text.substr(at));
    shown += length > 0 ? substitute : text[at];
    at += length > 0 ? length - 1 : 0;
  }
  return shown;
}

}  // namespace admit
