#include "solvers/lap/cost_source.hpp"

#include <algorithm>
#include <numeric>

#include "runtime/buffer.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/lap/host_costs.hpp"

namespace admit::detail {
namespace {

/// A round trip to a device takes about as long as copying this many bytes.
constexpr i64 bytes_per_trip = 1 << 17;

/// Runs the selection kernel for a caller on the host.
template <class Matrix>
class selector {
 public:
  using wide = typename Matrix::wide;

  explicit selector(const executor& on)
      : on_(on), kernels_(kernels_for<candidate_kernels<Matrix>>(on)) {}

  void operator()(const Matrix& costs, const selection<wide>& job) {
    if (on_.traits().shares_host_memory) return kernels_.select(on_, costs, job);
    if (v_.size() == 0) v_ = {on_, costs.columns};
    on_.upload(v_.data(), job.v, costs.columns * sizeof(wide));
    on_.upload(with_room(on_, rows_, job.count), job.rows, job.count * sizeof(i32));
    kernels_.select(
        on_, costs,
        {job.count, rows_.data(), v_.data(), job.turn, with_room(on_, out_, job.count)});
    on_.download(job.out, out_.data(), job.count * sizeof(*job.out));
  }

 private:
  const executor& on_;
  candidate_kernels<Matrix> kernels_;
  buffer<wide> v_;
  buffer<i32> rows_;
  buffer<candidate_row<wide>> out_;
};

/// On a device, a hard problem asks for few rows at a time, very often. Once those trips have cost
/// as much as one copy of the matrix, it is copied, and the host goes on alone. That is never more
/// than twice as dear as the better of the two ways.
template <class T>
class dense final : public cost_source<wide_t<T>> {
 public:
  using wide = wide_t<T>;
  using source = cost_source<wide>;

  dense(const executor& on, const cost_matrix<T>& costs)
      : source(on.host(), costs, costs.rules), on_(on), costs_(costs), select_(on) {}

  [[nodiscard]] int batch() const override {
    return on_.traits().shares_host_memory || on_host_ ? 1 : rows_per_trip;
  }

  void select(const selection<wide>& job) override {
    if (goes_to_host(job.turn == 0 ? 0 : job.count * sizeof(*job.out)))
      return on_host_->select(job);
    select_(costs_, job);
  }

  void offers(std::span<const indexed<wide>> rows,
              std::vector<typename source::offer>& found) override {
    if (goes_to_host(costs_.columns * sizeof(indexed<wide>))) return on_host_->offers(rows, found);
    const int width = on_.traits().shares_host_memory ? costs_.columns : column_group;
    on_.upload(with_room(on_, asked_, std::ssize(rows)), rows.data(), rows.size_bytes());
    if (nearest_.size() == 0) nearest_ = {on_, costs_.columns};
    kernels_for<dense_row_kernels<T>>(on_).nearest(
        on_, {ceil_div(costs_.columns, width), width},
        {costs_, width, static_cast<int>(rows.size()), asked_.data(), nearest_.local()});
    const std::span<const indexed<wide>> nearest = nearest_.fetch();
    found.resize(costs_.columns);
    for (int j = 0; j < costs_.columns; ++j)
      found[j] = {static_cast<i32>(nearest[j].index), j, nearest[j].value};
  }

  [[nodiscard]] std::vector<wide> chosen(std::span<const i32> column_of) const override {
    if (on_host_) return on_host_->chosen(column_of);
    const buffer<i32> columns(on_, column_of);
    const buffer<wide> out(on_, columns.size());
    kernels_for<dense_row_kernels<T>>(on_).chosen(on_, {1, out.size()},
                                                  {costs_, columns.data(), out.data()});
    return out.to_host();
  }

  [[nodiscard]] std::unique_ptr<source> reread(const cost_rules<wide>& reading,
                                               bool transpose) const override {
    if (on_host_) return on_host_->reread(reading, transpose);
    cost_matrix<T> costs = transpose ? costs_.transposed() : costs_;
    costs.rules = reading;
    return dense_source(on_, costs);
  }

 private:
  static constexpr int rows_per_trip = 4096;
  static constexpr i64 least_trips = 8;

  /// Charges for a trip that brings back this many bytes.
  bool goes_to_host(i64 bytes) {
    if (on_.traits().shares_host_memory || on_host_) return on_host_ != nullptr;
    const matrix_span span(costs_.rows, costs_.columns, costs_.row_stride, costs_.column_stride);
    const i64 price = span.size * static_cast<i64>(sizeof(T));
    spent_ += bytes_per_trip + bytes;
    if (spent_ <= std::max(price, least_trips * bytes_per_trip)) return false;
    spent_ = 0;
    if (!fits_in_memory(on_.host(), {.host = static_cast<double>(price)}, memory_limit_in_force()))
      return false;
    cost_matrix<T> moved = costs_;
    moved.data = span.download(on_, costs_.data, copy_);
    on_host_ = dense_source(on_.host(), moved);
    return true;
  }

  const executor& on_;
  cost_matrix<T> costs_;
  selector<cost_matrix<T>> select_;
  buffer<indexed<wide>> asked_;
  mirrored_buffer<indexed<wide>> nearest_;
  i64 spent_ = 0;
  buffer<T> copy_;
  std::unique_ptr<source> on_host_;
};

template <class Wide>
class sparse final : public cost_source<Wide> {
 public:
  using source = cost_source<Wide>;

  sparse(const executor& on, sparse_rows<Wide> costs, const cost_rules<Wide>& reading,
         bool is_transposed)
      : source(on.host(), {costs.rows(), costs.columns, is_transposed}, reading),
        on_(on),
        kept_(std::move(costs)),
        host_{this->shape, kept_.starts.data(), kept_.indices.data(), kept_.values.data(), reading},
        starts_(on, kept_.starts),
        indices_(on, kept_.indices),
        values_(on, kept_.values),
        local_{this->shape, starts_.data(), indices_.data(), values_.data(), reading},
        select_(on),
        select_on_host_(on.host()) {}

  [[nodiscard]] int entries(int row) const override { return host_.entries(row); }
  /// The host has the costs too, so only the first pass over all rows repays a trip to a device.
  void select(const selection<Wide>& job) override {
    job.turn == 0 ? select_(local_, job) : select_on_host_(host_, job);
  }

  void offers(std::span<const indexed<Wide>> rows,
              std::vector<typename source::offer>& found) override {
    found.clear();
    for (const auto& [value, index] : rows) {
      const auto i = static_cast<int>(index);
      for (int entry = 0; entry < host_.entries(i); ++entry)
        found.push_back({i, host_.column(i, entry), cost(i, entry) + value});
    }
  }

  [[nodiscard]] std::vector<Wide> chosen(std::span<const i32> column_of) const override {
    std::vector<Wide> costs(host_.rows, forbidden<Wide>);
    for (int i = 0; i < host_.rows; ++i) {
      for (int entry = 0; entry < host_.entries(i); ++entry) {
        if (host_.column(i, entry) == column_of[i]) costs[i] = std::min(costs[i], cost(i, entry));
      }
    }
    return costs;
  }

  [[nodiscard]] std::unique_ptr<source> reread(const cost_rules<Wide>& reading,
                                               bool transpose) const override {
    return sparse_source(on_, transpose ? kept_.transposed() : kept_, reading,
                         host_.is_transposed != transpose);
  }

 private:
  [[nodiscard]] Wide cost(int i, int entry) const {
    return host_.rules.read(host_.stored(i, entry));
  }

  const executor& on_;
  sparse_rows<Wide> kept_;
  sparse_matrix<Wide> host_;
  local_input<i64> starts_;
  local_input<i32> indices_;
  local_input<Wide> values_;
  sparse_matrix<Wide> local_;
  selector<sparse_matrix<Wide>> select_;
  selector<sparse_matrix<Wide>> select_on_host_;
};

template <class Wide>
class square final : public cost_source<Wide> {
 public:
  using source = cost_source<Wide>;

  explicit square(source& real)
      : source(real.host, {real.shape.columns, real.shape.columns}, real.rules),
        real_(real),
        zeros_(real.shape.columns),
        added_(real.host.for_one_thread(), {this->shape, zeros_.data(), 0, 1, {.limit = 1}}) {
    this->budget = real.budget;
  }

  [[nodiscard]] int batch() const override { return real_.batch(); }
  [[nodiscard]] int entries(int row) const override { return owner(row).entries(row); }

  void select(const selection<Wide>& job) override {
    for (i64 first = 0, last = 0; first < job.count; first = last) {
      source& part = owner(job.rows[first]);
      while (last < job.count && &owner(job.rows[last]) == &part) ++last;
      part.select({last - first, job.rows + first, job.v, job.turn, job.out + first});
    }
  }

  void offers(std::span<const indexed<Wide>> rows,
              std::vector<typename source::offer>& found) override {
    found.clear();
    std::vector<indexed<Wide>> real;
    std::ranges::copy_if(rows, std::back_inserter(real),
                         [&](const auto& row) { return row.index < real_.shape.rows; });
    if (!real.empty()) real_.offers(real, found);
    for (const auto& [value, i] : rows) {
      for (int j = 0; i >= real_.shape.rows && j < this->shape.columns; ++j)
        found.push_back({static_cast<i32>(i), j, value});
    }
  }

  [[nodiscard]] std::vector<Wide> chosen(std::span<const i32> column_of) const override {
    return real_.chosen(column_of.first(real_.shape.rows));
  }
  [[nodiscard]] std::unique_ptr<source> reread(const cost_rules<Wide>& reading,
                                               bool transpose) const override {
    return real_.reread(reading, transpose);
  }

 private:
  [[nodiscard]] source& owner(int row) const { return row < real_.shape.rows ? real_ : added_; }

  source& real_;
  std::vector<Wide> zeros_;
  mutable dense<Wide> added_;
};

}  // namespace

template <class Wide>
sparse_rows<Wide> sparse_rows<Wide>::transposed() const {
  sparse_rows out{rows(), std::vector<i64>(i64{columns} + 1), indices, values};
  for (const i32 j : indices) ++out.starts[j];
  std::partial_sum(out.starts.begin(), out.starts.end(), out.starts.begin());
  for (int i = rows(); i-- > 0;) {
    for (i64 at = starts[i + 1]; at-- > starts[i];) {
      const i64 place = --out.starts[indices[at]];
      out.indices[place] = i;
      out.values[place] = values[at];
    }
  }
  return out;
}

template <class T>
std::unique_ptr<cost_source<wide_t<T>>> dense_source(const executor& on,
                                                     const cost_matrix<T>& costs) {
  return std::make_unique<dense<T>>(on, costs);
}

template <class Wide>
std::unique_ptr<cost_source<Wide>> sparse_source(const executor& on, sparse_rows<Wide> costs,
                                                 const cost_rules<Wide>& rules,
                                                 bool is_transposed) {
  return std::make_unique<sparse<Wide>>(on, std::move(costs), rules, is_transposed);
}

template <class Wide>
std::unique_ptr<cost_source<Wide>> squared(cost_source<Wide>& source) {
  return std::make_unique<square<Wide>>(source);
}

#define ADMIT_INSTANTIATE(T)                                                     \
  template std::unique_ptr<cost_source<wide_t<T>>> dense_source(const executor&, \
                                                                const cost_matrix<T>&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

#define ADMIT_INSTANTIATE_WIDE(Wide)                                                            \
  template struct sparse_rows<Wide>;                                                            \
  template std::unique_ptr<cost_source<Wide>> sparse_source(const executor&, sparse_rows<Wide>, \
                                                            const cost_rules<Wide>&, bool);     \
  template std::unique_ptr<cost_source<Wide>> squared(cost_source<Wide>&)
ADMIT_INSTANTIATE_WIDE(i64);
ADMIT_INSTANTIATE_WIDE(double);
#undef ADMIT_INSTANTIATE_WIDE

}  // namespace admit::detail
