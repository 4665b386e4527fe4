/// Checks the inequalities of docs/certificates.md, from the caller's own costs.
#include <numeric>

#include "base/message.hpp"
#include "model/conclusion.hpp"
#include "model/fixed_point.hpp"
#include "model/multi_index_storage.hpp"

namespace admit {
namespace {

using namespace detail;

/// It numbers the classes by itself, so that it shares no fault with the solvers.
template <class T>
std::string cell_fault(const multi_index_problem& problem, const std::vector<T>& costs,
                       const multi_index_certificate& proof) {
  const std::vector<i64>& extents = multi_index_storage::of(problem).extents;
  const i64 n = extents[0];
  const std::vector<i64>& y = proof.duals;
  std::vector<i64> at(extents.size());
  for (const T cost : costs) {
    i128 taken = 0;
    if (problem.form() == index_form::planar) {
      taken =
          i128{y[at[0] * n + at[1]]} + y[(n + at[0]) * n + at[2]] + y[(2 * n + at[1]) * n + at[2]];
    } else {
      for (std::size_t axis = 0, first = 0; axis < at.size(); first += extents[axis++])
        taken += y[first + at[axis]];
    }
    if (taken > scaled_cost(cost, sign_of(proof.sense), proof.scale_exponent)) {
      return "the duals exceed the cost of cell " + tuple_text(at);
    }
    for (auto axis = std::ssize(at) - 1; axis >= 0; --axis) {
      at[axis] = (at[axis] + 1) % extents[axis];
      if (at[axis] != 0) break;
    }
  }
  return {};
}

std::string fault_of(const multi_index_problem& problem, const multi_index_certificate& proof) {
  const multi_index_storage& storage = multi_index_storage::of(problem);
  const partitions& layout = storage.layout;
  std::string fault = header_fault(storage, storage.is_integer(), proof.fingerprint,
                                   proof.scale_exponent, proof.sense);
  if (!fault.empty()) return fault;
  if (storage.unmatched && storage.unmatched->goal != proof.sense)
    return "it is for the other sense";
  if (std::ssize(proof.duals) != layout.classes()) return "it has the wrong number of duals";
  for (int part = 0; part < layout.parts; ++part) {
    for (int one = layout.starts[part]; !layout.exact(part) && one < layout.starts[part + 1];
         ++one) {
      if (proof.duals[one] > 0)
        return message("a dual of axis ", part, ", which is not used in full, is above 0");
    }
  }
  if (std::vector<i64> cells; !proof.assignment.empty())
    fault = storage.find_cells(proof.assignment, cells);
  if (!fault.empty()) return "its assignment is none: " + fault;
  return std::visit([&](const auto& costs) { return cell_fault(problem, costs, proof); },
                    storage.costs);
}

}  // namespace

verification verify(const multi_index_problem& problem,
                    const multi_index_certificate& certificate) {
  if (std::string reason = fault_of(problem, certificate); !reason.empty())
    return {.reason = std::move(reason)};
  return conclude(problem, certificate,
                  std::accumulate(certificate.duals.begin(), certificate.duals.end(), i128{0}));
}

}  // namespace admit
