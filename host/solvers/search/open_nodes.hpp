/// The open nodes of one process's search.
#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// What a worker keeps of a node for its children to start from.
struct warm_start {
  virtual ~warm_start() = default;
};

/// All assignments that hold the `fixed` cells and none of the `forbidden` ones. The two lists and
/// the bound are all that is saved or sent.
struct open_node {
  i64 bound = 0;             ///< In fixed point.
  std::vector<u32> fixed{};  ///< The path from the root, which identifies the node.
  std::vector<u32> forbidden{};
  std::shared_ptr<const warm_start> parent{};  ///< Null unless the node was made in this process.
  /// Its subtree may take long, so the global bound decides when its turn comes.
  bool large = false;
};

/// Each thread has a slot, and goes depth first. An idle one takes another slot's oldest node, the
/// largest subtree. Large nodes wait in a common heap instead, from which a thread without work
/// takes the least bound first. A node stays listed while it is worked on, so every moment can be
/// saved.
class open_nodes {
 public:
  explicit open_nodes(int slots) : slots_(slots) {}

  /// Up to `most` nodes, or none if there is none within `patience`. They stay valid until
  /// `replace`.
  std::span<const open_node> take(int slot, std::size_t most, std::chrono::microseconds patience);
  /// Puts `children`, the most promising last, in place of the slot's nodes, and empties the list.
  void replace(int slot, std::vector<open_node>& children);
  void add(std::vector<open_node> nodes);
  /// Takes out about every other of the oldest nodes.
  std::vector<open_node> give_away();
  /// Ends all waiting.
  void close();

  struct summary {
    i64 count = 0;
    i64 waiting = 0;
    i64 bound = 0;  ///< The least of all, or `infinity`.
  };
  [[nodiscard]] summary summarize() const;
  [[nodiscard]] std::vector<open_node> snapshot() const;

 private:
  struct worker_slot {
    std::deque<open_node> waiting;
    std::vector<open_node> working;
  };
  template <class Visit>
  void for_each(Visit visit) const;
  worker_slot* richest();
  void put(std::vector<open_node>& nodes, std::deque<open_node>& waiting);
  open_node take_large();

  mutable std::mutex guard_;
  std::condition_variable changed_;
  std::vector<worker_slot> slots_;
  std::vector<open_node> large_;
  bool closed_ = false;
};

}  // namespace admit::detail
