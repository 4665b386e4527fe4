#include "support/backends.hpp"

namespace admit::test {

void backend_test::open(backend kind) {
  if (kind == backend::cpu) context_ = context::cpu(2);
  if (kind != backend::cuda) return;
  if (devices().front().backend != backend::cuda) GTEST_SKIP() << "there is no GPU";
  context_ = context::cuda_with_own_stream();
}

}  // namespace admit::test
