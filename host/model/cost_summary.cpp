#include "model/cost_summary.hpp"

#include <algorithm>
#include <vector>

namespace admit::detail {

void term_sizes::add_products(const term_sizes& a, const term_sizes& b) {
  for (int side = 0; side < 4; ++side) {
    const auto& others = b.occurs_[side % 2];
    for (int place = 0; others.any() && place < 2 * offset; ++place) {
      if (a.occurs_[side / 2][place])
        occurs_[side / 2 ^ side % 2] |=
            place < offset ? others >> (offset - place) : others << (place - offset);
    }
  }
}

long double term_sizes::greatest(int sign, long double ceiling) const {
  const auto& occurs = occurs_[sign < 0 ? 1 : 0];
  if (!(ceiling > 0) || occurs.none()) return 0;
  int place = std::min(std::ilogb(ceiling), offset - 3) + 2 + offset;
  while (place >= 0 && !occurs[place]) --place;
  return place < 0 ? 0 : std::ldexp(1.0L, place - offset);
}

long double term_sizes::least() const {
  const auto occurs = occurs_[0] | occurs_[1];
  for (int place = 0; place < 2 * offset; ++place) {
    if (occurs[place]) return std::ldexp(1.0L, place - offset);
  }
  return 0;
}

long double cost_summary::ruled_out_above(sense goal, long double value) const {
  const long double gain = static_cast<long double>(terms) * sizes.greatest(-sign_of(goal));
  // The last term covers the rounding of this sum.
  return sign_of(goal) * value + gain + (std::abs(value) + gain) * 0x1p-40L;
}

long double cost_summary::relevant_magnitude(sense goal, long double value) const {
  const int sign = sign_of(goal);
  const long double ceiling = ruled_out_above(goal, value);
  if (ceiling >= magnitude) return magnitude;
  // A QAP's leader is the sum of two terms.
  const long double relevant =
      2 * std::max({sizes.greatest(-sign), sizes.greatest(sign, ceiling), sizes.least()});
  return relevant * least_refinement < magnitude ? relevant : magnitude;
}

}  // namespace admit::detail
