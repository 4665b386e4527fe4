#include "model/result_gate.hpp"
#include "support/backends.hpp"

namespace admit::test {
namespace {

TEST(result_gate, withholds_each_kind_of_inconsistency) {
  const auto pass = [](status state, int root, int bound, std::optional<number> objective,
                       std::optional<int> actual, bool searches = false) {
    const multi_index_result result{
        .status = state, .bound = bound, .objective = objective, .root_bound = root};
    return [=] {
      detail::require_consistent(result, sense::minimize,
                                 actual ? std::optional(detail::valuation{*actual}) : std::nullopt,
                                 searches);
    };
  };
  const auto withheld = [](const char* cause) { return fails_with<internal_error>(cause); };
  EXPECT_NO_THROW(pass(status::optimal, 3, 5, 5, 5, true)());
  EXPECT_NO_THROW(pass(status::bounded, 3, 3, {}, {})());
  EXPECT_THAT(pass(status::feasible, 3, 4, 5, 6), withheld("another value"));
  EXPECT_THAT(pass(status::feasible, 3, 4, 5, {}), withheld("not feasible"));
  EXPECT_THAT(pass(status::feasible, 4, 3, 5, 5), withheld("root bound"));
  EXPECT_THAT(pass(status::optimal, 3, 6, 5, 5), withheld("beyond its objective"));
  EXPECT_THAT(pass(status::optimal, 3, 4, 5, 5), withheld("not proved optimal"));
  EXPECT_THAT(pass(status::infeasible, 3, 4, 5, 5), withheld("does not fit"));
  EXPECT_THAT(pass(status::feasible, 3, 4, 5, 5, true), withheld("without a conclusion"));
}

}  // namespace
}  // namespace admit::test
