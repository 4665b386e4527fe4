#include "core/interruption.hpp"

#include <utility>

namespace admit::detail {
namespace {

thread_local interruption* of_this_thread = nullptr;

}  // namespace

interruption::scope::scope(interruption* watched)
    : outer_(std::exchange(of_this_thread, watched)) {}

interruption::scope::~scope() { of_this_thread = outer_; }

interruption* interruption::current() { return of_this_thread; }

void interruption::poll() {
  interruption* own = of_this_thread;
  if (own == nullptr) return;
  if (!own->stopped_ && own->owner_ == std::this_thread::get_id() && own->asked_())
    own->stopped_ = true;
  if (own->stopped_) throw interrupted();
}

}  // namespace admit::detail
