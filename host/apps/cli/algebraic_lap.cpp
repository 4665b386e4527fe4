/// Linear problems with a bottleneck or lexicographic objective, on the command line.
#include <chrono>

#include "apps/cli/checks.hpp"
#include "apps/cli/lap_common.hpp"
#include "apps/cli/terminal.hpp"

namespace admit::cli {
namespace {

/// Past this many entries, `--check` only verifies.
constexpr std::size_t reference_entries = 1 << 22;

/// Calls `work` with the costs of all problems, which for `lex` have a last axis of components.
template <class Work>
auto with_costs(const algebraic_file& problem, Work work) {
  const auto call =
      [&]<class Costs>(const Costs& costs) -> decltype(work(view<const double, 3>())) {
    if constexpr (requires { costs.batch(); }) {
      const std::int64_t components = problem.file.components;
      if (problem.objective != objective_kind::lexicographic) return work(costs.batch());
      return work(host_view(costs.values.data(), costs.count, costs.rows,
                            costs.columns / components, components));
    } else {
      throw internal_error("these costs are sparse");
    }
  };
  return std::visit(call, problem.file.costs);
}

template <class T, std::size_t Rank>
view<T, Rank - 1> problem_at(const view<T, Rank>& batch, std::int64_t at) {
  view<T, Rank - 1> one{batch.data + at * batch.strides[0]};
  std::copy_n(batch.extents.begin() + 1, Rank - 1, one.extents.begin());
  std::copy_n(batch.strides.begin() + 1, Rank - 1, one.strides.begin());
  return one;
}

std::vector<algebraic_result> solve_by_objective(const context& on, const algebraic_file& problem,
                                                 const lap_options& options) {
  return with_costs(problem, [&](auto costs) {
    if (problem.file.is_batch) return solve_batch(on, problem.objective, costs, options);
    std::vector<algebraic_result> one;
    one.push_back(solve(on, problem.objective, problem_at(costs, 0), options));
    return one;
  });
}

/// One report for a single problem, else a list of them.
json gathered(const algebraic_file& problem, const std::vector<json>& reports) {
  return problem.file.is_batch ? json{{"results", reports}} : reports.at(0);
}

json check_stages(const algebraic_file& problem, const algebraic_certificate& claimed) {
  if (claimed.objective != problem.objective)
    return rejected(message("it is for the objective ", to_string(claimed.objective)));
  if (std::ssize(claimed.results) !=
      with_costs(problem, [](auto costs) { return costs.extents[0]; }))
    return rejected("it has another number of problems");
  std::vector<json> reports;
  for (const algebraic_result& result : claimed.results) {
    const verdict proof = with_costs(problem, [&](auto costs) {
      return verify(claimed.objective, problem_at(costs, std::ssize(reports)), result,
                    claimed.rules);
    });
    const bool no_claim = result.status == status::unknown ||
                          (problem.file.is_batch && result.status == status::invalid);
    if (!proof.valid && !no_claim)
      return rejected((problem.file.is_batch ? message("problem ", reports.size(), ": ") : "") +
                      proof.reason);
    if (!result.bound.empty() && proof.status == status::optimal && result.bound != proof.bound &&
        result.bound != proof.objective)
      return rejected("its bound is not its objective");
    reports.push_back(describe(
        claimed.objective, no_claim ? verdict{.status = result.status} : proof, result.assignment));
  }
  json report{{"valid", true}};
  report.update(gathered(problem, reports));
  return report;
}

check_outcome check(const context& on, const algebraic_file& problem,
                    const algebraic_certificate& found, const run_control& control) {
  const json checked = check_stages(problem, found);
  if (checked["valid"] == false)
    return {false, "the certificate is not valid: " + checked["reason"].get<std::string>()};
  if (on.backend() == backend::reference || first_stop(found.results) != stop_reason::finished ||
      with_costs(problem, [](auto costs) -> std::size_t { return costs.size(); }) >
          reference_entries)
    return {true, "certificate verified"};
  const auto same = [](const algebraic_result& a, const algebraic_result& b) {
    return a.status == b.status && a.objective == b.objective;
  };
  const bool agrees = std::ranges::equal(
      found.results,
      solve_by_objective(context::reference(), problem, {.rules = found.rules, .control = control}),
      same);
  return {agrees, message("certificate verified; the reference ", agrees ? "agrees" : "differs")};
}

/// A proof can have n² numbers, so it is printed stage by stage.
void print_proof(const std::vector<proof_stage>& stages, std::ostream& out) {
  out << '[';
  for (const proof_stage& stage : stages) {
    out << (&stage == stages.data() ? "" : ",")
        << json{{"component", stage.component},
                {"level", to_json(stage.level)},
                {"row_duals", stage.row_duals},
                {"column_duals", stage.column_duals}}
               .dump();
  }
  out << ']';
}

algebraic_result algebraic_result_in(const json& report) {
  const std::string word = report.value("status", "");
  algebraic_result result{
      word == "infeasible"
          ? status::infeasible
          : (word == "invalid" ? status::invalid
                               : (word == "unknown" ? status::unknown : status::optimal)),
      numbers_in(report, "objective"), list_in<std::int32_t>(report, "assignment")};
  for (const json& stage : report.value("proof", json())) {
    result.proof.push_back({value_of<int>(stage.at("component")), number_in(stage, "level"),
                            list_in<std::int64_t>(stage, "row_duals"),
                            list_in<std::int64_t>(stage, "column_duals")});
  }
  result.bound = numbers_in(report, "bound");
  return result;
}

}  // namespace

answer find_answer(const context& on, const algebraic_file& problem, const arguments& given) {
  lap_options options = linear_options(problem.file, given.rules, given);
  const terminal_session session(options.control, true);
  const auto start = std::chrono::steady_clock::now();
  const auto found = std::make_shared<algebraic_certificate>(algebraic_certificate{
      given.objective, given.rules, solve_by_objective(on, problem, options)});
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::vector<json> reports;
  for (const algebraic_result& result : found->results) {
    json& report = reports.emplace_back(
        describe(given.objective, {true, {}, result.status, result.bound, result.objective},
                 result.assignment));
    if (!result.objective.empty()) add_names(problem.file, result.assignment, report);
    if (given.json) report["proof"] = deferred_part(reports.size() - 1);
  }
  json report = gathered(problem, reports);
  report["objective_kind"] = to_string(given.objective);
  describe_rules({}, given.rules, report);
  report.update(
      {{"device", to_string(found->results.empty() ? backend::cpu : found->results[0].backend)},
       {"stopped", to_string(first_stop(found->results))},
       {"seconds", rounded_seconds(seconds.count())}});
  return {
      report,
      [found](const std::string& path) { write_certificate(path, *found); },
      [&on, &problem, found](const run_control& control) {
        return check(on, problem, *found, control);
      },
      {},
      [found](std::uint64_t at, std::ostream& out) { print_proof(found->results[at].proof, out); }};
}

json check_claim(const algebraic_file& problem, const claim& given_claim, const arguments& given) {
  if (const auto* certificate = std::get_if<algebraic_certificate>(&given_claim.content))
    return check_stages(problem, *certificate);
  const auto* report = std::get_if<json>(&given_claim.content);
  if (report == nullptr) return rejected("it is no certificate or JSON result for this objective");
  algebraic_certificate claimed{given.objective, given.rules};
  const auto stated = [&](std::size_t at) -> const json& {
    return report->contains("results") ? (*report)["results"].at(at) : *report;
  };
  for (std::size_t at = 0; at < (report->contains("results") ? (*report)["results"].size() : 1);
       ++at)
    claimed.results.push_back(algebraic_result_in(stated(at)));
  json checked = check_stages(problem, claimed);
  for (std::size_t at = 0; checked["valid"] == true && at < claimed.results.size(); ++at) {
    json& entry = problem.file.is_batch ? checked["results"][at] : checked;
    if (entry["status"] != "feasible") continue;
    const rival_search search = [&](const context& on, const run_control& control) {
      return with_costs(problem, [&](auto costs) {
        return solve(on, given.objective, problem_at(costs, at),
                     {.rules = given.rules, .control = control})
            .objective;
      });
    };
    json unproved = check_unproved(stated(at), given, 0, search);
    if (unproved["valid"] == false) return unproved;
    if (unproved.contains("unproved"))
      entry.update({{"note", unproved["note"]}, {"unproved", unproved["unproved"]}});
  }
  return checked;
}

}  // namespace admit::cli
