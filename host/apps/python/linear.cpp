/// Linear problems. Results come as flat arrays for a whole batch.
#include "apps/python/bindings.hpp"

namespace admit::python {
namespace {

template <class T>
std::vector<T> list_of(const nb::dict& given, const char* key) {
  std::vector<T> values;
  if (!given.contains(key)) return values;
  if constexpr (std::is_same_v<T, number>) {
    for (const nb::handle each : given[key]) values.push_back(number_of(each).value());
  } else {
    const view<const T, 1> array = view_of<T, 1>(nb::cast<any_array>(given[key]));
    for (std::int64_t at = 0; at < array.size(); ++at) values.push_back(array(at));
  }
  return values;
}

lap_options options_of(const nb::dict& given) {
  return {
      .rules = {nb::cast<bool>(given["maximize"]) ? sense::maximize : sense::minimize,
                number_of(given["forbidden_cost"]), number_of(given["unmatched_cost"]),
                nb::cast<bool>(given["partial"]), list_of<std::int64_t>(given, "capacities"),
                list_of<std::int64_t>(given, "minimums"), list_of<number>(given, "unmatched_rows"),
                list_of<number>(given, "unmatched_columns")},
      .engine = static_cast<engine>(nb::cast<int>(given["engine"])),
      .start = {list_of<std::int32_t>(given, "start_assignment"),
                list_of<double>(given, "start_row_duals"),
                list_of<double>(given, "start_column_duals")}};
}

template <class Work>
auto run_linear(lap_options options, run_control limits, Work work) {
  return interruptibly(std::move(limits), [&](run_control control) {
    options.control = std::move(control);
    return work(options);
  });
}

/// Results that share their duals, as the k best do, give only those of the first.
template <class Wide>
nb::tuple as_arrays(const std::vector<lap_result<Wide>>& results, bool share_duals = false) {
  std::vector<std::uint8_t> statuses;
  std::vector<Wide> objectives;
  std::vector<std::int64_t> assignments;
  std::vector<Wide> u;
  std::vector<Wide> v;
  nb::dict crowded;
  stop_reason stopped = stop_reason::finished;
  for (const lap_result<Wide>& each : results) {
    if (!each.crowded_rows.empty()) crowded[nb::cast(statuses.size())] = each.crowded_rows;
    statuses.push_back(static_cast<std::uint8_t>(each.status));
    objectives.push_back(each.objective);
    stopped = std::max(stopped, each.stopped);
    assignments.insert(assignments.end(), each.assignment.begin(), each.assignment.end());
    if (share_duals && statuses.size() > 1) continue;
    u.insert(u.end(), each.row_duals.begin(), each.row_duals.end());
    v.insert(v.end(), each.column_duals.begin(), each.column_duals.end());
  }
  return nb::make_tuple(to_numpy(std::move(statuses)), to_numpy(std::move(objectives)),
                        to_numpy(std::move(assignments)), to_numpy(std::move(u)),
                        to_numpy(std::move(v)), crowded, to_string(stopped),
                        to_string(results.empty() ? backend::cpu : results[0].backend));
}

nb::tuple solve_dense(const context& on, const held_array& costs, const nb::dict& given) {
  const lap_options options = options_of(given);
  const auto count =
      given.contains("best") ? std::optional(nb::cast<std::int64_t>(given["best"])) : std::nullopt;
  return with_type(costs, [&]<class T>(T) {
    if (costs.ndim() == 3)
      return as_arrays(
          run_linear(options, limits_of(given), [&, all = view_of<T, 3>(costs)](const auto& asked) {
            return solve_batch(on, all, asked);
          }));
    return as_arrays(run_linear(options, limits_of(given),
                                [&, one = view_of<T, 2>(costs)](const auto& asked) {
                                  return count ? solve_k_best(on, one, *count, asked)
                                               : std::vector{solve(on, one, asked)};
                                }),
                     true);
  });
}

/// Either matrices of one type, or a padded batch with each problem's rows and columns.
nb::tuple solve_mixed(const context& on, const std::vector<held_array>& arrays,
                      const std::optional<any_array>& sizes, const nb::dict& given) {
  return with_type(arrays.at(0), [&]<class T>(T) {
    std::vector<view<const T, 2>> matrices;
    for (std::size_t at = 0; !sizes && at < arrays.size(); ++at)
      matrices.push_back(view_of<T, 2>(arrays[at]));
    for (std::int64_t at = 0; sizes && at < static_cast<std::int64_t>(sizes->shape(0)); ++at) {
      const auto [data, extents, strides, space] = view_of<T, 3>(arrays[0]);
      const auto sides = view_of<std::int32_t, 2>(*sizes);
      matrices.push_back(
          {data + at * strides[0], {sides(at, 0), sides(at, 1)}, {strides[1], strides[2]}, space});
    }
    return as_arrays(run_linear(options_of(given), limits_of(given), [&](const auto& asked) {
      return solve_batch(on, matrices, asked);
    }));
  });
}

cost_rows points_of(const any_array& x, const any_array& y, const nb::dict& given) {
  return point_costs(view_of<double, 2>(x), view_of<double, 2>(y),
                     static_cast<point_metric>(nb::cast<int>(given["metric"])),
                     nb::cast<double>(given["gate"]));
}

nb::tuple solve_points(const context& on, const any_array& x, const any_array& y,
                       const nb::dict& given) {
  return as_arrays(run_linear(options_of(given), limits_of(given),
                              [&, costs = points_of(x, y, given)](const auto& asked) {
                                return std::vector{solve(on, costs, asked)};
                              }));
}

/// `out` has the memory for the statuses, the objectives, the assignments and the two duals.
void enqueue_batch(const context& on, const held_array& costs, const nb::dict& given,
                   const std::vector<device_array>& out, const std::optional<held_array>& sizes) {
  with_type(costs, [&]<class T>(T) {
    using wide = wide_t<T>;
    const view<const T, 3> all = view_of<T, 3>(costs);
    const auto [count, rows, columns] = all.extents;
    solve_batch_async(
        on, all,
        {.statuses = device_view(static_cast<status*>(out.at(0).data()), count),
         .objectives = device_view(static_cast<wide*>(out.at(1).data()), count),
         .row_duals = device_view(static_cast<wide*>(out.at(3).data()), count, rows),
         .column_duals = device_view(static_cast<wide*>(out.at(4).data()), count, columns),
         .wide_assignments =
             device_view(static_cast<std::int64_t*>(out.at(2).data()), count, rows)},
        options_of(given),
        sizes ? view_of<std::int32_t, 2>(*sizes) : view<const std::int32_t, 2>());
  });
  for (const device_array& each : out) each.finish_writing(on);
}

/// The chosen rows and their columns, or None if there is no assignment.
nb::object solve_pairs(const context& on, const held_array& costs, bool maximize) {
  const lap_options options{{maximize ? sense::maximize : sense::minimize}};
  return with_type(costs, [&]<class T>(T) -> nb::object {
    const view<const T, 2> one = view_of<T, 2>(costs);
    const auto found =
        run_linear(options, {}, [&](const auto& asked) { return solve(on, one, asked); });
    if (found.status != status::optimal) return nb::none();
    std::vector<std::int64_t> rows;
    std::vector<std::int64_t> columns;
    rows.reserve(found.assignment.size());
    columns.reserve(found.assignment.size());
    for (std::int64_t i = 0; i < std::ssize(found.assignment); ++i) {
      if (found.assignment[i] < 0) continue;
      rows.push_back(i);
      columns.push_back(found.assignment[i]);
    }
    return nb::make_tuple(to_numpy(std::move(rows)), to_numpy(std::move(columns)));
  });
}

nb::tuple solve_sparse(const context& on, std::int64_t columns, const any_array& starts,
                       const any_array& indices, const any_array& costs, const nb::dict& given) {
  const lap_options options = options_of(given);
  return with_type<true>(costs, [&]<class T>(T) {
    return as_arrays(
        run_linear(options, limits_of(given),
                   [&, matrix = sparse_of<T>(columns, starts, indices, costs)](const auto& asked) {
                     return std::vector{solve(on, matrix, asked)};
                   }));
  });
}

template <class T>
lap_result<T> result_of(const nb::tuple& given) {
  return {static_cast<status>(nb::cast<int>(given[0])),
          nb::cast<T>(given[1]),
          nb::cast<std::vector<std::int32_t>>(given[2]),
          nb::cast<std::vector<T>>(given[3]),
          nb::cast<std::vector<T>>(given[4]),
          nb::cast<std::vector<std::int32_t>>(given[5])};
}

/// Without `starts` the costs are dense.
nb::tuple verify_linear(std::int64_t columns, const std::optional<any_array>& starts,
                        const std::optional<any_array>& indices, const any_array& costs,
                        const nb::tuple& claimed, const nb::dict& given) {
  const lap_rules rules = options_of(given).rules;
  return with_type<true>(costs, [&]<class T>(T) {
    const lap_result<T> result = result_of<T>(claimed);
    if (starts)
      return to_python(without_gil([&, matrix = sparse_of<T>(columns, *starts, *indices, costs)] {
        return verify(matrix, result, rules);
      }));
    return to_python(
        without_gil([&, matrix = view_of<T, 2>(costs)] { return verify(matrix, result, rules); }));
  });
}

nb::tuple verify_points(const any_array& x, const any_array& y, const nb::tuple& claimed,
                        const nb::dict& given) {
  return to_python(
      interruptibly({}, [costs = points_of(x, y, given), result = result_of<double>(claimed),
                         rules = options_of(given).rules](const run_control& control) {
        return verify(costs, result, rules, control);
      }));
}

nb::tuple verify_k_best(const any_array& costs, const std::vector<nb::tuple>& claimed,
                        const nb::dict& given) {
  const lap_rules rules = options_of(given).rules;
  return with_type<true>(costs, [&]<class T>(T) {
    std::vector<lap_result<T>> results(claimed.size());
    std::ranges::transform(claimed, results.begin(), result_of<T>);
    return to_python(interruptibly({}, [&, matrix = view_of<T, 2>(costs)](const auto& control) {
      return verify_ranking(context::cpu(), matrix, results, rules, control);
    }));
  });
}

/// The library refuses a rank that does not fit the objective.
template <class T, class Work>
auto with_rank(const any_array& costs, Work work) {
  if (costs.ndim() < 2 || costs.ndim() > 4)
    throw input_error("the costs have " + std::to_string(costs.ndim()) +
                      " axes, but must have 2 to 4");
  if (costs.ndim() == 2) return work(view_of<T, 2>(costs));
  return costs.ndim() == 3 ? work(view_of<T, 3>(costs)) : work(view_of<T, 4>(costs));
}

std::vector<algebraic_result> solve_algebraic(const context& on, int kind, const held_array& costs,
                                              bool is_batch, const nb::dict& given) {
  const lap_options options = options_of(given);
  const auto objective = static_cast<objective_kind>(kind);
  return with_type(costs, [&]<class T>(T) {
    return with_rank<T>(costs, [&](const auto& all) {
      return run_linear(options, limits_of(given), [&](const auto& asked) {
        return is_batch ? solve_batch(on, objective, all, asked)
                        : std::vector{solve(on, objective, all, asked)};
      });
    });
  });
}

nb::tuple verify_algebraic(int kind, const any_array& costs, algebraic_result result,
                           std::vector<std::int32_t> assignment, const nb::dict& given) {
  const lap_rules rules = options_of(given).rules;
  const auto objective = static_cast<objective_kind>(kind);
  result.assignment = std::move(assignment);
  return with_type<true>(costs, [&]<class T>(T) {
    return with_rank<T>(costs, [&](const auto& all) {
      return to_python(without_gil([&] { return verify(objective, all, result, rules); }));
    });
  });
}

}  // namespace

void bind_linear(nb::module_& module) {
  module.def("solve_dense", solve_dense);
  module.def("enqueue_batch", enqueue_batch, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none());
  module.def("solve_mixed", solve_mixed, nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
  module.def("solve_points", solve_points);
  module.def("verify_points", verify_points);
  module.def("verify_k_best", verify_k_best);
  module.def("solve_pairs", solve_pairs);
  module.def("solve_sparse", solve_sparse);
  module.def("verify_linear", verify_linear, nb::arg(), nb::arg().none(), nb::arg().none(),
             nb::arg(), nb::arg(), nb::arg());
  nb::class_<algebraic_result> proof(module, "AlgebraicProof");
  proof.def_prop_ro("status", [](const algebraic_result& self) { return to_string(self.status); })
      .def_prop_ro("objective",
                   [](const algebraic_result& self) { return to_python(self.objective); })
      .def_prop_ro("stopped", [](const algebraic_result& self) { return to_string(self.stopped); })
      .def_prop_ro("device", [](const algebraic_result& self) { return to_string(self.backend); })
      .def_prop_ro("bound", [](const algebraic_result& self) { return to_python(self.bound); })
      .def_ro("assignment", &algebraic_result::assignment);
  make_picklable(
      proof,
      [](std::ostream& out, const algebraic_result& self) {
        write_certificate(out, algebraic_certificate{.results = {self}});
      },
      [](std::istream& in, const std::string& name) {
        return read_algebraic_certificate(in, name).results.at(0);
      });
  module.def("solve_algebraic", solve_algebraic);
  module.def("verify_algebraic", verify_algebraic);
}

}  // namespace admit::python
