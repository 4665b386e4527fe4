#include "io/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>

#include "admit/error.hpp"
#include "base/message.hpp"

namespace admit::detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, std::string_view action, int code) {
  throw input_error(message(path.string(), ": cannot ", action, ": ",
                            std::generic_category().message(code != 0 ? code : EIO)));
}

/// Devices and pipes are written in place.
bool is_special(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) fail(path, "write", EISDIR);
  return fs::is_other(path, ignored);
}

/// Returns 0, or the error.
int flush_to_disk(const fs::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int code = file < 0 || fsync(file) != 0 ? errno : 0;
  if (file >= 0) close(file);
  return code;
}

/// A new file beside the one that a path leads to. It is removed unless it takes that one's place.
class draft {
 public:
  /// A file that is saved again and again has one draft, so that crashes leave no litter.
  explicit draft(const fs::path& path, bool recurring = false) : shown_(path) {
    std::error_code failure;
    target_ = fs::weakly_canonical(fs::absolute(path, failure), failure);
    if (failure) fail(path, "write", failure.value());
    posted_ = target_.parent_path() / message(".admit-",
                                              recurring ? target_.filename().string()
                                                        : std::to_string(std::random_device()()),
                                              ".part");
    out.open(posted_, std::ios::binary);
    if (!out) fail(path, "write", errno);
  }
  draft(const draft&) = delete;
  draft& operator=(const draft&) = delete;
  ~draft() {
    std::error_code ignored;
    fs::remove(posted_, ignored);
  }

  void commit(durability wanted) {
    out.close();
    if (!out) fail(shown_, "write", errno);
    if (const int code = wanted == durability::on_disk ? flush_to_disk(posted_) : 0)
      fail(shown_, "write", code);
    std::error_code failure;
    const fs::file_status old = fs::status(target_, failure);
    if (fs::exists(old)) fs::permissions(posted_, old.permissions(), failure);
    fs::rename(posted_, target_, failure);
    if (failure) fail(shown_, "write", failure.value());
    // Not every file system can flush a folder. Either name then leads to a whole file.
    if (wanted == durability::on_disk) flush_to_disk(target_.parent_path());
  }

  std::ofstream out;

 private:
  fs::path shown_;
  fs::path target_;
  fs::path posted_;
};

}  // namespace

std::optional<i64> bytes_left(std::istream& in) {
  std::streambuf& source = *in.rdbuf();
  const i64 here = source.pubseekoff(0, std::ios::cur, std::ios::in);
  if (here < 0) return std::nullopt;
  const i64 end = source.pubseekoff(0, std::ios::end, std::ios::in);
  source.pubseekpos(here, std::ios::in);
  return end >= here ? std::optional(end - here) : std::nullopt;
}

void replace_file(const fs::path& path, const std::function<void(std::ostream&)>& write,
                  durability wanted) {
  if (is_special(path)) {
    std::ofstream out(path, std::ios::binary);
    if (out) write(out);
    if (!out.flush()) fail(path, "write", errno);
    return;
  }
  draft file(path, wanted == durability::on_disk);
  write(file.out);
  file.commit(wanted);
}

}  // namespace admit::detail

namespace admit {

using namespace detail;

std::ifstream open_input(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) fail(path, "read", EISDIR);
  std::ifstream in(path, std::ios::binary);
  if (!in) fail(path, "read", errno);
  return in;
}

void write_text(const fs::path& path, std::string_view text) {
  replace_file(path, [&](std::ostream& out) { out << text; });
}

void require_writable(const fs::path& path) {
  if (!is_special(path)) const draft probe(path);
}

}  // namespace admit
