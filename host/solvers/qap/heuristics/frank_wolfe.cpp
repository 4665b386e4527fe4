#include "solvers/qap/heuristics/frank_wolfe.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <tuple>

#include "admit/error.hpp"
#include "solvers/lap/candidate_solver.hpp"
#include "solvers/qap/heuristics/soft_assignment.hpp"

namespace admit::detail {
namespace {

/// The first and the last inverse temperature, in units of the gradient's standard deviation.
constexpr double first_inverse_temperature = 1;
constexpr double last_inverse_temperature = 4;
/// Ties make a linear problem slow, so each entry gets noise of this share of that deviation.
constexpr float tie_noise = 1e-2F;

}  // namespace

frank_wolfe::frank_wolfe(const executor& on, const matching_costs& costs, u64 seed)
    : on_(on),
      costs_(costs),
      n_(costs.n),
      gradients_(on, costs),
      random_(seed),
      gradient_(n_ * n_),
      spare_(n_ * n_) {}

/// An empty matrix stands for the barycentre. A forbidden pair counts as free here, since no later
/// step adds weight to it.
void frank_wolfe::reset(std::span<const float> matrix) {
  here_ = {0, 0, 0};
  for (i64 i = 0; i < n_; ++i) {
    for (i64 j = 0; j < n_; ++j) {
      const double weight = matrix.empty() ? 1 / static_cast<double>(n_) : matrix[i * n_ + j];
      const float leader = costs_.leader(i, j);
      here_.squares += weight * weight;
      if (leader >= matching_costs::penalty / 8) continue;
      here_.linear += weight * leader;
      here_.quadratic += weight * (gradient_[i * n_ + j] - leader) / 2;
    }
  }
  vertices_.clear();
  start_weight_ = 1;
  best.clear();
  duals_.clear();
}

void frank_wolfe::start_at_barycentre() {
  gradients_.at_barycentre(gradient_);
  reset({});
}

void frank_wolfe::start_at(std::span<const float> matrix) {
  gradients_.at_matrix(matrix, gradient_);
  reset(matrix);
}

void frank_wolfe::soften(int steps, const std::optional<matching_costs>& guide) {
  std::optional<gradient_maker> guided;
  if (guide) guided.emplace(on_, *guide);
  if (guide && vertices_.empty()) guided->at_barycentre(gradient_);
  for (int step = 0; step < steps; ++step) {
    const double inverse_temperature =
        first_inverse_temperature *
        std::pow(last_inverse_temperature / first_inverse_temperature, step / (steps - 1.0));
    soft_assignment(gradient_, n_, inverse_temperature, spare_);
    (guided && step < steps - 1 ? *guided : gradients_).at_matrix(spare_, gradient_);
  }
  reset(spare_);
}

double frank_wolfe::picked(std::span<const float> matrix, std::span<const i32> permutation) const {
  double sum = 0;
  for (i64 i = 0; i < n_; ++i)
    sum += matrix[i * n_ + permutation[i]] - costs_.leader(i, permutation[i]);
  return sum;
}

/// The start counts as the barycentre, which is near enough to decide when to stop.
double frank_wolfe::overlap(std::span<const i32> permutation) const {
  double sum = start_weight_;
  for (const vertex& each : vertices_)
    sum +=
        each.weight * std::inner_product(permutation.begin(), permutation.end(),
                                         each.permutation.begin(), 0, std::plus(), std::equal_to());
  return sum;
}

/// The last duals are taken out first, which leaves the solver little to do.
std::vector<i32> frank_wolfe::cheapest_permutation() {
  const centred_matrix centred = centre_of(gradient_, n_);
  if (duals_.empty()) duals_ = centred.column_means;
  const float step = tie_noise * centred.deviation * 0x1p-24F;
  for (i64 i = 0; i < n_; ++i) {
    const auto salt = static_cast<u32>(random_.any());
    const float* row = &gradient_[i * n_];
    float* out = &spare_[i * n_];
    for (u32 j = 0, end = n_; j < end; ++j) {
      const u32 mixed = (j + salt) * 0x9E3779B1U;
      const auto noise = static_cast<i32>((mixed ^ mixed >> 15) * 0x85EBCA77U >> 8);
      out[j] = row[j] - duals_[j] - centred.row_means[i] + step * static_cast<float>(noise);
    }
  }
  const auto size = static_cast<int>(n_);
  lap_solution<double> found = assign_all(*dense_source(
      on_.host(), cost_matrix<float>{{size, size}, spare_.data(), n_, 1, {.limit = 0x1p200}}));
  if (found.outcome != status::optimal) throw internal_error("a gradient is not finite");
  const double mean = std::accumulate(found.v.begin(), found.v.begin() + size, 0.0) / size;
  for (i64 j = 0; j < n_; ++j) duals_[j] += static_cast<float>(found.v[j] - mean);
  return std::move(found.column_of);
}

/// It leaves the gradient there in `spare_`.
frank_wolfe::measures frank_wolfe::visit(const std::vector<i32>& permutation) {
  gradients_.at_permutation(permutation, spare_);
  measures there{0, picked(spare_, permutation) / 2, static_cast<double>(n_)};
  for (i64 i = 0; i < n_; ++i) there.linear += costs_.leader(i, permutation[i]);
  if (best.empty() || there.linear + there.quadratic <= best_value_) {
    best = permutation;
    best_value_ = there.linear + there.quadratic;
  }
  return there;
}

void frank_wolfe::blend(const std::vector<i32>& permutation, const measures& there, double share) {
  const double rest = 1 - share;
  here_ = {rest * here_.linear + share * there.linear,
           rest * rest * here_.quadratic + rest * share * picked(gradient_, permutation) +
               share * share * there.quadratic,
           rest * rest * here_.squares + 2 * rest * share * overlap(permutation) +
               share * share * there.squares};
  const auto step = static_cast<float>(share);
  for (std::size_t at = 0; at < gradient_.size(); ++at)
    gradient_[at] += step * (spare_[at] - gradient_[at]);
  start_weight_ *= rest;
  for (vertex& each : vertices_) each.weight *= rest;
  std::erase_if(vertices_, [](const vertex& each) { return each.weight < 1e-4; });
  vertices_.push_back({permutation, share});
}

void frank_wolfe::move_towards(const std::vector<i32>& permutation, double share) {
  blend(permutation, visit(permutation), share);
  best.clear();
}

int frank_wolfe::descend(int steps, double tolerance) {
  for (int step = 1; step <= steps; ++step) {
    const std::vector<i32> permutation = cheapest_permutation();
    if (best.empty()) std::tie(best, best_value_) = std::pair(permutation, infinity<double>);
    const measures there = visit(permutation);
    const double cross = picked(gradient_, permutation);
    const double slope = there.linear - here_.linear + cross - 2 * here_.quadratic;
    const double curvature = here_.quadratic - cross + there.quadratic;
    const double share = curvature > 0 ? std::clamp(-slope / (2 * curvature), 0.0, 1.0)
                                       : (slope + curvature < 0 ? 1 : 0);
    const double distance = here_.squares - 2 * overlap(permutation) + there.squares;
    blend(permutation, there, share);
    if (share * share * distance < tolerance * tolerance * static_cast<double>(n_)) return step;
  }
  return steps;
}

std::span<float> frank_wolfe::round() {
  sparse_rows<double> weights{static_cast<int>(n_)};
  for (i64 i = 0; i < n_; ++i) {
    std::map<i32, double> row;
    for (const vertex& each : vertices_) row[each.permutation[i]] -= each.weight;
    for (const auto& [j, weight] : row) {
      weights.indices.push_back(j);
      weights.values.push_back(
          weight + (costs_.leader(i, j) < matching_costs::penalty ? 0 : static_cast<double>(n_)));
    }
    weights.starts.push_back(std::ssize(weights.values));
  }
  const std::vector<i32> nearest =
      assign_all(*sparse_source<double>(on_.host(), std::move(weights), {.limit = 0x1p200}, false))
          .column_of;
  visit(nearest);
  if (best != nearest) gradients_.at_permutation(best, spare_);
  return spare_;
}

}  // namespace admit::detail
