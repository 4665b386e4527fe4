#include "solvers/partition/components.hpp"

#include <algorithm>

namespace admit::detail {

std::vector<component> components_of(const cell_list& list) {
  class_sets sets(list.classes());
  for (int cell = 0; cell < list.cells(); ++cell) {
    const std::span<const i32> own = list.classes_of(cell);
    for (const i32 one : own.subspan(1)) sets.join(own[0], one);
  }
  std::vector<i32> numbers(list.classes());
  int count = 0;
  for (int one = 0; one < list.classes(); ++one)
    numbers[one] = sets.find(one) == one ? count++ : numbers[sets.find(one)];
  if (count < 2) return {};
  std::vector<component> parts(count);
  for (int one = 0; one < list.classes(); ++one) parts[numbers[one]].classes.push_back(one);
  for (int cell = 0; cell < list.cells(); ++cell)
    parts[numbers[list.classes_of(cell)[0]]].cells.push_back(cell);
  std::ranges::stable_sort(parts, {}, [](const component& part) { return part.cells.size(); });
  return parts;
}

}  // namespace admit::detail
