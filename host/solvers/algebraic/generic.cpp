/// The paper's Hungarian method for d-monoids (Proposition 3) on the built-in objectives, one
/// problem after the other, in O(n⁴) monoid operations. Invariant: every step is admissible.
#include "kernels/algebraic/algebras.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/algebraic/key_batch.hpp"

namespace admit::detail {
namespace {

struct local_machine {
  template <class Algebra>
  void run(i64 lines, const monoid_line<Algebra>& operation) const {
    kernels_for<monoid_kernels<Algebra>>(on).run_phase(on, {lines, line_cost}, operation);
  }
  void upload(u32* local, const std::vector<u32>& values) const {
    on.upload(local, values.data(), values.size() * sizeof(u32));
  }
  template <class T>
  std::vector<T> download(const T* local, i64 count) const {
    std::vector<T> values(count);
    on.download(values.data(), local, count * sizeof(T));
    return values;
  }

  const executor& on;
  i64 line_cost;
};

class generic_run {
 public:
  generic_run(const key_batch& batch, i64 problem)
      : batch_(batch), layout_(batch.layout), allowed_(i64{layout_.rows} * layout_.columns, 1) {
    require_host_memory((34.0 + 8 * batch.components) * allowed_.size(), memory_limit_in_force(),
                        "the covering engine");
    std::vector<key_place> places;
    places.reserve(allowed_.size());
    for (i64 at = 0; at < std::ssize(allowed_); ++at)
      places.push_back({static_cast<i32>(problem * layout_.rows + at / layout_.columns),
                        static_cast<i32>(at % layout_.columns)});
    for (int component = 0; component < batch.components; ++component)
      keys_.push_back(batch.gather(places, component));
    for (std::size_t at = 0; at < allowed_.size(); ++at) {
      if (std::ranges::none_of(keys_, [&](const auto& keys) { return keys[at] == forbidden_key; }))
        continue;
      allowed_[at] = 0;
      for (auto& keys : keys_) keys[at] = 0;
    }
  }

  /// The step that raised the index last is the proof.
  void bottleneck(key_solution& out) {
    run(bottleneck_algebra(), keys_[0], out, [&](const i64* amount, const u32* cover) {
      if (out.stages.empty() || *amount > *out.stages[0].level)
        out.stages = {hall_stage(layout_, cover, *amount)};
    });
  }

  void lexicographic(key_solution& out) {
    const int bits = digit_bits(layout_.rows);
    for (int component = 0; component < batch_.components; ++component) {
      int top = -1074;
      int lowest = 4096;
      for (const i64 key : keys_[component]) {
        top = std::max(top, binary_of_key(key, batch_.real).top_place());
        lowest = std::min(lowest, binary_of_key(key, batch_.real).lowest_place());
      }
      add_word(out, component, top -= bits, 0);
      while (top > lowest) add_word(out, component, top -= bits, bits);
    }
    in_digits(out, [&](std::size_t at, const key_stage& stage, int digit_bits_here) {
      const binary_number cost = binary_of_key(keys_[stage.component][at], batch_.real);
      const auto place = static_cast<int>(*stage.level);
      return digit_bits_here == 0 ? cost.above(place) : cost.digit(place, digit_bits_here);
    });
  }

  /// A word counts the entries of one cost.
  void lexicographic_bottleneck(key_solution& out) {
    std::vector<i64> levels = keys_[0];
    std::ranges::sort(levels, std::greater());
    levels.erase(std::ranges::unique(levels).begin(), levels.end());
    for (const i64 level : levels) add_word(out, 0, level, 0);
    in_digits(out, [&](std::size_t at, const key_stage& stage, int /*bits*/) {
      return keys_[0][at] == stage.level ? 1 : 0;
    });
  }

 private:
  void add_word(key_solution& out, int component, i64 level, int bits) {
    out.stages.push_back({component, level});
    bits_.push_back(bits);
  }

  /// These monoids are groups, so the steps add up to duals. Each word of those is a stage.
  template <class Word>
  void in_digits(key_solution& out, Word word_of) {
    const auto width = static_cast<int>(bits_.size());
    const double bytes = 8.0 * width * static_cast<double>(allowed_.size());
    require_memory(batch_.on, {bytes, bytes}, memory_limit_in_force(), "the covering engine");
    std::vector<i64> costs;
    costs.reserve((allowed_.size() + 2) * width);
    for (std::size_t at = 0; at < allowed_.size(); ++at) {
      for (int word = 0; word < width; ++word)
        costs.push_back(word_of(at, out.stages[word], bits_[word]));
    }
    const buffer<i32> local_bits(batch_.on, bits_);
    std::vector<i64> duals(i64{layout_.rows + layout_.columns} * width);
    run(digit_algebra{width, local_bits.data()}, std::move(costs), out,
        [&](const i64* amount, const u32* cover) {
          const key_stage step = hall_stage(layout_, cover, std::nullopt);
          for (int line = 0; line < layout_.rows + layout_.columns; ++line) {
            const auto sign =
                static_cast<int>(line < layout_.rows ? step.u[line] : step.v[line - layout_.rows]);
            digit_algebra{width, bits_.data()}.add(&duals[i64{line} * width], amount, sign);
          }
        });
    for (i64 at = 0; at < std::ssize(duals) && !out.column_of.empty(); ++at) {
      key_stage& stage = out.stages[at % width];
      (at / width < layout_.rows ? stage.u : stage.v).push_back(duals[at]);
    }
  }

  template <class Algebra, class OnStep>
  void run(const Algebra& algebra, std::vector<i64> costs, key_solution& out,
           OnStep on_step) const {
    const executor& on = batch_.on;
    costs.resize(costs.size() + 2 * algebra.width);
    const buffer<i64> local(on, costs);
    const buffer<std::uint8_t> allowed(on, allowed_);
    const buffer<i32> scratch(on, layout_.columns + 1);
    const buffer<u32> zeros(on, std::vector<u32>(layout_.zeros_size()));
    const buffer<u32> cover(on, layout_.cover_size());
    const monoid_arrays<Algebra> arrays{layout_,        algebra,      local.data(), allowed.data(),
                                        scratch.data(), zeros.data(), cover.data()};
    matchings host(layout_, 1);
    const auto record = [&](const auto& /*rows*/, const auto& /*columns*/, const i64* amount) {
      if (amount != nullptr) on_step(amount, host.covers.data());
    };
    if (cover_in_monoid(arrays, local_machine{on, i64{layout_.columns} * algebra.width}, host,
                        record)) {
      out.column_of = host.column_of;
    } else {
      out.stages = {hall_stage(layout_, host.covers.data(), std::nullopt)};
    }
  }

  const key_batch& batch_;
  mask_layout layout_;
  std::vector<std::uint8_t> allowed_;
  std::vector<std::vector<i64>> keys_;
  std::vector<i32> bits_;
};

}  // namespace

void solve_by_generic_covering(const key_batch& batch, objective_kind objective,
                               std::span<key_solution> out) {
  constexpr std::array methods{&generic_run::lexicographic, &generic_run::bottleneck,
                               &generic_run::lexicographic, &generic_run::lexicographic_bottleneck};
  for (i64 problem = 0; problem < batch.count; ++problem) {
    if (out[problem].valid)
      (generic_run(batch, problem).*methods.at(static_cast<std::size_t>(objective)))(out[problem]);
  }
}

}  // namespace admit::detail
