/// A timetable as a planar problem: each class meets each teacher once, and in each period a class
/// has one teacher and a teacher one class. The answer is a Latin square.
#include <admit/admit.hpp>
#include <array>
#include <iostream>
#include <vector>

int main() {
  constexpr int n = 4;
  constexpr std::array subjects{"Maths", "History", "Physics", "Sport"};

  // The cost of (class, period, subject). The younger a class, the more a late hard subject costs.
  constexpr std::array difficulty{3, 1, 2, 0};
  std::vector<std::int64_t> costs;
  for (int group = 0; group < n; ++group) {
    for (int period = 0; period < n; ++period) {
      for (const int hard : difficulty) costs.push_back((n - group) * period * hard);
    }
  }

  // Class 0 cannot have Maths first, and class 3 has the hall for Sport in the second period.
  const auto problem =
      admit::multi_index_problem(admit::index_form::planar, {costs.data(), {n, n, n}})
          .restricted({{3, 1, 3}}, {{0, 0, 0}});
  const auto result = admit::solve(admit::context::automatic(), problem);

  for (int group = 0; group < n; ++group) {
    std::cout << "class " << group << ':';
    for (int period = 0; period < n; ++period)
      std::cout << ' ' << subjects[result.assignment[group * n + period]];
    std::cout << '\n';
  }
  std::cout << admit::to_string(result.status) << ": " << result.objective->to_string() << '\n';
  return result.status == admit::status::optimal && admit::verify_result(problem, result).valid ? 0
                                                                                                : 1;
}
