#include "kernels/qap/subproblem.hpp"

#include <algorithm>
#include <vector>

namespace admit::detail {
namespace {

/// Calls `visit(i, j, k, l, cost)` for the pairs, block by block and row by row.
template <class Visit>
void for_each_pair_of(const pair_array& node, Visit visit) {
  for (int i = 0; i < node.n; ++i) {
    for (int j = 0; j < node.n; ++j) {
      for (int k = 0; k < node.n; ++k) {
        for (int l = 0; l < node.n; ++l) {
          if (k != i && l != j) visit(i, j, k, l, node.pairs[node.at(i, k, l) + j]);
        }
      }
    }
  }
}

/// It reads v through the mirror, which stays as it is while v changes.
i32 taken_from_pair(const pair_array& node, pair_duals duals, int i, int j, int k, int l) {
  return duals.u[node.at(0, i, k) + j] + duals.mirror_v[node.at(0, i, j) + l] +
         duals.u[node.at(0, k, i) + l] + duals.mirror_v[node.at(0, k, l) + j];
}

void copy_pairs(const pair_array& parent, int p, int q, const pair_array& child) {
  std::fill_n(child.pairs, child.at(child.n, 0, 0), pair_array::cap);
  for_each_pair_of(child, [&](int i, int j, int k, int l, i32& cost) {
    cost = parent.pairs[parent.at(skipping(i, p), skipping(k, p), skipping(l, q)) + skipping(j, q)];
  });
}

void reduce_pairs(const pair_array& node, pair_duals duals, i32* new_u) {
  std::vector<i32> rows(node.at(0, node.n, 0), infinity<i32>);
  std::vector<i32> columns = rows;
  for (const bool of_rows : {true, false}) {
    for_each_pair_of(node, [&](int i, int j, int k, int l, i32 cost) {
      const i32 half = (cost - taken_from_pair(node, duals, i, j, k, l)) >> 1;
      i32& row = rows[node.at(0, i, k) + j];
      i32& column = columns[node.at(0, i, l) + j];
      of_rows ? row = std::min(row, half) : column = std::min(column, half - row);
    });
  }
  for (std::size_t at = 0; at < rows.size(); ++at) {
    new_u[at] = rows[at] == infinity<i32> ? 0 : duals.u[at] + rows[at];
    duals.v[at] = columns[at] == infinity<i32> ? 0 : duals.v[at] + columns[at];
  }
}

void subtract_duals(const pair_array& node, pair_duals duals) {
  for_each_pair_of(node, [&](int i, int j, int k, int l, i32& cost) {
    cost = std::min(cost - taken_from_pair(node, duals, i, j, k, l), pair_array::cap);
  });
}

void weigh_pairs(const pair_array& node, const float* weights, float most, float* sums) {
  std::fill_n(sums, node.n * node.pitch, 0.0F);
  for_each_pair_of(node, [&](int i, int j, int k, int l, i32 cost) {
    sums[i * node.pitch + j] +=
        std::min(static_cast<float>(cost), most) * weights[k * node.pitch + l];
  });
}

void convert_pairs(const pair_array& node, float scale, const rlt1_layout& layout, float* out) {
  std::fill_n(out, node.n * layout.cube_size(), 0.0F);
  for_each_pair_of(node, [&](int i, int j, int k, int l, i32 cost) {
    out[i * layout.cube_size() + layout.tiled(k, l, j)] = static_cast<float>(cost) * scale;
  });
}

}  // namespace

subproblem_kernels subproblem_kernels::reference() {
  return {copy_pairs, reduce_pairs, subtract_duals, weigh_pairs, convert_pairs};
}

}  // namespace admit::detail
