#include "admit/qap_problem.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/access.hpp"
#include "base/hash.hpp"
#include "base/indices.hpp"
#include "base/views.hpp"
#include "model/qap_storage.hpp"
#include "runtime/memory.hpp"

namespace admit {
namespace detail {
namespace {

/// M (n + 8)² may be this at most, which leaves room for objectives and for duals.
template <class T>
constexpr long double greatest_sum = std::is_integral_v<T> ? 0x1p61L : 0x1p1023L;

long double greatest_magnitude(long double total, int n) { return total / (n + 8) / (n + 8); }

std::string entry_name(std::string_view array, i64 offset, i64 n, int rank) {
  return message(array, tuple_text(indices_of(offset, std::vector(rank, n))));
}

/// An array's greatest finite entry by size.
struct peak {
  long double size = 0;
  std::string name{};
};

enum class infinities : std::uint8_t { refused, forbid };

template <class T>
peak inspect(const std::vector<T>& values, std::string_view array, int rank, infinities rule,
             qap_storage& problem) {
  const auto name = [&](i64 at) { return entry_name(array, at, problem.n, rank); };
  long double greatest = 0;
  i64 where = 0;
  for (i64 at = 0; at < std::ssize(values); ++at) {
    const long double size = std::abs(static_cast<long double>(values[at]));
    if (std::isnan(size)) throw input_error(name(at) + " is NaN");
    if (is_infinite(values[at])) {
      if (rule == infinities::refused) {
        throw input_error(name(at) + " is infinite, but only a linear cost can forbid a pair");
      }
      std::string& first = values[at] > 0 ? problem.positive_infinity : problem.negative_infinity;
      if (first.empty()) first = name(at);
    } else if (size > greatest) {
      greatest = size;
      where = at;
    }
  }
  if (greatest == 0) return {};
  return {greatest, message(name(where), " = ", number(values[where]).to_string())};
}

template <class T>
void measure(const qap_arrays<T>& arrays, qap_storage& problem) {
  const peak a = inspect(arrays.a, "A", 2, infinities::refused, problem);
  const peak b = inspect(arrays.b, "B", 2, infinities::refused, problem);
  const peak linear = inspect(arrays.linear, "linear", 2, infinities::forbid, problem);
  const peak d = inspect(arrays.d, "d", 4, infinities::forbid, problem);
  problem.magnitude = a.size * b.size + linear.size + d.size;
  const long double most = greatest_magnitude(greatest_sum<T>, problem.n);
  if (problem.magnitude <= most) return;
  const std::string cause =
      a.size * b.size > linear.size ? a.name + " times " + b.name : linear.name + d.name;
  throw input_error(message("costs could overflow: ", cause, ", but for n = ", problem.n,
                            " one term may be at most ", most));
}

/// Sets the entries that no permutation uses to 0, whatever they held.
template <class T>
void clear_conflicts(std::vector<T>& d, i64 n) {
  for (i64 block = 0; !d.empty() && block < n * n; ++block) {
    T* entries = d.data() + block * n * n;
    const i64 i = block / n;
    const i64 j = block % n;
    for (i64 q = 0; q < n; ++q) {
      if (q != j) entries[i * n + q] = 0;
      if (q != i) entries[q * n + j] = 0;
    }
  }
}

template <class T>
auto parts_of(qap_arrays<T>& arrays) {
  return std::array{&arrays.a, &arrays.b, &arrays.linear, &arrays.d};
}

bool is_whole(qap_arrays<double>& arrays) {
  const auto whole = [](double x) {
    return is_infinite(x) || (std::abs(x) < 0x1p62 && x == std::trunc(x));
  };
  return std::ranges::all_of(parts_of(arrays),
                             [&](const auto* part) { return std::ranges::all_of(*part, whole); });
}

qap_arrays<i64> to_integers(qap_arrays<double>& reals) {
  qap_arrays<i64> integers;
  for (std::size_t at = 0; at < parts_of(reals).size(); ++at) {
    std::vector<i64>& out = *parts_of(integers)[at];
    out.reserve(parts_of(reals)[at]->size());
    for (const double x : std::exchange(*parts_of(reals)[at], {})) {
      out.push_back(as_integer_cost(x));
    }
  }
  return integers;
}

/// Finds the sizes of the terms that an objective can have. A diagonal entry of one matrix meets
/// only those of the other.
template <class T>
void summarize_terms(const qap_arrays<T>& arrays, qap_storage& problem) {
  const auto summarize = [&](const std::vector<T>& values, term_sizes& sizes, auto counts) {
    long double greatest = 0;
    for (i64 at = 0; at < std::ssize(values); ++at) {
      if (!counts(at) || is_infinite(values[at])) continue;
      sizes.add(static_cast<double>(values[at]));
      greatest = std::max<long double>(greatest, std::abs(values[at]));
    }
    return greatest;
  };
  std::array<long double, 2> products{};
  for (const bool diagonal : {false, true}) {
    const auto counts = [&](i64 at) { return (at % (problem.n + 1) == 0) == diagonal; };
    term_sizes a;
    term_sizes b;
    products[diagonal ? 1 : 0] = summarize(arrays.a, a, counts) * summarize(arrays.b, b, counts);
    problem.sizes.add_products(a, b);
  }
  problem.greatest_pair = products[0];
  problem.magnitude = std::max(products[0], products[1]) +
                      summarize(arrays.d.empty() ? arrays.linear : arrays.d, problem.sizes,
                                [](i64 /*at*/) { return true; });
  problem.terms = i64{problem.n} * (problem.n + 1);
}

template <class T>
bool is_symmetric(const std::vector<T>& matrix, i64 n) {
  constexpr i64 tile = 32;  // Rows and columns of a tile stay in the cache.
  for (i64 first = 0; !matrix.empty() && first < n; first += tile) {
    for (i64 i = first; i < n; ++i) {
      for (i64 k = first; k < std::min(first + tile, i); ++k) {
        if (matrix[i * n + k] != matrix[k * n + i]) return false;
      }
    }
  }
  return true;
}

template <class T>
qap_problem seal(qap_storage problem, qap_arrays<T> arrays) {
  const auto is_zero = [](T x) { return x == 0; };
  if (std::ranges::all_of(arrays.linear, is_zero)) arrays.linear.clear();
  const std::array<i64, 3> header{problem.n, static_cast<i64>(problem.form), std::is_integral_v<T>};
  hasher hash;
  hash.add<i64>(header);
  for (std::vector<T>* part : parts_of(arrays)) {
    std::ranges::replace_if(*part, is_zero, T{0});  // -0.0 has other bits.
    hash.add<T>(*part);
  }
  problem.fingerprint = hash.digest();
  summarize_terms(arrays, problem);
  problem.symmetric = {is_symmetric(arrays.a, problem.n), is_symmetric(arrays.b, problem.n)};
  problem.arrays = std::move(arrays);
  return access::make_problem(std::make_shared<const qap_storage>(std::move(problem)));
}

template <class T, std::size_t Rank>
std::vector<T> copy_of(view<const T, Rank> array, std::string_view name, i64 n) {
  if (require_equal_extents(array, name) != n) {
    throw input_error(message(name, " has shape ", tuple_text(array.extents), ", but n is ", n));
  }
  if (n > qap_problem::max_size) {
    throw input_error(message("n is ", n, ", but a QAP can have at most ", qap_problem::max_size));
  }
  if (array.space != memory_space::host)
    throw input_error(message(name, " must be in host memory"));
  require_host_memory(static_cast<double>(array.size()) * sizeof(T), {},
                      message("a copy of ", name));
  return dense_copy(array);
}

template <class T>
qap_problem from_matrices(view<const T, 2> a, view<const T, 2> b, view<const T, 2> linear) {
  const i64 n = a.extents[0];
  qap_arrays<T> arrays{copy_of(a, "A", n), copy_of(b, "B", n)};
  if (linear.size() != 0) arrays.linear = copy_of(linear, "linear", n);
  return make_qap(static_cast<int>(n), qap_form::koopmans_beckmann, std::move(arrays));
}

template <class T>
qap_problem from_array(view<const T, 4> d) {
  qap_arrays<T> arrays{.d = copy_of(d, "d", d.extents[0])};
  return make_qap(static_cast<int>(d.extents[0]), qap_form::lawler, std::move(arrays));
}

template <class T>
std::optional<valuation> evaluate(const qap_arrays<T>& arrays, std::span<const i32> p) {
  const i64 n = std::ssize(p);
  valuation value;
  i64 whole = 0;
  const auto add = [&](T a, T b) {
    if constexpr (std::is_integral_v<T>) {
      whole += a * b;
    } else {
      value.exact.add_product(a, b);
      value.size += std::abs(static_cast<long double>(a) * b);
    }
  };
  for (i64 i = 0; i < n; ++i) {
    const i64 block = i * n + p[i];
    for (i64 k = 0; k < n; ++k) {
      T single = 0;
      if (arrays.d.empty()) {
        add(arrays.a[i * n + k], arrays.b[p[i] * n + p[k]]);
        if (k == i && !arrays.linear.empty()) single = arrays.linear[block];
      } else {
        single = arrays.d[(block * n + k) * n + p[k]];
      }
      if (is_infinite(single)) return std::nullopt;
      if (single != 0) add(single, 1);
    }
  }
  value.exact.add(whole);
  value.objective = static_cast<T>(value.exact.nearest());
  return value;
}

}  // namespace

template <class T>
qap_problem make_qap(int n, qap_form form, qap_arrays<T> arrays) {
  qap_storage problem{{}, n, form};
  clear_conflicts(arrays.d, n);
  measure(arrays, problem);
  if constexpr (!std::is_integral_v<T>) {
    if (problem.magnitude <= greatest_magnitude(greatest_sum<i64>, n) && is_whole(arrays)) {
      return seal(std::move(problem), to_integers(arrays));
    }
  }
  return seal(std::move(problem), std::move(arrays));
}
std::optional<valuation> qap_storage::value_of(std::span<const i32> permutation) const {
  require_permutation(permutation, n);
  return std::visit([&](const auto& costs) { return evaluate(costs, permutation); }, arrays);
}

template qap_problem make_qap(int, qap_form, qap_arrays<i64>);
template qap_problem make_qap(int, qap_form, qap_arrays<double>);

}  // namespace detail

using namespace detail;

qap_problem::qap_problem(std::shared_ptr<const qap_storage> storage)
    : storage_(std::move(storage)) {}

qap_problem qap_problem::koopmans_beckmann(view<const i64, 2> a, view<const i64, 2> b,
                                           view<const i64, 2> linear) {
  return from_matrices(a, b, linear);
}
qap_problem qap_problem::koopmans_beckmann(view<const double, 2> a, view<const double, 2> b,
                                           view<const double, 2> linear) {
  return from_matrices(a, b, linear);
}
qap_problem qap_problem::lawler(view<const i64, 4> d) { return from_array(d); }
qap_problem qap_problem::lawler(view<const double, 4> d) { return from_array(d); }

qap_problem qap_problem::restricted(const std::vector<std::pair<int, int>>& fixed,
                                    const std::vector<std::pair<int, int>>& forbidden) const {
  const i64 n = size();
  const auto restrict = [&]<class T>(qap_arrays<T> arrays) {
    if (arrays.d.empty()) arrays.linear.resize(n * n);
    const auto forbid = [&](i64 i, i64 j) {
      if (std::min(i, j) < 0 || std::max(i, j) >= n)
        throw input_error(message("the pair (", i, ", ", j, ") is outside 0..", n - 1));
      (arrays.d.empty() ? arrays.linear[i * n + j] : arrays.d[(i * n + j) * (n * n + 1)]) =
          infinity<T>;
    };
    for (const auto& [i, j] : forbidden) forbid(i, j);
    for (const auto& [i, j] : fixed) {
      if (std::min(i, j) < 0 || std::max(i, j) >= n) forbid(i, j);
      for (i64 other = 0; other < n; ++other) {
        if (other != j) forbid(i, other);
        if (other != i) forbid(other, j);
      }
    }
    qap_storage problem{static_cast<const cost_summary&>(*storage_), size(), form()};
    problem.restricted = true;
    problem.sizes = {};
    return seal(std::move(problem), std::move(arrays));
  };
  return fixed.empty() && forbidden.empty() ? *this : std::visit(restrict, storage_->arrays);
}

int qap_problem::size() const { return storage_->n; }
qap_form qap_problem::form() const { return storage_->form; }
bool qap_problem::is_integer() const { return storage_->is_integer(); }
u64 qap_problem::fingerprint() const { return storage_->fingerprint; }

double qap_problem::tolerance(std::span<const i32> permutation) const {
  return static_cast<double>(storage_->value_of(permutation).value_or(valuation{}).tolerance());
}

std::optional<number> qap_problem::objective(std::span<const i32> permutation) const {
  const auto value = storage_->value_of(permutation);
  return value ? std::optional(value->objective) : std::nullopt;
}

}  // namespace admit
