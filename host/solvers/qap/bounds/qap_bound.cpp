#include "solvers/qap/bounds/qap_bound.hpp"

#include <algorithm>
#include <array>

namespace admit {
namespace {

struct method_entry {
  qap_method method;
  std::string_view name;  ///< On the command line and in Python.
  std::unique_ptr<detail::qap_bound> (*make)(const detail::executor&);
};

constexpr std::array methods{
    method_entry{qap_method::smooth, "smooth", detail::make_rlt1},
    method_entry{qap_method::hahn_grant, "hahn-grant", detail::make_hahn_grant},
    method_entry{qap_method::glb, "glb", detail::make_gilmore_lawler},
    method_entry{qap_method::spectral, "spectral", detail::make_spectral},
    method_entry{qap_method::sdp, "sdp", detail::make_sdp},
    method_entry{qap_method::automatic, "auto", detail::make_automatic_bound},
};

const method_entry& entry_of(qap_method method) {
  const auto* found = std::ranges::find(methods, method, &method_entry::method);
  if (found == methods.end()) throw input_error("there is no such method");
  return *found;
}

}  // namespace

std::string_view to_string(qap_method value) { return entry_of(value).name; }

std::vector<qap_method> qap_methods() {
  std::vector<qap_method> all(methods.size());
  std::ranges::transform(methods, all.begin(), &method_entry::method);
  return all;
}

std::unique_ptr<detail::qap_bound> detail::make_qap_bound(const executor& on, qap_method method,
                                                          int level) {
  if (level != 1 &&
      (level != 2 || (method != qap_method::smooth && method != qap_method::automatic)))
    throw input_error("the level must be 1, or with the method smooth 2");
  return level == 2 ? make_rlt2(on) : entry_of(method).make(on);
}

void detail::qap_bound::bound_nodes(std::span<bounded_node> /*nodes*/, node_effort /*effort*/,
                                    search_watch& /*watch*/) {
  throw internal_error("this bound does not work at the nodes of a tree");
}

}  // namespace admit
