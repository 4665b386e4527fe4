/// Takes the CUDA back end's place in a build without the toolkit.
#include "admit/error.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

std::shared_ptr<const executor> make_cuda_executor(const cuda_stream* /*stream*/,
                                                   const cuda_options& /*options*/) {
  throw device_error("no CUDA device: this build of admit has no CUDA support");
}

std::vector<device_info> cuda_devices() { return {}; }

std::shared_ptr<shared_block> make_shared_block(const executor& /*on*/, std::size_t /*bytes*/) {
  throw device_error("no CUDA device: this build of admit has no CUDA support");
}

}  // namespace admit::detail
