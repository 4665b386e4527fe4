/// OpenBLAS, which is loaded when a job first needs it: loading starts its threads, and takes
/// longer than a small solve.
#pragma once

#include <cstddef>
#include <string>

namespace admit::detail {

inline constexpr std::string_view missing_openblas =
    "this method needs OpenBLAS: install it, or name its file in ADMIT_OPENBLAS";

/// The Fortran interface, with 32-bit integers. The last arguments are the lengths of the strings.
template <class T>
struct lapack_routines {
  using text = const char*;
  using count = const int*;
  using length = std::size_t;

  void (*gemm)(text, text, count, count, count, const T*, const T*, count, const T*, count,
               const T*, T*, count, length, length);
  void (*sytrd)(text, count, T*, count, T*, T*, T*, T*, count, int*, length);
  void (*stedc)(text, count, T*, T*, T*, count, T*, count, int*, count, int*, length);
  void (*ormtr)(text, text, text, count, count, const T*, count, const T*, T*, count, T*, count,
                int*, length, length, length);
};

/// A thread holds one of these while it calls routines, and must not ask for a second. Each call
/// runs on that thread alone. The number of OpenBLAS's threads is a setting of the whole process,
/// so it is restored when the last scope ends.
///
/// OpenBLAS has a fixed number of work buffers, maps one for each caller at a time, and ends the
/// process if it cannot. So a scope waits for others to end while a further buffer might fail.
class openblas_scope {
 public:
  /// Throws `device_error` if the library cannot be loaded.
  openblas_scope();
  openblas_scope(const openblas_scope&) = delete;
  openblas_scope& operator=(const openblas_scope&) = delete;
  ~openblas_scope();

  template <class T>
  [[nodiscard]] const lapack_routines<T>& routines() const;
};

/// How many threads may call a build of OpenBLAS at once, given the text of its configuration.
int most_openblas_callers(std::string_view configuration);

/// Its version and the name of the kernels that it chose, or "" if it cannot be loaded.
std::string openblas_description();

}  // namespace admit::detail
