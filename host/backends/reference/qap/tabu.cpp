#include "kernels/qap/tabu.hpp"
#include "runtime/run_clock.hpp"

#include <vector>

namespace admit::detail {
namespace {

struct lone_worker {
  static void meet() { throw_if_stopped(); }
  template <class Real>
  static tabu_move<Real> best(tabu_move<Real> own) {
    return own;
  }
};

}  // namespace

template <class Real>
tabu_kernels<Real> tabu_kernels<Real>::reference() {
  return {[](const executor& on, const tabu_batch<Real>& batch) {
    const i64 n = batch.costs.n;
    parallel_for(on.threads(), batch.count, n * n * batch.moves, [&](i64 first, i64 last) {
      std::vector<Real> placed(n * n);
      std::vector<i32> barred(n * n);
      std::vector<i32> p(n);
      for (i64 search = first; search < last; ++search)
        run_tabu_search(batch, search, placed.data(), barred.data(), p.data(), share{},
                        lone_worker());
    });
  }};
}
template tabu_kernels<float> tabu_kernels<float>::reference();
template tabu_kernels<double> tabu_kernels<double>::reference();

}  // namespace admit::detail
