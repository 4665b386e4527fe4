#include <chrono>
#include <cmath>
#include <iostream>

#include "cli/lap_common.hpp"
#include "core/message.hpp"

namespace admit::cli {
namespace {

using detail::message;

/// The reference takes up to rows² · columns steps. Past this, `--check` only verifies.
constexpr double reference_steps = 1e10;

template <class T>
auto solve_all(const context& on, const dense_costs<T>& costs, bool is_batch,
               const lap_options& options) {
  return is_batch ? solve_batch(on, costs.batch(), options)
                  : std::vector{solve(on, costs.matrix(), options)};
}
template <class T>
auto solve_all(const context& on, const sparse_costs<T>& costs, bool /*is_batch*/,
               const lap_options& options) {
  return std::vector{solve(on, costs.matrix(), options)};
}

void print_step(const covering_step& step) {
  std::cerr << json{{"problem", step.problem},
                    {"rows", step.rows},
                    {"columns", step.columns},
                    {"amount", to_json(step.amount)},
                    {"index", to_json(step.index)}}
                   .dump()
            << '\n';
}

template <class Costs>
class lap_job {
 public:
  using result = lap_result<wide_of<Costs>>;

  lap_job(const context& on, const lap_file& file, const Costs& costs, const arguments& given)
      : on_(on),
        file_(file),
        costs_(costs),
        given_(given),
        options_{rules_for(file, given.rules), given.engine} {
    if (given.trace) options_.on_step = print_step;
    const auto start = std::chrono::steady_clock::now();
    results_ = solve_all(on, costs, file.is_batch, options_);
    seconds_ = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  [[nodiscard]] json report() const {
    json all = file_.is_batch ? json{{"results", json::array()}} : describe(0);
    for (std::int64_t problem = 0; file_.is_batch && problem < count_of(costs_); ++problem)
      all["results"].push_back(describe(problem));
    describe_rules(file_, options_.rules, all);
    all["device"] = to_string(on_.backend());
    all["seconds"] = rounded_seconds(seconds_);
    return all;
  }

  void write(const std::string& path) const {
    write_certificate(path, lap_certificate{options_.rules, results_});
  }

  [[nodiscard]] check_outcome check() const {
    const bool compare =
        on_.backend() != backend::reference &&
        std::pow(costs_.rows, 1.5) * std::pow(costs_.columns, 1.5) <= reference_steps;
    const auto theirs =
        compare ? solve_all(context::reference(), costs_, file_.is_batch, {options_.rules})
                : results_;
    for (std::int64_t problem = 0; problem < count_of(costs_); ++problem) {
      const std::string which = file_.is_batch ? message("problem ", problem, ": ") : "";
      if (theirs[problem].status != results_[problem].status)
        return {false,
                message(which, "the reference finds it ", to_string(theirs[problem].status))};
      if (results_[problem].status == status::invalid) continue;
      const verification proof = verified(problem);
      if (!proof.valid) return {false, which + "the certificate is not valid: " + proof.reason};
      result mixed = results_[problem];
      mixed.objective = theirs[problem].objective;
      // The checker knows how far two real objectives may differ.
      if (mixed.objective != results_[problem].objective &&
          !verify(matrix_of(costs_, problem), mixed, options_.rules).valid) {
        return {false, which + "the reference finds " + number(mixed.objective).to_string()};
      }
    }
    return {true, compare ? "certificate verified; the reference agrees" : "certificate verified"};
  }

 private:
  [[nodiscard]] verification verified(std::int64_t problem) const {
    return verify(matrix_of(costs_, problem), results_[problem], options_.rules);
  }

  /// Real duals are rounded, so their bound and status come from the checker.
  [[nodiscard]] json describe(std::int64_t problem) const {
    const result& found = results_[problem];
    json report{{"status", to_string(found.status)},
                {"objective", nullptr},
                {"bound", nullptr},
                {"assignment", nullptr}};
    if (!found.crowded_rows.empty()) report["crowded_rows"] = found.crowded_rows;
    for (const int i : found.crowded_rows) {
      if (!file_.row_names.empty()) report["crowded_names"].push_back(file_.row_names[i]);
    }
    if (found.status != status::optimal) return report;
    report["objective"] = report["bound"] = found.objective;
    if constexpr (std::is_floating_point_v<wide_of<Costs>>) {
      const verification proof = verified(problem);
      report["status"] = to_string(proof.valid ? proof.status : status::feasible);
      report["bound"] = proof.valid ? to_json(proof.bound) : json();
      if (proof.valid) report["objective"] = to_json(proof.objective);
    }
    report["assignment"] = found.assignment;
    add_names(file_, found.assignment, report);
    if (given_.json) {
      report["row_duals"] = found.row_duals;
      report["column_duals"] = found.column_duals;
    }
    return report;
  }

  const context& on_;
  const lap_file& file_;
  const Costs& costs_;
  const arguments& given_;
  lap_options options_;
  std::vector<result> results_;
  double seconds_ = 0;
};

}  // namespace

answer find_answer(const context& on, const lap_file& file, const arguments& given) {
  given.refuse({"--rounds", "--fixed", "--checkpoint"}, "a linear problem");
  const auto run = [&]<class Costs>(const Costs& costs) {
    const auto job = std::make_shared<lap_job<Costs>>(on, file, costs, given);
    return answer{job->report(), [job](const std::string& path) { job->write(path); },
                  [job] { return job->check(); }};
  };
  return std::visit(run, file.costs);
}

}  // namespace admit::cli
