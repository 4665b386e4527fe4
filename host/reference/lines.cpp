#include "kernels/lines.hpp"

namespace admit::detail {
namespace {

void for_each(const executor& /*on*/, i64 lines, i64 /*length*/, const line_operation& operation) {
  std::visit(
      [&](const auto& each) {
        for (i64 line = 0; line < lines; ++line) each(line, share{});
      },
      operation);
}

template <class T>
survey<T> run_survey(const executor& /*on*/, const survey_line<T>& each) {
  survey<T> found;
  for (i64 line = 0; line < each.d.lines(); ++line) found = merge_surveys{}(found, each(line, {}));
  return found;
}

}  // namespace

line_kernels line_kernels::reference() { return {detail::for_each}; }

template <class T>
survey_kernels<T> survey_kernels<T>::reference() {
  return {run_survey<T>};
}
template survey_kernels<i64> survey_kernels<i64>::reference();
template survey_kernels<double> survey_kernels<double>::reference();

}  // namespace admit::detail
