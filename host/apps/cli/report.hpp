/// Results go to standard output, as JSON or as a table. All else goes to standard error.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <sstream>
#include <string_view>

#include "admit/algebraic.hpp"
#include "admit/error.hpp"

namespace admit::cli {

using json = nlohmann::ordered_json;

template <class... Parts>
std::string message(const Parts&... parts) {
  return (std::ostringstream() << ... << parts).str();
}

json to_json(const std::optional<number>& value);

/// A list, or for a bottleneck its one number.
json to_json(objective_kind objective, const std::vector<number>& values);

/// One number, a list of them, or null.
std::vector<number> numbers_in(const json& result, const char* key);
std::optional<number> number_in(const json& result, const char* key);
template <class T>
T value_of(const json& entry) {
  const bool fits = std::is_integral_v<T>
                        ? entry.is_number_integer() && entry == json(entry.get<T>())
                        : entry.is_number();
  if (!fits)
    throw input_error("the result holds " + entry.dump() +
                      " where it needs a number of the costs' type");
  return entry.get<T>();
}

template <class T>
std::vector<T> list_in(const json& result, const char* key) {
  std::vector<T> values;
  for (const json& entry : result.value(key, json())) values.push_back(value_of<T>(entry));
  return values;
}

double rounded_seconds(double seconds);

/// The reports of `verify`.
json rejected(const std::string& reason);
json describe(const verification& proof, const json& assignment);
/// Without the key "valid".
json describe(objective_kind objective, const verdict& proof, const json& assignment);

/// Stands for a part of a report that is too large to hold as JSON. It is printed by its number.
json deferred_part(std::uint64_t number);
using part_printer = std::function<void(std::uint64_t number, std::ostream& out)>;

/// The table leaves out what is null.
void print_result(const json& result, bool as_json, const part_printer& print_part = {});

/// One line, after the program's name.
void print_message(std::string_view text);

}  // namespace admit::cli
