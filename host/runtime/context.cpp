#include "admit/context.hpp"

#include <utility>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "runtime/executor.hpp"
#include "runtime/memory.hpp"
#include "runtime/openblas.hpp"
#include "runtime/parallel.hpp"

namespace admit {
namespace {

using namespace detail;

int thread_count(int asked) {
  if (asked < 0 || asked > max_threads) {
    throw input_error(message("the thread count ", asked, " is outside 0..", max_threads));
  }
  return asked == 0 ? default_threads() : asked;
}

cuda_options with_thread_count(cuda_options options) {
  options.threads = thread_count(options.threads);
  return options;
}

}  // namespace

context::context(std::shared_ptr<const executor> executor) : executor_(std::move(executor)) {}

context context::reference() {
  return context(std::make_shared<executor>(backend::reference, 1, reference_traits));
}

context context::cpu(int threads) {
  return context(std::make_shared<executor>(backend::cpu, thread_count(threads)));
}

context context::cuda(cuda_stream stream, const cuda_options& options) {
  return context(make_cuda_executor(&stream, with_thread_count(options)));
}

context context::cuda_with_own_stream(const cuda_options& options) {
  return context(make_cuda_executor(nullptr, with_thread_count(options)));
}

context context::automatic(int threads) {
  const auto found = cuda_devices();
  if (found.empty()) return cpu(threads);
  return cuda_with_own_stream({.device = found.front().index, .threads = threads});
}

backend context::backend() const { return executor_->kind(); }
int context::threads() const { return executor_->threads(); }
cuda_stream context::stream() const { return executor_->stream(); }
void context::synchronize() const { executor_->synchronize(); }

void context::download(void* host, const void* local, std::size_t bytes) const {
  executor_->download(host, local, bytes);
}

std::shared_ptr<void> context::upload(const void* host, std::size_t bytes) const {
  const std::size_t room = std::max<std::size_t>(bytes, 1);
  std::shared_ptr<void> copy(executor_->allocate(room),
                             [on = executor_, room](void* local) { on->deallocate(local, room); });
  executor_->upload(copy.get(), host, bytes);
  executor_->synchronize();
  return copy;
}

std::string_view to_string(backend value) {
  if (value == backend::reference) return "reference";
  return value == backend::cpu ? "cpu" : "cuda";
}

std::vector<device_info> devices() {
  auto found = cuda_devices();
  const std::size_t memory = available_host_memory();
  const std::string blas = openblas_description();
  found.push_back({backend::cpu, 0,
                   message(simd_target_name(), ", ", default_threads(), " threads, ",
                           blas.empty() ? "no OpenBLAS" : blas),
                   memory});
  found.push_back({backend::reference, 0, "scalar, 1 thread", memory});
  return found;
}

}  // namespace admit
