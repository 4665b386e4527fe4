#include "runtime/openblas.hpp"

#include <dlfcn.h>

#include <charconv>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <thread>
#include <tuple>
#include <vector>

#include "admit/error.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

/// When it is loaded, OpenBLAS maps a buffer and a stack for each core, up to that many cores.
constexpr double openblas_bytes_per_core = 48e6;
constexpr unsigned most_openblas_cores = 64;
/// A caller's buffer has 32 MiB in some builds, and 128 MiB in others.
constexpr double openblas_buffer_bytes = 140e6;

bool has_address_space(double bytes) {
  const std::optional<std::size_t> free = free_address_space();
  return !free || static_cast<double>(*free) >= bytes;
}

class openblas_library {
 public:
  openblas_library() {
    const unsigned cores = std::min(std::thread::hardware_concurrency(), most_openblas_cores);
    if (!has_address_space(openblas_bytes_per_core * (cores + 2)))
      throw memory_error("the limit on the address space (ulimit -v) leaves no room for OpenBLAS");
    if (const char* chosen = std::getenv("ADMIT_OPENBLAS")) {
      load(chosen);
      return;
    }
    for (const char* name : {ADMIT_OPENBLAS, "libscipy_openblas.so", "libopenblas.so.0"}) {
      if (load(name)) return;
    }
  }

  std::string description;
  std::tuple<lapack_routines<float>, lapack_routines<double>> routines{};
  void (*set_threads)(int) = nullptr;
  int (*get_threads)() = nullptr;

  std::mutex guard;
  std::condition_variable caller_left;
  int callers = 0;
  int most_callers = 1;
  int usual_threads = 1;

 private:
  bool load(const char* name) {
    handle_ = *name == '\0' ? nullptr : dlopen(name, RTLD_NOW | RTLD_LOCAL);
    const char* (*configuration)() = nullptr;
    const char* (*kernels)() = nullptr;
    if (handle_ == nullptr || !find("openblas_get_config", configuration) ||
        !find("openblas_get_corename", kernels) || !find("openblas_set_num_threads", set_threads) ||
        !find("openblas_get_num_threads", get_threads) || !find_all("s", std::get<0>(routines)) ||
        !find_all("d", std::get<1>(routines)))
      return false;
    const std::string text = configuration();
    if (text.find("USE64BITINT") != std::string::npos) return false;
    description = text.substr(0, text.find(' ', text.find(' ') + 1)) + " (" + kernels() + ")";
    most_callers = most_openblas_callers(text);
    if (free_address_space()) map_first_buffer();
    return true;
  }

  /// One caller can then go on however short the address space becomes.
  void map_first_buffer() const {
    constexpr int order = 128;  // Smaller products may do without a buffer.
    constexpr float one = 1;
    std::vector<float> matrices(2 * order * order);
    std::get<0>(routines).gemm("N", "N", &order, &order, &order, &one, matrices.data(), &order,
                               matrices.data(), &order, &one, &matrices[order * order], &order, 1,
                               1);
  }

  /// The build that its packagers publish on PyPI puts a prefix before each name.
  template <class Function>
  bool find(const std::string& name, Function*& function) const {
    void* found = dlsym(handle_, ("scipy_" + name).c_str());
    function = reinterpret_cast<Function*>(found != nullptr ? found : dlsym(handle_, name.c_str()));
    return function != nullptr;
  }

  template <class T>
  bool find_all(const std::string& type, lapack_routines<T>& all) const {
    return find(type + "gemm_", all.gemm) && find(type + "sytrd_", all.sytrd) &&
           find(type + "stedc_", all.stedc) && find(type + "ormtr_", all.ormtr);
  }

  void* handle_ = nullptr;
};

openblas_library& openblas() {
  static openblas_library library;
  return library;
}

}  // namespace

/// A build for m threads has max(50, 2 m) buffers, of which its own threads keep up to m.
int most_openblas_callers(std::string_view configuration) {
  constexpr std::string_view key = "MAX_THREADS=";
  const std::size_t at = configuration.find(key);
  if (at == std::string_view::npos) return 1;  // A build without threads may have no locks.
  int threads = 0;
  std::from_chars(configuration.data() + at + key.size(), std::to_address(configuration.end()),
                  threads);
  return std::max(50 - threads, threads);
}

openblas_scope::openblas_scope() {
  openblas_library& library = openblas();
  if (library.description.empty()) throw device_error(std::string(missing_openblas));
  std::unique_lock lock(library.guard);
  // The callers under way may each be about to map theirs, and other threads allocate meanwhile.
  library.caller_left.wait(lock, [&] {
    return library.callers == 0 ||
           (library.callers < library.most_callers &&
            has_address_space(openblas_buffer_bytes * (library.callers + 3)));
  });
  if (library.callers++ > 0) return;
  library.usual_threads = library.get_threads();
  library.set_threads(1);
}

openblas_scope::~openblas_scope() {
  openblas_library& library = openblas();
  const std::scoped_lock lock(library.guard);
  if (--library.callers == 0) library.set_threads(library.usual_threads);
  library.caller_left.notify_one();
}

template <class T>
const lapack_routines<T>& openblas_scope::routines() const {
  return std::get<lapack_routines<T>>(openblas().routines);
}
template const lapack_routines<float>& openblas_scope::routines() const;
template const lapack_routines<double>& openblas_scope::routines() const;

std::string openblas_description() {
  std::string description;
  within_memory([&] { description = openblas().description; });
  return description;
}

}  // namespace admit::detail
