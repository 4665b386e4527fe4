/// A school's timetable as a planar problem with unequal sides. Each class has a number of lessons
/// with each teacher, nobody is in two lessons at once, and teachers have days off.
#include <admit/admit.hpp>
#include <array>
#include <iostream>
#include <vector>

int main() {
  constexpr int classes = 4;
  constexpr int days = 5;
  constexpr int hours = 4;
  constexpr std::array subjects{"Maths", "English", "Physics", "History", "Music", "Sport"};
  constexpr std::array lessons{4, 4, 3, 3, 2, 2};  // For each class in a week.
  constexpr std::array difficulty{5, 3, 4, 2, 1, 0};
  constexpr std::array day_off{-1, -1, 4, 0, 2, 1};

  // A tuple is (class, period, teacher). The younger a class, the more a late hard subject costs.
  admit::tuple_list tuples{{classes, std::int64_t{days} * hours, std::ssize(subjects)}};
  std::vector<std::int64_t> costs;
  admit::pair_counts counts{{0, 2}};
  for (int group = 0; group < classes; ++group) {
    for (int teacher = 0; teacher < std::ssize(subjects); ++teacher) {
      counts.counts.push_back({group, teacher, lessons.at(teacher)});
      for (int period = 0; period < days * hours; ++period) {
        if (period / hours == day_off.at(teacher)) continue;
        tuples.indices.insert(tuples.indices.end(), {group, period, teacher});
        costs.push_back(std::int64_t{classes - group} * (period % hours) * difficulty.at(teacher));
      }
    }
  }
  tuples.costs = costs;
  const auto problem = admit::partition_problem::planar(tuples, counts);
  const auto result = admit::solve(admit::context::automatic(), problem);

  std::vector week(classes, std::vector<const char*>(tuples.extents[1], "-"));
  for (const std::int64_t row : result.chosen)
    week[tuples.indices[3 * row]][tuples.indices[3 * row + 1]] =
        subjects.at(tuples.indices[3 * row + 2]);
  for (int group = 0; group < classes; ++group) {
    std::cout << "class " << group;
    for (int period = 0; period < days * hours; ++period)
      std::cout << (period % hours == 0 ? " | " : " ") << week[group][period];
    std::cout << '\n';
  }
  std::cout << admit::to_string(result.status) << ": " << result.bound.to_string() << '\n';
  return result.status == admit::status::optimal && admit::verify_result(problem, result).valid ? 0
                                                                                                : 1;
}
