/// The independent check of linear assignment results, and their file.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <variant>
#include <vector>

#include "admit/certificate.hpp"
#include "admit/lap.hpp"

namespace admit {

/// Checks the assignment and its duals, or the proof of infeasibility, in exact arithmetic and with
/// no code of the solvers. The costs must lie in host memory.
///
/// The bound is always rigorous. For real costs, `optimal` means that it is within 10⁻¹⁰ of the
/// objective, relative to the sum of the sizes of the objective's terms, and within 10⁻⁹ relative
/// to the objective itself.
template <cost_type T>
ADMIT_API verification verify(view<const T, 2> costs, const lap_result<wide_t<T>>& result,
                              const lap_rules& rules = {});
template <cost_type T>
ADMIT_API verification verify(const sparse_view<T>& costs, const lap_result<wide_t<T>>& result,
                              const lap_rules& rules = {});

template <cost_type T>
verification verify(view<T, 2> costs, const lap_result<wide_t<T>>& result,
                    const lap_rules& rules = {}) {
  return verify(view<const T, 2>(costs), result, rules);
}

/// Checks that `results` are different assignments, in order, and that no other is better than the
/// last. It solves up to k · n smaller problems, and checks the duals of each. The status is
/// `optimal` if that proves the ranking, and `feasible` if a limit or rounding left it open. The
/// bound and the objective are those of the first result.
template <cost_type T>
ADMIT_API verification verify_ranking(const context& on, view<const T, 2> costs,
                                      const std::vector<lap_result<wide_t<T>>>& results,
                                      const lap_rules& rules = {}, const run_control& control = {});

/// The results of one problem or of a batch, with the rules that they answer.
struct lap_certificate {
  lap_rules rules{};
  std::variant<std::vector<lap_result<std::int64_t>>, std::vector<lap_result<double>>> results{};
};

ADMIT_API void write_certificate(const std::filesystem::path& path,
                                 const lap_certificate& certificate);
ADMIT_API void write_certificate(std::ostream& out, const lap_certificate& certificate);

/// Throws `integrity_error` for a file that was cut short or altered. `name` is for messages.
ADMIT_API lap_certificate read_lap_certificate(const std::filesystem::path& path);
ADMIT_API lap_certificate read_lap_certificate(std::istream& in, const std::string& name);

}  // namespace admit
