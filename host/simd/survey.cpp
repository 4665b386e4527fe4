#include "kernels/survey.hpp"

#include <mutex>

#include "core/parallel.hpp"

namespace admit::detail {
namespace {

template <class T>
survey<T> run_survey(const executor& on, const survey_line<T>& each) {
  survey<T> total;
  std::mutex guard;
  parallel_for(on.threads(), each.d.lines(), each.d.n, [&](i64 first, i64 last) {
    survey<T> found;
    for (i64 line = first; line < last; ++line) found = merge_surveys{}(found, each(line, {}));
    const std::scoped_lock lock(guard);
    total = merge_surveys{}(total, found);
  });
  return total;
}

}  // namespace

template <class T>
survey_kernels<T> survey_kernels<T>::simd() {
  return {run_survey<T>};
}
template survey_kernels<i64> survey_kernels<i64>::simd();
template survey_kernels<double> survey_kernels<double>::simd();

}  // namespace admit::detail
