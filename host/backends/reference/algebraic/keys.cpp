#include "kernels/algebraic/keys.hpp"

namespace admit::detail {

key_kernels key_kernels::reference() {
  return {[](const executor& /*on*/, const mark_job& job) {
    for (i64 line = 0; line < job.count * job.layout.rows; ++line) {
      std::fill_n(job.mask_of(line), words_for(job.layout.columns), 0);
      for (int j = 0; j < job.layout.columns; ++j) {
        if (job.holds(line, job.v_of(line), j)) set_bit(job.mask_of(line), j);
      }
    }
  }};
}

}  // namespace admit::detail
