/// One problem's costs, as the host's solver asks for them: a few pairs at a time.
#pragma once

#include <exception>
#include <memory>
#include <span>
#include <vector>

#include "kernels/lap/candidates.hpp"

namespace admit::detail {

/// Thrown when the methods on a source have used up its budget.
struct budget_spent : std::exception {};

/// All arguments and results are in host memory.
template <class Wide>
class cost_source {
 public:
  /// A pair, with its cost plus its row's value.
  struct offer {
    i32 row;
    i32 column;
    Wide value;
  };

  cost_source(const executor& on_host, lap_shape sides, const cost_rules<Wide>& reading)
      : host(on_host), shape(sides), rules(reading) {}
  cost_source(const cost_source&) = delete;
  cost_source& operator=(const cost_source&) = delete;
  virtual ~cost_source() = default;

  [[nodiscard]] virtual int entries(int /*row*/) const { return shape.columns; }
  /// It is worth asking for this many rows in one call.
  [[nodiscard]] virtual int batch() const { return 1; }
  /// `job.out` gets the candidates of `job.rows`.
  virtual void select(const selection<Wide>& job) = 0;
  /// Replaces `found` by offers from these rows, among them the best one for every column.
  virtual void offers(std::span<const indexed<Wide>> rows, std::vector<offer>& found) = 0;
  /// The cost of each row's pair, or `forbidden` if it has none.
  [[nodiscard]] virtual std::vector<Wide> chosen(std::span<const i32> column_of) const = 0;
  /// The same costs under other rules, and perhaps transposed.
  [[nodiscard]] virtual std::unique_ptr<cost_source> reread(const cost_rules<Wide>& reading,
                                                            bool transpose) const = 0;

  /// Counts work that ties can multiply, in bids of an auction.
  void spend(i64 bids) {
    budget -= bids;
    if (budget < 0) throw budget_spent();
  }

  const executor& host;
  const lap_shape shape;
  const cost_rules<Wide> rules;
  i64 budget = infinity<i64>;
};

/// The matrix lies in the back end's local memory, and must outlive the source.
template <class T>
std::unique_ptr<cost_source<wide_t<T>>> dense_source(const executor& on,
                                                     const cost_matrix<T>& costs);

/// Compressed rows in host memory.
template <class Wide>
struct sparse_rows {
  int columns = 0;
  std::vector<i64> starts{0};
  std::vector<i32> indices{};
  std::vector<Wide> values{};

  [[nodiscard]] int rows() const { return static_cast<int>(starts.size()) - 1; }
  [[nodiscard]] sparse_rows transposed() const;
};

template <class Wide>
std::unique_ptr<cost_source<Wide>> sparse_source(const executor& on, sparse_rows<Wide> costs,
                                                 const cost_rules<Wide>& rules, bool is_transposed);

/// Makes a wide problem square with rows of zeros, which take no memory.
template <class Wide>
std::unique_ptr<cost_source<Wide>> squared(cost_source<Wide>& source);

}  // namespace admit::detail
