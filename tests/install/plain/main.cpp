/// Bounds a QAP and solves a batch, with nothing but the installed package.
#include <admit/admit.hpp>

int main() {
  const auto on = admit::context::automatic();
  const auto problem = admit::generate_qap(admit::qap_family::grid, 12, 1);
  const auto bound = admit::lower_bound(on, problem);
  const float costs[] = {4, 1, 2, 9, 1, 5, 5, 1};
  const auto batch = admit::solve_batch(on, admit::host_view(costs, 2, 2, 2));
  const bool right = admit::verify(problem, bound.certificate).bound == bound.bound &&
                     batch[0].objective == 3 && batch[1].objective == 2;
  try {
    admit::solve(on, admit::objective_kind::lexicographic, admit::host_view(costs, 2, 4));
  } catch (const admit::input_error&) {
    return right ? 0 : 1;
  }
  return 1;
}
