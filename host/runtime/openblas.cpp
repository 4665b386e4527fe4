#include "runtime/openblas.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <mutex>
#include <set>
#include <thread>
#include <tuple>

#include "admit/error.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

/// OpenBLAS maps a buffer and a stack for each core, and ends the process if that fails.
constexpr double openblas_bytes_per_core = 48e6;

class openblas_library {
 public:
  openblas_library() {
    require_host_memory(openblas_bytes_per_core * (std::thread::hardware_concurrency() + 2), {},
                        "loading OpenBLAS");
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
  std::multiset<int> asked_threads;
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
    return true;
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

openblas_scope::openblas_scope(int threads) : threads_(threads) {
  openblas_library& library = openblas();
  if (library.description.empty()) throw device_error(std::string(missing_openblas));
  const std::scoped_lock lock(library.guard);
  if (library.asked_threads.empty()) library.usual_threads = library.get_threads();
  library.asked_threads.insert(threads);
  library.set_threads(*library.asked_threads.begin());
}

openblas_scope::~openblas_scope() {
  openblas_library& library = openblas();
  const std::scoped_lock lock(library.guard);
  library.asked_threads.erase(library.asked_threads.find(threads_));
  if (library.asked_threads.empty()) library.set_threads(library.usual_threads);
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
