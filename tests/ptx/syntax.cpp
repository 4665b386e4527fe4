#include "ptx/syntax.hpp"

#include <algorithm>
#include <cctype>
#include <ranges>

#include "base/types.hpp"

namespace ptx {
namespace {

class lexer {
 public:
  explicit lexer(std::string_view text) : rest_(text) {}

  /// A word, a string or one sign.
  std::string_view peek() {
    skip_blanks();
    if (rest_.empty()) throw fault("the PTX ends within a kernel");
    if (rest_[0] == '"') return rest_.substr(0, rest_.find('"', 1) + 1);
    std::size_t end = 0;
    while (end < rest_.size() && (is_word(rest_[end]) || rest_.substr(end).starts_with("::"))) {
      end += is_word(rest_[end]) ? 1 : 2;
    }
    return rest_.substr(0, std::max<std::size_t>(end, 1));
  }
  std::string take() {
    std::string token(peek());
    rest_.remove_prefix(token.size());
    return token;
  }
  bool accept(std::string_view token) { return peek() == token && !take().empty(); }
  void expect(std::string_view token) {
    if (!accept(token)) throw fault("expected '", token, "' in the PTX, but found '", peek(), "'");
  }
  std::string_view until(char end) {
    skip_blanks();
    return rest_.substr(0, rest_.find(end));
  }
  void skip_past(char end) { rest_.remove_prefix(std::min(until(end).size() + 1, rest_.size())); }

 private:
  static bool is_word(char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("_$%.-").find(c) != std::string_view::npos;
  }
  void skip_blanks() {
    while (true) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
      if (!rest_.starts_with("//")) return;
      rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
    }
  }

  std::string_view rest_;
};

/// Reads `.align 8 .b8 name[24]` and the like. An array without a length takes no room.
void declare(lexer& in, frame& space) {
  u32 alignment = 0;
  u32 size = 0;
  while (in.peek().starts_with('.')) {
    const std::string word = in.take();
    if (word == ".align") {
      const auto value = static_cast<u32>(std::stoul(in.take()));
      alignment = std::max(alignment, value);
    } else if (word.size() > 2 && std::isdigit(word[2]) != 0) {
      size = std::stoul(word.substr(2)) / 8;
    }
  }
  if (size == 0) throw fault("not implemented: the type of '", in.peek(), "'");
  const auto offset =
      static_cast<u32>(admit::detail::round_up(space.size, std::max(alignment, size)));
  const std::string name = in.take();
  if (in.accept("[")) {
    size *= in.peek() == "]" ? 0 : std::stoul(in.take());
    in.expect("]");
  }
  space.variables.push_back({name, offset, size});
  space.size = offset + size;
}

class kernel_parser {
 public:
  explicit kernel_parser(std::string_view text) : in_(text) {}

  kernel_syntax parse() {
    in_.expect("(");
    for (; in_.accept(".param"); in_.accept(",")) declare(in_, kernel_.parameters);
    in_.expect(")");
    while (in_.peek() != "{") {
      if (in_.take() != ".maxntid") continue;
      kernel_.most_threads = std::stoul(in_.take());
      while (in_.accept(",")) kernel_.most_threads *= std::stoul(in_.take());
    }
    do {
      parse_item();
    } while (!scopes_.empty());
    return std::move(kernel_);
  }

 private:
  /// `names` are those that it declares; one declared as `%r<4>` stands for `%r0` to `%r3`.
  struct scope {
    std::string suffix;
    std::vector<std::string> names{};
    std::vector<std::string> families{};
  };

  void parse_item() {
    if (in_.accept("{")) return scopes_.push_back({scopes_.empty() ? "" : message("@", ++opened_)});
    if (in_.accept("}")) return scopes_.pop_back();
    if (in_.peek() == ".loc") return in_.skip_past('\n');
    if (!in_.peek().starts_with('.')) return parse_statement();
    const std::string directive = in_.take();
    if (directive == ".shared" || directive == ".local") {
      declare(in_, directive == ".shared" ? kernel_.shared : kernel_.local);
    } else if (directive.starts_with(".reg")) {
      declare_registers();
    } else if (directive != ".pragma" && directive != ".param") {
      throw fault("not implemented: the directive ", directive);
    }
    in_.skip_past(';');
  }

  void declare_registers() {
    while (in_.peek().starts_with('.')) in_.take();
    do {
      const std::string name = in_.take();
      (in_.peek() == "<" ? scopes_.back().families : scopes_.back().names).push_back(name);
    } while (in_.accept(","));
  }

  std::string take_name() {
    std::string name = in_.take();
    const std::string family = name.substr(0, name.find_last_not_of("0123456789") + 1);
    for (const scope& inner : std::views::reverse(scopes_)) {
      if (std::ranges::count(inner.names, name) + std::ranges::count(inner.families, family) > 0) {
        return "%" + name + inner.suffix;  // Inline assembly names registers without the sign.
      }
    }
    return name;
  }

  operand parse_operand() {
    operand found{.negated = in_.accept("!")};
    if (in_.accept("[")) {
      found.parts.push_back(take_name());
      if (in_.accept("+")) found.offset = std::stoll(in_.take(), nullptr, 0);
      in_.expect("]");
      return found;
    }
    const bool vector = in_.accept("{");
    do {
      found.parts.push_back(take_name());
    } while (in_.accept(vector ? "," : "|"));
    if (vector) in_.expect("}");
    return found;
  }

  void parse_statement() {
    statement found{std::string(in_.until(';'))};
    if (in_.accept("@")) found.guard = parse_operand();
    const std::string opcode = in_.take();
    if (in_.accept(":")) {
      kernel_.labels[opcode] = kernel_.statements.size();
      return;
    }
    if (opcode.starts_with("call")) throw fault("not implemented: call");
    for (const auto word : std::views::split(opcode, '.'))
      found.words.emplace_back(word.begin(), word.end());
    for (; !in_.accept(";"); in_.accept(",")) found.operands.push_back(parse_operand());
    kernel_.statements.push_back(std::move(found));
  }

  lexer in_;
  kernel_syntax kernel_;
  std::vector<scope> scopes_;
  int opened_ = 0;
};

/// Adds the module's own shared variables that the kernel names, the dynamic ones last.
void add_module_variables(std::string_view module, kernel_syntax& kernel) {
  const auto is_named = [&](const std::string& name) {
    return std::ranges::any_of(kernel.statements, [&](const statement& each) {
      return each.text.find(name) != std::string::npos;
    });
  };
  for (const std::string_view start : {"\n.shared ", "\n.weak .shared ", "\n.extern .shared "}) {
    for (auto at = module.find(start); at != module.npos; at = module.find(start, at + 1)) {
      lexer in(module.substr(at + start.size()));
      frame grown = kernel.shared;
      declare(in, grown);
      const std::string& name = grown.variables.back().name;
      // Embedded PTX has no indentation, so a kernel's own variables are found here too.
      const bool is_new = std::ranges::count(grown.variables, name, &frame::variable::name) == 1;
      if (is_new && is_named(name)) kernel.shared = grown;
    }
  }
}

}  // namespace

kernel_syntax parse_kernel(std::string_view module, const std::string& name) {
  const std::string entry = ".entry " + name + "(";
  const std::size_t at = module.find(entry);
  if (at == std::string_view::npos) throw fault("the PTX has no kernel ", name);
  kernel_syntax kernel = kernel_parser(module.substr(at + entry.size() - 1)).parse();
  add_module_variables(module, kernel);
  return kernel;
}

}  // namespace ptx
