/// Gathers the pairs of a sparse matrix, in any order.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "admit/error.hpp"
#include "admit/lap_io.hpp"
#include "base/message.hpp"
#include "io/summary.hpp"
#include "io/text/numbers.hpp"

namespace admit::detail {

class pair_list {
 public:
  void add(i64 i, i64 j, const number& cost) {
    places_.emplace_back(i, j);
    costs_.add(cost);
  }

  /// Matrix Market and SciPy add up the entries of a repeated pair. The other formats mean parallel
  /// arcs.
  lap_file finish(i64 rows, i64 columns, const std::string& place, const read_options& options,
                  bool add_repeats = false) {
    std::vector<i64> order(places_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](i64 at) { return places_[at]; });
    const auto repeat = std::ranges::adjacent_find(order, {}, [&](i64 at) { return places_[at]; });
    if (repeat != order.end())
      add_note(options, "some pairs are listed twice; ",
               add_repeats ? "their entries are added" : "the better cost counts");
    const auto compress = [&]<class T>(const std::vector<T>& costs) {
      sparse_costs<T> out{rows, columns, std::vector<i64>(rows + 1)};
      for (std::size_t rank = 0; rank < order.size(); ++rank) {
        const auto [i, j] = places_[order[rank]];
        if (add_repeats && rank > 0 && places_[order[rank - 1]] == std::pair(i, j)) {
          if (!add_to(out.values.back(), costs[order[rank]]))
            throw input_error(
                message(place, ": the entries of (", i + 1, ", ", j + 1, ") overflow when added"));
          continue;
        }
        ++out.row_starts[i + 1];
        out.column_indices.push_back(j);
        out.values.push_back(costs[order[rank]]);
      }
      std::partial_sum(out.row_starts.begin(), out.row_starts.end(), out.row_starts.begin());
      return lap_file{.costs = std::move(out), .marks_infinity = costs_.marks_infinity()};
    };
    return std::visit(compress, costs_.values);
  }

 private:
  static bool add_to(double& sum, double term) { return !std::isnan(sum += term); }
  static bool add_to(i64& sum, i64 term) {
    const auto marks = [](i64 x) { return x == infinity<i64> || x == -infinity<i64>; };
    return !marks(sum) && !marks(term) && !__builtin_add_overflow(sum, term, &sum);
  }

  std::vector<std::pair<i32, i32>> places_;
  number_list costs_;
};

}  // namespace admit::detail
