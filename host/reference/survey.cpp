#include "kernels/survey.hpp"

namespace admit::detail {
namespace {

template <class T>
survey<T> run_survey(const executor& /*on*/, const survey_line<T>& each) {
  survey<T> found;
  for (i64 line = 0; line < each.d.lines(); ++line) found = merge_surveys{}(found, each(line, {}));
  return found;
}

}  // namespace

template <class T>
survey_kernels<T> survey_kernels<T>::reference() {
  return {run_survey<T>};
}
template survey_kernels<i64> survey_kernels<i64>::reference();
template survey_kernels<double> survey_kernels<double>::reference();

}  // namespace admit::detail
