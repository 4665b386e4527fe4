#include "io/records/record.hpp"

#include <algorithm>
#include <istream>
#include <ostream>

#include "admit/error.hpp"
#include "base/hash.hpp"
#include "base/message.hpp"
#include "io/files.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view magic = "\211ADMIT\r\n";
constexpr i64 magic_word = 0x0A0D54494D444189;
constexpr i64 format_version = 1;
constexpr i64 most_arrays = 64;
constexpr i64 words_per_read = 1 << 16;

class word_reader {
 public:
  word_reader(std::istream& in, const std::string& name) : in_(in), name_(name) {}

  /// It grows with what is really there, so a damaged count cannot exhaust the memory.
  std::vector<i64> take(i64 count) {
    if (count < 0) fail("an array's length was altered");
    std::vector<i64> words;
    if (count <= bytes_left(in_).value_or(0) / 8) words.reserve(count);
    for (i64 done = 0; done < count; done = std::ssize(words)) {
      words.resize(done + std::min(words_per_read, count - done));
      const i64 bytes = (std::ssize(words) - done) * 8;
      if (!in_.read(reinterpret_cast<char*>(&words[done]), bytes))
        fail("it was cut short or altered");
    }
    hash_.add<i64>(words);
    return words;
  }

  void require_checksum(std::string_view part) {
    const auto expected = static_cast<i64>(hash_.digest());
    if (take(1)[0] != expected) fail(message("its ", part, " was altered: the checksum differs"));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw integrity_error(name_ + ": the file is damaged: " + cause);
  }

 private:
  std::istream& in_;
  const std::string& name_;
  hasher hash_;
};

}  // namespace

bool resembles_record(std::string_view start) {
  std::size_t same = 0;
  for (std::size_t at = 0; at < std::min(start.size(), magic.size()); ++at) {
    if (start[at] == magic[at]) ++same;
  }
  return same + 2 >= magic.size() || (same > 0 && same == start.size());
}

record_kind kind_of_record(std::string_view start) {
  return static_cast<record_kind>(start.size() > 16 ? start[16] : 1);
}

void write_record(std::ostream& out, record_kind kind,
                  const std::vector<std::span<const i64>>& arrays) {
  hasher hash;
  const auto put = [&](std::span<const i64> words) {
    out.write(reinterpret_cast<const char*>(words.data()), std::ssize(words) * 8);
    hash.add(words);
  };
  const auto put_one = [&](i64 word) { put({&word, 1}); };
  for (const i64 word : {magic_word, format_version, static_cast<i64>(kind), std::ssize(arrays)}) {
    put_one(word);
  }
  put_one(static_cast<i64>(hash.digest()));
  for (const auto array : arrays) {
    put_one(std::ssize(array));
    put(array);
  }
  put_one(static_cast<i64>(hash.digest()));
}

std::vector<std::vector<i64>> read_record(std::istream& in, const std::string& name,
                                          record_kind kind) {
  const bool resumes = kind == record_kind::checkpoint || kind == record_kind::sdp_checkpoint;
  const std::string noun = resumes ? "checkpoint" : "certificate";
  word_reader words(in, name);
  const std::vector<i64> first = words.take(1);
  if (!resembles_record({reinterpret_cast<const char*>(first.data()), magic.size()})) {
    throw input_error(name + ": this is not a " + noun);
  }
  const std::vector<i64> header = words.take(3);
  words.require_checksum("header");
  if (header[0] != format_version) {
    throw input_error(message(name, ": format version ", header[0], " needs a later release"));
  }
  if (header[1] != static_cast<i64>(kind) || header[2] > most_arrays) {
    throw input_error(
        message(name, ": it is of kind ", header[1], ", and no ", noun, " of this problem"));
  }
  std::vector<std::vector<i64>> arrays;
  while (std::ssize(arrays) < header[2]) arrays.push_back(words.take(words.take(1)[0]));
  words.require_checksum("content");
  if (in.peek() != std::istream::traits_type::eof()) words.fail("bytes follow its end");
  return arrays;
}

}  // namespace admit::detail
