/// `linear_sum_assignment` on a NumPy array. Trackers solve small matrices by the thousand, and the
/// general conversions take longer than those do, so this uses Python's buffers directly.
#include "apps/python/bindings.hpp"

namespace admit::python {
namespace {

/// Letting go of the interpreter's lock takes longer than a problem of this many entries.
constexpr std::int64_t few_entries = 4096;

class held_buffer {
 public:
  held_buffer(nb::handle array, int flags) {
    if (PyObject_GetBuffer(array.ptr(), &view, flags) != 0) throw nb::python_error();
  }
  held_buffer(const held_buffer&) = delete;
  held_buffer& operator=(const held_buffer&) = delete;
  ~held_buffer() { PyBuffer_Release(&view); }

  [[nodiscard]] std::span<std::int64_t> indices() const {
    return {static_cast<std::int64_t*>(view.buf), view.len / sizeof(std::int64_t)};
  }

  Py_buffer view{};
};

template <class T>
bool assign(const Py_buffer& costs, bool maximize, std::span<std::int64_t> rows,
            std::span<std::int64_t> columns) {
  static const context host = context::cpu();
  constexpr Py_ssize_t size = sizeof(T);
  if (costs.itemsize != size || costs.strides[0] % size != 0 || costs.strides[1] % size != 0 ||
      std::bit_cast<std::uintptr_t>(costs.buf) % size != 0)
    return false;
  const view<const T, 2> matrix{static_cast<const T*>(costs.buf),
                                {costs.shape[0], costs.shape[1]},
                                {costs.strides[0] / size, costs.strides[1] / size}};
  const auto run = [&](const run_control& control) {
    return solve(host, matrix,
                 {.rules = {maximize ? sense::maximize : sense::minimize}, .control = control});
  };
  const auto found = matrix.size() <= few_entries ? run({}) : interruptibly({}, run);
  for (std::size_t i = 0, pair = 0;
       i < found.assignment.size() && pair < std::min(rows.size(), columns.size()); ++i) {
    if (found.assignment[i] < 0) continue;
    rows[pair] = static_cast<std::int64_t>(i);
    columns[pair++] = found.assignment[i];
  }
  return found.status == status::optimal;
}

/// The rows and their columns, or None if the matrix needs the general way. `empty` is NumPy's.
nb::object assign_quickly(nb::handle matrix, nb::handle maximize, nb::handle empty,
                          nb::handle index_type) {
  const held_buffer costs(matrix, PyBUF_RECORDS_RO);
  if (costs.view.ndim != 2) return nb::none();
  const nb::int_ count(std::min(costs.view.shape[0], costs.view.shape[1]));
  const nb::object rows = empty(count, index_type);
  const nb::object columns = empty(count, index_type);
  const held_buffer first(rows, PyBUF_WRITABLE);
  const held_buffer second(columns, PyBUF_WRITABLE);
  const auto as = [&]<class T>(T) -> nb::object {
    if (!assign<T>(costs.view, bool(nb::bool_(maximize)), first.indices(), second.indices()))
      return nb::none();
    return nb::make_tuple(rows, columns);
  };
  const std::string_view format = costs.view.format;
  if (format == "d") return as(double{});
  if (format == "f") return as(float{});
  if (format == "i") return as(std::int32_t{});
  return format == "l" || format == "q" ? as(std::int64_t{}) : nb::none();
}

}  // namespace

void bind_small_calls(nb::module_& module) { module.def("assign_quickly", assign_quickly); }

}  // namespace admit::python
