#include "cli/report.hpp"

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace admit::cli {
namespace {

std::string plain(const json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (!value.is_array()) return value.dump();
  std::string text;
  for (const json& element : value) text += (text.empty() ? "" : " ") + element.dump();
  return text;
}

}  // namespace

json to_json(const std::optional<number>& value) {
  if (!value) return nullptr;
  return value->is_integer() ? json(value->as_integer()) : json(value->as_double());
}

void print_result(const json& result, bool as_json) {
  if (as_json) {
    std::cout << result.dump(-1, ' ', false, json::error_handler_t::replace) << '\n';
    return;
  }
  for (const auto& entry : result.items()) {
    if (entry.value().is_null()) continue;
    std::string label = entry.key();
    std::ranges::replace(label, '_', ' ');
    std::cout << std::left << std::setw(14) << label << ' ' << plain(entry.value()) << '\n';
  }
}

void print_message(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(line, [](unsigned char c) { return c < ' '; }, ' ');
  std::cerr << "admit: " << line << '\n';
}

}  // namespace admit::cli
