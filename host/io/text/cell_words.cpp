#include "io/text/cell_words.hpp"

#include <algorithm>
#include <optional>
#include <unordered_set>
#include <vector>

#include "io/text/decimal_marks.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

// Each list has a blank on both sides of each word.
constexpr std::string_view currency_symbols =
    " US$ CA$ AU$ NZ$ HK$ R$ A$ C$ $ \u20AC \u00A3 \u00A5 \uFFE5 \u20B9 \u20A9 \u20BD \u20BA \u20AA"
    " \u20AB \u20B4 \u20A6 \u20B1 \u0E3F \u00A2 ";
constexpr std::string_view other_units =
    " % USD EUR GBP CHF JPY INR CNY SEK NOK DKK PLN kr. kr z\u0142 K\u010D \u5186 \u5143 ";
constexpr std::string_view forbidding_marks =
    " x xx xxx - -- --- . / * ? m no none nil n.a. forbidden \u2013 \u2014 \u2212 \u00D7 \u2715"
    " \u2717 \u2718 ";
constexpr std::string_view id_words = " id ids no nr number index idx key code ";
constexpr std::string_view role_words =
    " name worker employee staff person agent student driver vehicle nurse player candidate"
    " task job machine project shift slot day room site item facility location track detection"
    " row column col source target origin destination from to i j k u v ";
constexpr std::string_view cost_words =
    " cost price value weight score time distance dist duration hours minutes profit benefit"
    " utility penalty preference rating amount flow kosten preis co\u00FBt cout costo coste custo ";
constexpr std::string_view total_words =
    " total sum all gesamt summe somme suma soma totale totaal summa \u03A3 \u2211 \u5408\u8A08"
    " \u5408\u8BA1 ";
constexpr std::string_view choice_words =
    " choice choices preference preferences pref prefs wish wishes pick picks rank priority wahl"
    " wunsch choix voeu ";
constexpr std::string_view summary_words = " grand subtotal average avg mean ";

bool is_listed(std::string_view list, std::string_view word) {
  return !word.empty() && word.size() < 16 && word.find(' ') == npos &&
         list.find(" " + std::string(word) + " ") != npos;
}

/// Returns whether there were any.
bool trim_blanks(std::string_view& text) {
  const std::size_t before = text.size();
  for (const std::string_view blank : {" ", "\u00A0", "\u202F"}) {
    while (text.starts_with(blank)) text.remove_prefix(blank.size());
    while (text.ends_with(blank)) text.remove_suffix(blank.size());
  }
  return text.size() < before;
}

/// Takes a unit off either end. Letters before a number need a blank, since "EUR2" may be a name.
std::string_view take_unit(std::string_view& text) {
  for (const std::string_view list : {currency_symbols, other_units}) {
    if (text.empty() || (is_digit(text.back()) && list.find(text.front()) == npos)) continue;
    for (std::size_t at = 1; at < list.size(); at = list.find(' ', at) + 1) {
      const std::string_view unit = list.substr(at, list.find(' ', at) - at);
      const bool leads = text.starts_with(unit);
      if (!leads && !text.ends_with(unit)) continue;
      std::string_view rest =
          leads ? text.substr(unit.size()) : text.substr(0, text.size() - unit.size());
      if (!trim_blanks(rest) && leads && list == other_units) continue;
      text = rest;
      return unit;
    }
  }
  return {};
}

bool take_brackets(std::string_view& text) {
  if (!text.starts_with('(') || !text.ends_with(')')) return false;
  text = text.substr(1, text.size() - 2);
  return true;
}

/// "T" of "T12", "Task " of "Task A", and "" of "B".
std::optional<std::string_view> stem_of(std::string_view title) {
  if (!title.empty() && is_digit(title.back()))
    return title.substr(0, title.find_last_not_of("0123456789") + 1);
  const std::size_t last_word = title.find_last_of(" _") + 1;
  if (last_word > 0 || title.size() == 1) return title.substr(0, last_word);
  return std::nullopt;
}

/// "Unit cost ($)" and "workerID" have two words each.
std::vector<std::string> words_of(std::string_view title) {
  std::vector<std::string> words;
  char before = ' ';
  const auto parts = [](char c) { return std::string_view(" _-.:#/\\").find(c) != npos; };
  for (const char c : title.substr(0, title.find_first_of("(["))) {
    const bool hump = before >= 'a' && before <= 'z' && c >= 'A' && c <= 'Z';
    if (!parts(c) && (parts(before) || hump)) words.emplace_back();
    if (!parts(c)) words.back() += c;
    before = c;
  }
  return words;
}

}  // namespace

amount split_amount(std::string_view cell) {
  const bool is_bare =
      !cell.empty() && is_digit(cell.back()) && is_digit(cell[cell[0] == '-' ? 1 : 0]);
  if (is_bare || (!cell.ends_with('-') && std::ranges::none_of(cell, is_digit)))
    return {std::string(cell), {}};
  std::string_view rest = cell;
  bool negative = take_brackets(rest);
  for (const std::string_view minus : {"-", "\u2212"}) {
    if (negative || !rest.starts_with(minus)) continue;
    rest.remove_prefix(minus.size());
    negative = true;
  }
  const std::string_view unit = take_unit(rest);
  negative = negative || take_brackets(rest);
  const std::string digits = (negative ? "-" : "") + std::string(rest);
  if (!unit.empty() && unit != "%" && rest == "-") return {"0", unit};
  if (unit.empty() || !decimal_marks::fits_either(digits)) return {std::string(cell), {}};
  return {digits, unit};
}

bool is_currency_symbol(std::string_view unit) { return is_listed(currency_symbols, unit); }

bool is_amount(std::string_view cell) {
  return !cell.empty() && decimal_marks::fits_either(split_amount(cell).digits);
}

bool is_mark(std::string_view cell) {
  return !cell.empty() && !is_digit(cell.back()) && is_listed(forbidding_marks, lower_case(cell));
}

bool is_word(std::string_view cell) { return !cell.empty() && !is_amount(cell) && !is_mark(cell); }

bool is_id(std::string_view cell) {
  if (cell.ends_with(".0")) cell.remove_suffix(2);
  return !cell.empty() && std::ranges::all_of(cell, is_digit);
}

bool are_words(cell_span cells) {
  return std::ranges::none_of(cells, [](const auto& x) { return x.empty() || is_amount(x); }) &&
         std::ranges::any_of(cells, is_word);
}

bool are_distinct(cell_span cells) {
  const std::unordered_set<std::string_view> different(cells.begin(), cells.end());
  return different.size() == cells.size() && !different.contains("");
}

bool are_distinct_ids(cell_span cells) {
  return !cells.empty() && std::ranges::all_of(cells, is_id) && are_distinct(cells);
}

bool counts_up(cell_span cells) {
  const std::size_t first = !cells.empty() && cells[0] == "1" ? 1 : 0;
  for (std::size_t at = 0; at < cells.size(); ++at) {
    if (cells[at] != std::to_string(first + at)) return false;
  }
  return cells.size() > 1;
}

bool is_series(cell_span cells) {
  return cells.size() > 1 && std::ranges::all_of(cells, [&](const std::string& cell) {
           return stem_of(cell) && stem_of(cell) == stem_of(cells[0]);
         });
}

bool names_a_choice(std::string_view title) {
  return std::ranges::any_of(words_of(title), [](const std::string& word) {
    return is_listed(choice_words, lower_case(word.substr(0, word.find_first_of("0123456789"))));
  });
}

heading heading_of(std::string_view title) {
  const std::vector<std::string> words = words_of(title);
  if (title.ends_with('#') || title == "\u2116") return heading::id;
  if (words.empty()) return heading::other;
  const auto is_in = [](std::string_view list, const std::string& word) {
    const std::string lowered = lower_case(word);
    return is_listed(list, lowered) || (lowered.size() > 3 && lowered.ends_with('s') &&
                                        is_listed(list, lowered.substr(0, lowered.size() - 1)));
  };
  if (is_in(summary_words, words[0]) && (words.size() == 1 || is_in(total_words, words[1])))
    return heading::summary;
  if (is_in(total_words, words[0]) || is_in(total_words, words.back())) return heading::total;
  if (is_in(id_words, words.back()) || lower_case(words[0]) == "unnamed") return heading::id;
  if (is_in(cost_words, words[0]) || is_in(cost_words, words.back())) return heading::cost;
  // "Task" heads a column of tasks, but "Task J" is one of them.
  const bool numbered = words.size() > 1 && words.back().size() == 1;
  return !numbered && is_in(role_words, words.back()) ? heading::role : heading::other;
}

}  // namespace admit::detail
