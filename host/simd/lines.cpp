#include "kernels/lines.hpp"

#include <mutex>

#include "core/parallel.hpp"

namespace admit::detail {
namespace {

/// By value, so that the compiler knows that no store changes the operation's own fields.
template <class Operation>
void run_lines(const Operation each, i64 first, i64 last) {
  for (i64 line = first; line < last; ++line) each(line, share{});
}

void for_each(const executor& on, i64 lines, i64 length, const line_operation& operation) {
  parallel_for(on.threads(), lines, length, sharing::even, [&](i64 first, i64 last) {
    std::visit([&](const auto& each) { run_lines(each, first, last); }, operation);
  });
}

template <class T>
survey<T> run_survey(const executor& on, const survey_line<T>& each) {
  survey<T> total;
  std::mutex guard;
  parallel_for(on.threads(), each.d.lines(), each.d.n, sharing::even, [&](i64 first, i64 last) {
    survey<T> found;
    for (i64 line = first; line < last; ++line) found = merge_surveys{}(found, each(line, {}));
    const std::scoped_lock lock(guard);
    total = merge_surveys{}(total, found);
  });
  return total;
}

}  // namespace

line_kernels line_kernels::simd() { return {detail::for_each}; }

template <class T>
survey_kernels<T> survey_kernels<T>::simd() {
  return {run_survey<T>};
}
template survey_kernels<i64> survey_kernels<i64>::simd();
template survey_kernels<double> survey_kernels<double>::simd();

}  // namespace admit::detail
