/// The program on many processes. Only this file knows of MPI.
#include <mpi.h>

#include <numeric>
#include <thread>

#include "apps/cli/program.hpp"

namespace {

/// An exchange gathers the lengths, and then the words.
class mpi_peers final : public admit::search_peers {
 public:
  mpi_peers() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    int size = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    lengths_.resize(size);
    starts_.resize(size);
  }

  [[nodiscard]] int rank() const override { return rank_; }

  void post(words message_words) override {
    posted_ = std::move(message_words);
    length_ = static_cast<int>(posted_.size());
    has_lengths_ = false;
    MPI_Iallgather(&length_, 1, MPI_INT, lengths_.data(), 1, MPI_INT, MPI_COMM_WORLD, &request_);
  }

  std::optional<std::vector<words>> collect() override {
    if (!has_lengths_ && is_done()) {
      has_lengths_ = true;
      std::exclusive_scan(lengths_.begin(), lengths_.end(), starts_.begin(), 0);
      all_.resize(starts_.back() + lengths_.back());
      MPI_Iallgatherv(posted_.data(), length_, MPI_INT64_T, all_.data(), lengths_.data(),
                      starts_.data(), MPI_INT64_T, MPI_COMM_WORLD, &request_);
    }
    if (!has_lengths_ || !is_done()) return std::nullopt;
    std::vector<words> each;
    each.reserve(starts_.size());
    for (std::size_t at = 0; at < starts_.size(); ++at)
      each.emplace_back(all_.begin() + starts_[at], all_.begin() + starts_[at] + lengths_[at]);
    return each;
  }

 private:
  /// A test advances a collective by one step, and the search calls only now and then.
  bool is_done() {
    int done = 0;
    for (int turn = 0; turn < 4 && done == 0; ++turn) MPI_Test(&request_, &done, MPI_STATUS_IGNORE);
    return done != 0;
  }

  int rank_ = 0;
  int length_ = 0;
  bool has_lengths_ = false;
  words posted_;
  words all_;
  std::vector<int> lengths_;
  std::vector<int> starts_;
  MPI_Request request_ = MPI_REQUEST_NULL;
};

}  // namespace

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  mpi_peers peers;
  admit::cli::process_place place{&peers};
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, &place.local_rank);
  MPI_Comm_size(machine, &place.local_count);
  MPI_Comm_free(&machine);

  // The others may be waiting for this rank. If all fail alike, rank 0 speaks first and ends them.
  const auto before_failing = [&] {
    std::this_thread::sleep_for(std::chrono::seconds(peers.rank() == 0 ? 0 : 1));
  };
  const int status = admit::cli::run_program(argc, argv, place, before_failing);
  if (status != 0) MPI_Abort(MPI_COMM_WORLD, status);
  MPI_Finalize();
}
