#include "solvers/qap/root_bounds.hpp"

#include <utility>
#include "model/conclusion.hpp"

namespace admit::detail {
namespace {

bool is_level_1(const qap_certificate& duals) {
  return !duals.spectral && duals.squares.empty() && duals.pair_rows.empty();
}

}  // namespace

bool root_bounds::fits(qap_method method, int level) const {
  return is_boundable(on_, problem_,
                      {method, engine::automatic, options_.sense, {}, options_.control, level},
                      magnitude);
}

root_bound root_bounds::raise(qap_method method, int level, std::optional<i64> rounds,
                              double share) {
  qap_bound_options asked{method, engine::automatic,   options_.sense,
                          rounds, clock_.phase(share), level};
  const auto watch = [&](const progress& now) {
    const std::optional<number> objective = incumbent_.objective();
    const bool behind = best && is_better(now.bound, best->bound, options_.sense);
    clock_.report({behind ? incumbent_.bound(best->bound) : now.bound,
                   objective ? objective : now.objective, now.rounds});
    return true;
  };
  if (options_.control.on_progress) asked.control.on_progress = watch;
  root_bound found =
      bound_qap(on_, problem_, asked, magnitude,
                method == qap_method::sdp ? incumbent_.assignment() : std::vector<i32>());
  std::vector<i32> assignment = found.result.assignment;
  keep(std::exchange(found.result, {.assignment = std::move(assignment)}));
  return found;
}

void root_bounds::raise_by_norms() {
  if (auto found = bound_by_norms(on_, problem_, options_.sense, incumbent_.scale().exponent))
    keep(std::move(*found));
}

void root_bounds::keep(qap_bound_result found) {
  incumbent_.raise_bound(total_of(found.certificate));
  if (!best) {
    best = std::move(found);
    return;
  }
  if (total_of(found.certificate) >= total_of(best->certificate)) std::swap(found, *best);
  if (is_level_1(found.certificate) &&
      (level_1() == nullptr || total_of(found.certificate) > total_of(*level_1())))
    level_1_ = std::move(found.certificate);
}

const qap_certificate* root_bounds::level_1() const {
  if (best && is_level_1(best->certificate)) return &best->certificate;
  return level_1_ ? &*level_1_ : nullptr;
}

}  // namespace admit::detail
