#include "search/search.hpp"

#include <algorithm>
#include <cmath>
#include <future>

#include "search/exchange.hpp"

namespace admit::detail {
namespace {

using namespace std::chrono_literals;

constexpr double seconds_between_rounds = 0.004;
/// A smaller tree does not repay starting threads.
constexpr double seconds_alone = 0.002;

class searcher {
 public:
  searcher(search_job& job, const search_plan& plan, checkpoint& file, const run_clock& clock)
      : job_(job),
        plan_(plan),
        file_(file),
        clock_(clock),
        exchange_(file.options.peers),
        open_(plan.threads),
        start_(clock.elapsed()) {}
  searcher(const searcher&) = delete;
  searcher& operator=(const searcher&) = delete;
  ~searcher() { halt(); }

  stop_reason run() {
    watch own(*this, true);
    search_worker worker = job_.make_worker();
    std::vector<open_node> children;
    for (resume(); !halted_; attend()) {
      if (pass_over_) begin_pass();
      if (!halted_) idle_ = !work(0, worker, own, children, 100us);
    }
    for (std::future<void>& helper : helpers_) helper.get();
    saving_ = true;
    receiver_ = -1;
    absorb(exchange_.meet(own_bulletin()));
    if (proved_ > job_.wanted()) return stop_reason::finished;
    return stop_ == stop_reason::finished ? stop_reason::gap_reached : stop_;
  }

 private:
  class watch final : public search_watch {
   public:
    watch(searcher& owner, bool leads) : owner_(owner), leads_(leads) {}
    [[nodiscard]] i64 cutoff() const override {
      return std::min(owner_.target_.load(), owner_.enough());
    }
    bool must_stop() override {
      if (leads_) owner_.attend();
      return owner_.halted_;
    }

   private:
    searcher& owner_;
    bool leads_;
  };

  /// A bound above this is within the gap.
  [[nodiscard]] i64 enough() const {
    const i64 wanted = job_.wanted();
    if (!has_best_) return wanted;
    const double slack = file_.options.gap * std::abs(static_cast<double>(wanted + plan_.step));
    return wanted - static_cast<i64>(slack) / plan_.step * plan_.step;
  }

  void halt() {
    halted_ = true;
    open_.close();
  }

  /// Returns whether there was anything to do. Nodes that are dropped stay listed.
  bool work(int lane, const search_worker& worker, watch& own, std::vector<open_node>& children,
            std::chrono::microseconds patience) {
    const std::span<const open_node> nodes = open_.take(lane, plan_.batch, patience);
    if (nodes.empty()) return false;
    if (lane == 0) idle_ = false;
    if (own.cutoff() >= proved_) nodes_ += worker(nodes, own, children);
    if (!halted_) open_.replace(lane, children);
    return true;
  }

  void help(int lane, const search_worker& worker) {
    watch own(*this, false);
    try {
      for (std::vector<open_node> children; !halted_;) work(lane, worker, own, children, 100ms);
    } catch (...) {
      halt();
      throw;
    }
  }

  /// Rank 0 tells the others what it has read.
  void resume() {
    search_state& restored = file_.restored;
    if (!restored.best.empty()) job_.adopt(restored.best);
    proved_ = std::max(plan_.root_bound, restored.proved);
    nodes_ = restored.nodes;
    bulletin own = own_bulletin();
    own.state.target =
        restored.open.empty() ? -infinity<i64> : std::min(restored.target, job_.wanted());
    const std::vector<bulletin> all = exchange_.meet(own);
    adopt(all);
    if (all[0].state.target >= proved_) open_pass(all[0].state.target, std::move(restored.open));
  }

  void begin_pass() {
    bulletin own = own_bulletin();
    const i64 nodes = all_nodes_ - std::exchange(nodes_before_, all_nodes_);
    own.state.target = proved_ > own.cutoff || own.stop != stop_reason::finished
                           ? own.cutoff
                           : std::max(job_.next_target(proved_, nodes), proved_.load());
    const std::vector<bulletin> all = exchange_.meet(own);
    adopt(all);
    i64 target = infinity<i64>;
    for (const bulletin& each : all) target = std::min({target, each.state.target, each.cutoff});
    if (target < proved_ || stop_ != stop_reason::finished) return halt();
    open_pass(target, std::vector<open_node>(exchange_.rank() == 0 ? 1 : 0, {proved_}));
  }

  void open_pass(i64 target, std::vector<open_node> nodes) {
    if (!job_.prepare(target)) own_stop_ = stop_reason::memory_limit;
    adopt(exchange_.meet(own_bulletin()));
    if (stop_ != stop_reason::finished) halt();
    target_ = target;
    pass_over_ = false;
    open_.add(std::move(nodes));
  }

  /// The nodes are listed before the cutoff is read, so that it holds for all that are gone.
  bulletin own_bulletin() {
    bulletin own{.state = {.proved = proved_, .nodes = nodes_},
                 .held = open_.summarize(),
                 .receiver = receiver_,
                 .identity = file_.identity()};
    if (saving_) own.state.open = open_.snapshot();
    if (receiver_ >= 0) own.parcel = open_.give_away();
    if (std::vector<i32> best = job_.best(); best != told_)
      own.state.best = told_ = std::move(best);
    has_best_ = !told_.empty();
    own.cutoff = enough();
    own.stop =
        own_stop_ == stop_reason::finished && clock_.must_stop() ? clock_.reason() : own_stop_;
    own.asks_to_save = !saving_ && file_.is_due(clock_.elapsed());
    return own;
  }

  void adopt(const std::vector<bulletin>& all) {
    all_nodes_ = 0;
    for (const bulletin& each : all) {
      if (each.identity != file_.identity())
        throw input_error("another process has another instance or objective");
      if (!each.state.best.empty() && each.state.best != told_) job_.adopt(each.state.best);
      proved_ = std::max(proved_.load(), each.state.proved);
      all_nodes_ += each.state.nodes;
      if (stop_ == stop_reason::finished) stop_ = each.stop;
    }
  }

  /// A bulletin counts the parcel that it carries among its own nodes.
  void absorb(const std::vector<bulletin>& all) {
    adopt(all);
    search_state whole{.target = target_, .nodes = all_nodes_};
    i64 least = infinity<i64>;
    for (const bulletin& each : all) {
      whole.target = std::min(whole.target, each.cutoff);
      least = std::min(least, each.held.bound);
      whole.open.insert(whole.open.end(), each.state.open.begin(), each.state.open.end());
      if (each.receiver == exchange_.rank()) open_.add(each.parcel);
    }
    if (!pass_over_) proved_ = std::max(proved_.load(), std::min(least, whole.target + 1));
    pass_over_ = pass_over_ || least == infinity<i64>;
    if (saving_) {
      whole.proved = proved_;
      whole.best = job_.best();
      file_.save(whole, clock_.elapsed());
    }
    saving_ = !pass_over_ && std::ranges::any_of(all, &bulletin::asks_to_save);
    receiver_ = exchange_.receiver(all);
    job_.report(proved_, all_nodes_);
  }

  /// The calling thread's duties, between nodes and within long ones.
  void attend() {
    if (halted_ || pass_over_) return;
    const double now = clock_.elapsed();
    while (now > start_ + seconds_alone && std::ssize(helpers_) + 1 < plan_.threads) {
      helpers_.push_back(std::async(std::launch::async, &searcher::help, this, helpers_.size() + 1,
                                    job_.make_worker()));
    }
    if (!exchange_.under_way()) {
      if (!idle_ && receiver_ < 0 && now < posted_at_ + seconds_between_rounds) return;
      posted_at_ = now;
      exchange_.post(own_bulletin());
    }
    if (const auto all = exchange_.collect()) absorb(*all);
    if (stop_ != stop_reason::finished) halt();
  }

  search_job& job_;
  search_plan plan_;
  checkpoint& file_;
  const run_clock& clock_;
  exchange exchange_;
  open_nodes open_;
  double start_;
  double posted_at_ = 0;
  std::atomic<i64> proved_ = 0;
  std::atomic<i64> target_ = -infinity<i64>;
  std::atomic<i64> nodes_ = 0;
  std::atomic<bool> halted_ = false;
  std::atomic<bool> has_best_ = false;
  i64 all_nodes_ = 0;
  i64 nodes_before_ = 0;
  std::vector<i32> told_;
  stop_reason own_stop_ = stop_reason::finished;
  stop_reason stop_ = stop_reason::finished;
  int receiver_ = -1;
  bool pass_over_ = true;
  bool saving_ = false;
  bool idle_ = false;
  std::vector<std::future<void>> helpers_;  ///< Last, since its end waits for the threads.
};

}  // namespace

stop_reason run_search(search_job& job, const search_plan& plan, checkpoint& file,
                       const run_clock& clock) {
  return searcher(job, plan, file, clock).run();
}

}  // namespace admit::detail
