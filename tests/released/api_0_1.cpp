/// Uses every public name of release 0.1, with its options and results in their order of then.
#include <admit/admit.hpp>
#include <fstream>
#include <iostream>
#include <source_location>
#include <sstream>

using namespace admit;
using i32 = std::int32_t;
using i64 = std::int64_t;

namespace {

int failures = 0;

void expect(bool holds, std::source_location place = std::source_location::current()) {
  if (!holds) std::cerr << "line " << place.line() << " failed\n";
  failures += holds ? 0 : 1;
}

template <class Error, class Call>
bool throws(Call call) {
  try {
    call();
  } catch (const error& failure) {
    return dynamic_cast<const Error*>(&failure) != nullptr;
  }
  return false;
}

const context on = context::cpu(1);
const std::filesystem::path file = "released-0.1.tmp";
const std::vector<i64> costs{4, 1, 3, 2, 0, 5, 3, 2, 2};
const view<const i64, 2> matrix = host_view(costs.data(), 3, 3);

/// Writes and reads a certificate, by path and by stream.
template <class Certificate>
Certificate stored(const Certificate& proof, Certificate (*by_path)(const std::filesystem::path&),
                   Certificate (*by_stream)(std::istream&, const std::string&)) {
  std::stringstream bytes;
  write_certificate(file, proof);
  write_certificate(bytes, by_path(file));
  return by_stream(bytes, "bytes");
}

struct no_memory : device_allocator {
  void* allocate(std::size_t /*bytes*/, cuda_stream /*stream*/) override {
    throw memory_error("none");
  }
  void deallocate(void* /*memory*/, std::size_t /*bytes*/,
                  cuda_stream /*stream*/) noexcept override {}
};

struct lone_peer : search_peers {
  [[nodiscard]] int rank() const override { return 0; }
  void post(words sent) override { last = std::move(sent); }
  std::optional<std::vector<words>> collect() override { return std::vector<words>(1, last); }
  words last;
};

void vocabulary() {
  expect(to_string(sense::maximize) == "maximize" && !version().empty());
  for (const status each :
       {status::optimal, status::feasible, status::bounded, status::infeasible, status::invalid})
    expect(!to_string(each).empty());
  expect(to_string(stop_reason::round_limit) == "round limit" &&
         stop_reason::time_limit != stop_reason::interrupted &&
         stop_reason::memory_limit != stop_reason::gap_reached);
  expect(number(2).is_integer() && number(2).as_integer() == 2 &&
         number(2.5).as_double() < infinity<double> && number(i64{2}).to_string() == "2" &&
         number(2) < number(2.5));
  const cuda_options absent{
      .device = 1000, .allocator = std::make_shared<no_memory>(), .threads = 1};
  expect(throws<device_error>([&] { context::cuda(nullptr, absent); }));
  expect(throws<device_error>([&] { context::cuda_with_own_stream(absent); }));
  context::automatic(1).synchronize();
  expect(on.backend() == backend::cpu && on.threads() == 1 && on.stream() == nullptr &&
         to_string(backend::cuda) == "cuda");
  const device_info last = devices().back();
  expect(last.backend == backend::reference && last.index == 0 && !last.name.empty() &&
         last.memory > 0);
  expect(matrix.size() == 9 && matrix(1, 2) == 5 && matrix.data == costs.data() &&
         matrix.extents[0] == matrix.strides[0] && matrix.space == memory_space::host &&
         device_view(costs.data(), 9).space == memory_space::device);
  std::stringstream damaged("\211ADMIT\r\n");
  expect(throws<integrity_error>([&] { read_qap_certificate(damaged, "a"); }));
  expect(throws<input_error>([] { context::cpu(-1); }));
}

void linear() {
  static_assert(cost_type<float> && std::same_as<wide_t<i32>, i64>);
  const lap_rules rules{
      .sense = sense::minimize, .forbidden_cost = 99, .unmatched_cost = 50, .allow_partial = false};
  std::size_t seen = 0;
  const auto on_step = [&](const covering_step& step) {
    seen +=
        step.problem == 0 && step.index >= step.amount ? step.rows.size() + step.columns.size() : 0;
  };
  const lap_result<i64> best = solve(
      on, matrix, lap_options{.rules = rules, .engine = engine::covering, .on_step = on_step});
  expect(seen > 0 && best.status == status::optimal && best.objective == 5 &&
         best.assignment[0] == 1 && best.row_duals.size() == best.column_duals.size() &&
         best.crowded_rows.empty());
  const verification proof = verify(matrix, best, rules);
  expect(proof.valid && proof.reason.empty() && proof.status == status::optimal &&
         proof.bound == proof.objective);
  const auto kept = stored(lap_certificate{.rules = rules, .results = std::vector{best}},
                           read_lap_certificate, read_lap_certificate);
  expect(std::get<0>(kept.results)[0].objective == 5);

  const dense_costs<i64> dense{.count = 1, .rows = 3, .columns = 3, .values = costs};
  expect(solve_batch(context::reference(), dense.batch(), {{}, engine::fused})[0].objective == 5);
  expect(solve_batch(on, std::vector{dense.matrix()})[0].objective == 5);
  i64 total = 0;
  solve_batch_async(on, dense.batch(),
                    lap_outputs<i64>{.statuses = {},
                                     .objectives = host_view(&total, 1),
                                     .assignments = {},
                                     .row_duals = {},
                                     .column_duals = {}},
                    {}, {});
  const sparse_costs<i64> sparse{
      .rows = 1, .columns = 2, .row_starts = {0, 1}, .column_indices = {1}, .values = {5}};
  const sparse_view<i64> rows = sparse.matrix();
  expect(total == 5 && verify(rows, solve(on, rows)).valid && rows.rows + rows.columns == 3 &&
         rows.row_starts(1) == rows.column_indices(0) && rows.costs(0) == 5);

  std::ofstream(file) << "who,x\nAnn,1.5\n";
  const read_options options{.nan_forbids = sense::minimize,
                             .memory_limit = 1 << 20,
                             .names = table_names::both,
                             .decimal = decimal_mark::point};
  const lap_file table = read_lap(file, options);
  expect(table.costs.index() == 3 && !table.is_batch && !table.marks_infinity &&
         table.row_names[0] == "Ann" && table.column_names[0] == "x");
  std::stringstream text("1;2\n3;4\n");
  expect(
      read_lap(text, "a.csv", {{}, {}, table_names::none, decimal_mark::comma}).row_names.empty());
  expect(table_names::automatic != table_names::rows && table_names::columns != table_names::none &&
         decimal_mark::automatic != decimal_mark::point);
}

void algebraic() {
  const algebraic_result worst = solve(on, objective_kind::bottleneck, matrix);
  const proof_stage& stage = worst.proof.at(0);
  expect(worst.status == status::optimal && worst.objective[0] == 2 &&
         worst.assignment.size() == 3 && stage.component == 0 && stage.level == 2 &&
         stage.row_duals.size() == stage.column_duals.size());
  const algebraic_verification proof = verify(objective_kind::bottleneck, matrix, worst, {});
  expect(proof.valid && proof.reason.empty() && proof.status == status::optimal &&
         proof.bound == proof.objective);
  expect(
      solve_batch(on, objective_kind::lexicographic_bottleneck, host_view(costs.data(), 1, 3, 3))[0]
          .objective.size() == 3);
  const algebraic_certificate all{
      .objective = objective_kind::bottleneck, .rules = {}, .results = {worst}};
  expect(stored(all, read_algebraic_certificate, read_algebraic_certificate).results.size() == 1 &&
         to_string(objective_kind::sum) == "sum");

  const sum_monoid<i64> sums;
  static_assert(d_monoid<sum_monoid<i64>> && costs_in<view<const i64, 2>, sum_monoid<i64>>);
  const monoid_result<i64> least = solve(sums, 3, 3, matrix);
  const monoid_step<i64>& step = least.steps.at(0);
  expect(least.status == status::optimal && least.objective == 5 && least.assignment[0] == 1 &&
         step.amount == 1 && step.rows.size() < step.columns.size() &&
         verify(sums, 3, 3, matrix, least));
  expect(!find_broken_axiom(bottleneck_monoid<int, std::greater<int>>(), {1, 2}) &&
         !find_broken_axiom(lexicographic_monoid<int>(), {{1}, {2}}) &&
         equivalent(lexicographic_bottleneck_monoid<int>(), {{1, 1}}, {{1, 1}}));
  std::vector<i64> copy = costs;
  expect(transform(sums, index_form::axial, tensor_view<i64>{copy.data(), {3, 3}},
                   {{0}, {0, 1, 2}}) == 1);
}

void transformations() {
  static_assert(transformable<double>);
  std::vector<i64> d(16, 2);
  const auto blocks = host_view(d.data(), 2, 2, 2, 2);
  const transformation<i64> step{.rows = {0, 1}, .columns = {0, 1}, .amount = 1};
  const std::vector<i32> identity{0, 1};
  expect(index_of(step, 2) == 2 && index_of(composition<i64>{step, step}, 2) == 4);
  expect(transform(on, leader_matrix(blocks), step) +
             transform(on, leader_matrix(blocks), composition<i64>{step}) ==
         4);
  expect(proves_optimal(on, leader_matrix(blocks), identity));
  exclude_conflicts(on, blocks);
  symmetrize(on, blocks, split::upper);
  symmetrize(on, blocks, split::even);
  redistribute(on, blocks);
  transform_block(on, blocks, 0, 0, transformation<i64>{{0}, {0}, 0});
  expect(transform_kronecker(on, blocks, transformation<i64>{{}, {}, 0}) == 0 &&
         !proves_optimal(on, blocks, identity));
  std::vector<i64> cube(8, 1);
  expect(transform(on, index_form::axial,
                   tensor_view<i64>{
                       .data = cube.data(), .extents = {2, 2, 2}, .space = memory_space::host},
                   partition_step<i64>{.classes = {{0, 1}, {0, 1}, {0, 1}}, .amount = 1}) == 2);
}

void quadratic(const run_control& control, const search_options& search) {
  write_qap(file, generate_qap(qap_family::grid, 6, 1));
  std::stringstream text;
  write_qap(text, read_qap(file));
  const qap_problem problem = read_qap(text, "a").restricted({{0, 0}}, {{1, 2}});
  const std::vector<double> d(16, 0.5);
  expect(qap_problem::lawler(host_view(d.data(), 2, 2, 2, 2)).form() == qap_form::lawler &&
         qap_problem::koopmans_beckmann(matrix, matrix, matrix).form() ==
             qap_form::koopmans_beckmann &&
         problem.is_integer() && problem.size() < qap_problem::max_size &&
         qap_family::uniform != qap_family::clustered);
  const qap_bound_result bound = lower_bound(
      on, problem,
      qap_bound_options{qap_method::smooth, engine::automatic, sense::minimize, 9, control, 2});
  const qap_certificate proof =
      stored(bound.certificate, read_qap_certificate, read_qap_certificate);
  expect(verify(problem, proof).bound == bound.bound && bound.status != status::invalid &&
         bound.objective == problem.objective(bound.assignment) &&
         bound.stopped != stop_reason::interrupted && bound.rounds <= 9 &&
         bound.exact_seconds <= bound.seconds);
  expect(proof.size == 6 && proof.sense == sense::minimize &&
         proof.fingerprint == problem.fingerprint() && proof.scale_exponent > 0 &&
         proof.block_rows.size() == proof.block_columns.size() &&
         proof.leader_rows.size() == proof.leader_columns.size() &&
         proof.pair_rows.size() == proof.pair_columns.size() &&
         proof.assignment == bound.assignment);
  expect(lower_bound(on, problem,
                     {.method = qap_method::hahn_grant,
                      .engine = engine::covering,
                      .sense = sense::minimize,
                      .rounds = 2,
                      .control = {},
                      .level = 1})
             .rounds <= 2);
  const qap_solve_result best = solve(on, problem,
                                      qap_solve_options{.sense = sense::minimize,
                                                        .method = qap_method::glb,
                                                        .level = 1,
                                                        .rounds = 1,
                                                        .iterations = 10,
                                                        .branch = true,
                                                        .seed = 1,
                                                        .start = bound.assignment,
                                                        .control = control,
                                                        .search = search});
  expect(best.status == status::optimal && best.bound == best.objective &&
         best.root_bound == verify(problem, best.certificate).bound &&
         best.stopped == stop_reason::finished && best.rounds + best.iterations + best.nodes >= 0 &&
         best.seconds >= 0);
  write_qap_solution(file, best.bound, best.assignment);
  std::ifstream in(file);
  const qap_solution solution = read_qap_solution(in, "a");
  const solution_check check = verify(problem, read_qap_solution(file));
  expect(check.valid && check.reason.empty() && check.base == 1 && !check.inverse &&
         check.objective == solution.value && check.assignment.size() == solution.entries.size());
}

void multi_index(const run_control& control, const search_options& search) {
  write_multi_index(file, generate_cube(index_form::planar, cube_family::uniform_wide, 4, 1));
  std::stringstream text;
  write_multi_index(text, read_multi_index(file, index_form::planar));
  const multi_index_problem problem =
      read_multi_index(text, "a", index_form::axial).with_fixed({{0, 0, 0}});
  expect(problem.form() == index_form::axial && problem.extents()[0] == 4 && problem.is_integer() &&
         cube_family::uniform != cube_family::crama_spieksma &&
         cube_family::burkard_rudolf_woeginger != cube_family::uniform);
  expect(multi_index_problem(index_form::axial, tensor_view<const i64>{costs.data(), {1, 3, 3}})
             .is_integer());
  const multi_index_result best = solve(on, problem,
                                        multi_index_options{.sense = sense::minimize,
                                                            .engine = engine::automatic,
                                                            .rounds = 9,
                                                            .seed = 1,
                                                            .control = control,
                                                            .search = search});
  const multi_index_certificate proof =
      stored(best.certificate, read_multi_index_certificate, read_multi_index_certificate);
  expect(best.status == status::optimal && best.objective == problem.objective(best.assignment) &&
         lower_bound(on, problem).bound <= best.bound &&
         verify(problem, proof).bound == best.root_bound && best.stopped == stop_reason::finished &&
         best.rounds + best.nodes >= 0 && best.seconds >= 0);
  expect(proof.form == index_form::axial && proof.sense == sense::minimize &&
         proof.fingerprint == problem.fingerprint() && proof.scale_exponent > 0 &&
         proof.duals.size() == 12 && proof.assignment == best.assignment);
  const algebraic_cube_result lex = solve(on, objective_kind::lexicographic, {problem});
  const algebraic_cube_certificate weights =
      stored(lex.certificate, read_algebraic_cube_certificate, read_algebraic_cube_certificate);
  expect(lex.status == status::optimal && lex.bound[0] == best.bound &&
         lex.objective == lex.bound && lex.assignment == weights.sums.assignment &&
         verify({problem}, weights).bound == lex.root_bound &&
         lex.stopped == stop_reason::finished && lex.rounds + lex.nodes >= 0 && lex.seconds >= 0);
  expect(weights.objective == objective_kind::lexicographic && !weights.level &&
         weights.sense == sense::minimize &&
         lower_bound(on, objective_kind::bottleneck, {problem}).bound.size() == 1);
}

}  // namespace

int main() {
  const std::atomic<bool> interrupt = false;
  const auto watch = [](const progress& now) {
    return now.bound <= now.objective.value_or(now.bound) && now.rounds + now.nodes >= 0 &&
           now.seconds >= 0;
  };
  const run_control control{
      .time_limit = 60, .memory_limit = 1 << 30, .interrupt = &interrupt, .on_progress = watch};
  lone_peer peer;
  const search_options search{
      .gap = 0, .checkpoint = {}, .checkpoint_interval = 1, .on_save_failure = {}, .peers = &peer};
  vocabulary();
  linear();
  algebraic();
  transformations();
  quadratic(control, search);
  multi_index(control, search);
  std::filesystem::remove(file);
  return failures;
}
