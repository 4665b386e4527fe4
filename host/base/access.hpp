/// Opens the public handle classes to the library's own code.
#pragma once

#include <utility>

#include "admit/context.hpp"
#include "admit/qap_problem.hpp"

namespace admit::detail {

struct access {
  /// For an automatic context, its device if there is one.
  static const executor& executor_of(const context& on);
  /// For an automatic context, the host.
  static const executor& first_executor_of(const context& on) { return *on.executor_; }
  /// The executor must outlive the context.
  static context borrow(const executor& on) { return context({std::shared_ptr<void>(), &on}); }
  static const qap_storage& storage_of(const qap_problem& problem) { return *problem.storage_; }
  static qap_problem make_problem(std::shared_ptr<const qap_storage> storage) {
    return qap_problem(std::move(storage));
  }
};

}  // namespace admit::detail
