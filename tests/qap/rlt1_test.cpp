/// The smoothing kernels follow the reference, within what their short exponentials allow.
#include "solvers/qap/bounds/rlt1_rounds.hpp"
#include "support/backends.hpp"
#include "support/rng.hpp"

namespace admit::test {
namespace {

using namespace detail;

constexpr float temperature = 0.05F;

struct outcome {
  std::vector<double> duals;  ///< In the units of the temperature.
  double value;
};

outcome after_two_rounds(const executor& on, const qap_problem& problem) {
  const fixed_costs costs(on, access::storage_of(problem), sense::minimize);
  rlt1_rounds rounds(on, costs);
  rounds.run(temperature);
  rounds.run(temperature);
  const i64 cube = i64{costs.n()} * costs.n() * costs.n();
  const buffer<i64> duals(on, 2 * cube);
  rounds.propose({costs.n(), costs.limit(), duals.data(), duals.data() + cube, nullptr, nullptr});
  outcome found{{}, rounds.values()[1]};
  for (const i64 dual : duals.to_host())
    found.duals.push_back(static_cast<double>(dual) / rounds.unit());
  return found;
}

class smoothing : public on_each_backend {
 protected:
  void expect_like_the_reference(const qap_problem& problem) {
    const outcome ours = after_two_rounds(where(), problem);
    const outcome theirs = after_two_rounds(executor(backend::reference, 1), problem);
    const double allowed = temperature * (on_device() ? 0.01 : 0.3);
    EXPECT_THAT(ours.duals, testing::Pointwise(testing::DoubleNear(allowed), theirs.duals));
    EXPECT_NEAR(ours.value, theirs.value, allowed * problem.size() * problem.size());
  }
};
ADMIT_TEST_ON_TUNED(smoothing);

TEST_P(smoothing, symmetric_products) {
  for (const int n : {3, 4, 5, 8, 15, 16, 17, 33})
    expect_like_the_reference(generate_qap(qap_family::uniform, n, n));
}

TEST_P(smoothing, asymmetric_products_with_a_linear_term) {
  for (const int n : {3, 7, 18}) {
    const auto entries = rng(n).values<double>(i64{3} * n * n, -1, 2);
    const auto matrix = [&](i64 at) { return host_view(&entries[at * n * n], n, n); };
    expect_like_the_reference(qap_problem::koopmans_beckmann(matrix(0), matrix(1), matrix(2)));
  }
}

TEST_P(smoothing, lawlers_form) {
  for (const i64 n : {3, 9, 17}) {
    const auto d = rng(n).values<i64>(n * n * n * n, -9, 30);
    expect_like_the_reference(qap_problem::lawler(host_view(d.data(), n, n, n, n)));
  }
}

}  // namespace
}  // namespace admit::test
