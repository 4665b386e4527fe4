/// What the exact searches share: a gap to stop at, checkpoints, and work on several processes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "admit/export.hpp"

namespace admit {

/// The processes of one search. Each makes the same call on the same instance, and returns the same
/// bound and objective. Only the thread that made the call uses this.
class ADMIT_API search_peers {
 public:
  using words = std::vector<std::int64_t>;

  virtual ~search_peers() = default;
  [[nodiscard]] virtual int rank() const = 0;
  /// Starts to send these words to every process. At most one exchange is under way.
  virtual void post(words own) = 0;
  /// What each process posted, by rank, once all of it has come. It must not wait.
  virtual std::optional<std::vector<words>> collect() = 0;
};

struct search_options {
  /// Stop once the bound is within this share of the objective.
  double gap = 0;
  /// If set, the search resumes from this file if it exists, and saves itself there at each
  /// interval and when it ends. Only rank 0 reads and writes it.
  std::filesystem::path checkpoint{};
  double checkpoint_interval = 60;  ///< Seconds.
  /// Told why a save failed. The last checkpoint is kept, and the search goes on. Without this, the
  /// failure is thrown.
  std::function<void(const std::string&)> on_save_failure{};
  search_peers* peers = nullptr;
};

}  // namespace admit
