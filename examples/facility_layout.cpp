/// Facility layout as a QAP: put six departments into six rooms, so that the trips between them,
/// times the distances, add up to the least.
#include <admit/admit.hpp>
#include <array>
#include <cstdlib>
#include <iostream>
#include <utility>

int main() {
  constexpr int n = 6;
  constexpr std::array departments{"Intake",   "Cutting",  "Welding",
                                   "Painting", "Assembly", "Dispatch"};
  // clang-format off
  const std::array<std::int64_t, n * n> trips{0, 40,  5,  0, 10,  0,
                                              0,  0, 30,  5,  5,  0,
                                              0,  0,  0, 25, 10,  0,
                                              0,  0,  0,  0, 25,  5,
                                              0,  0,  5,  0,  0, 45,
                                              5,  0,  0,  0,  0,  0};
  // clang-format on
  std::array<std::int64_t, n * n> metres{};  // The rooms lie in two rows of three.
  for (int j = 0; j < n; ++j) {
    for (int l = 0; l < n; ++l)
      metres[j * n + l] = 20 * std::abs(j % 3 - l % 3) + 15 * std::abs(j / 3 - l / 3);
  }

  // The loading bay is room 0, so Intake must be there.
  const auto problem =
      admit::qap_problem::koopmans_beckmann(admit::host_view(trips.data(), n, n),
                                            admit::host_view(std::as_const(metres).data(), n, n))
          .restricted({{0, 0}});
  const auto result =
      admit::solve(admit::context::automatic(), problem, {.control = {.time_limit = 10}});

  for (int i = 0; i < n; ++i)
    std::cout << departments[i] << " goes to room " << result.assignment[i] << '\n';
  std::cout << admit::to_string(result.status) << ": " << result.objective->to_string()
            << " metres a day\n";
  return result.status == admit::status::optimal && admit::verify_result(problem, result).valid ? 0
                                                                                                : 1;
}
