#include "ptx/decoder.hpp"

#include <algorithm>
#include <cctype>

namespace ptx {
namespace {

/// 0f and 0d start the bits of a float and of a double.
u64 literal(const std::string& text) {
  if (text == "WARP_SZ") return warp_size;
  if (text.size() > 2 && text[0] == '0' &&
      std::string_view("fFdD").find(text[1]) != std::string_view::npos) {
    return std::stoull(text.substr(2), nullptr, 16);
  }
  if (text.find('.') != std::string::npos)
    throw fault("not implemented: the decimal literal ", text);
  return std::stoull(text, nullptr, 0);
}

std::optional<u64> address_of(const kernel_syntax& syntax, const std::string& name) {
  for (const frame* space : {&syntax.parameters, &syntax.shared, &syntax.local}) {
    const auto found = std::ranges::find(space->variables, name, &frame::variable::name);
    if (found != space->variables.end()) return found->offset;
  }
  return std::nullopt;
}

void decode_control(decoder& in, const kernel_syntax& syntax) {
  if (in.opcode() == "bra") {
    in.ignore({"uni"});
    in.result.flow = flow::branch;
    in.result.variant = syntax.labels.at(in.operands()[0].parts[0]);
  } else if (in.opcode() == "ret" || in.opcode() == "exit") {
    in.result.flow = flow::exit;
  } else if (in.opcode() == "trap") {
    in.result.run = [](warp&, const instruction&, u32) { throw fault("the kernel trapped"); };
  }
}

}  // namespace

decoder::decoder(program& kernel, std::map<std::string, slot>& slots, const statement& source)
    : kernel_(kernel),
      slots_(slots),
      source_(source),
      modifiers_(source.words.begin() + 1, source.words.end()) {
  if (source.guard.parts.empty()) return;
  result.guarded = true;
  result.guard_negated = source.guard.negated;
  result.guard = slot_of(source.guard.parts[0]);
}

bool decoder::take(std::string_view modifier) { return std::erase(modifiers_, modifier) > 0; }

std::optional<u32> decoder::take_one(std::initializer_list<std::string_view> choices) {
  const auto* found = std::ranges::find_if(choices, [&](auto choice) { return take(choice); });
  return found == choices.end() ? std::nullopt : std::optional<u32>(found - choices.begin());
}

std::string decoder::take_type() {
  const auto found = std::ranges::find_if(modifiers_, [](const std::string& word) {
    return word == "pred" || (std::string_view("bsuf").find(word[0]) != std::string_view::npos &&
                              std::isdigit(word[1]) != 0);
  });
  if (found == modifiers_.end()) throw fault("not implemented: this instruction");
  std::string type = *found;
  modifiers_.erase(found);
  return type;
}

void decoder::ignore(std::initializer_list<std::string_view> modifiers) {
  for (const std::string_view modifier : modifiers) take(modifier);
}

slot decoder::slot_of(const std::string& name) {
  if (name == "_") return discard_slot;
  const auto [entry, fresh] = slots_.try_emplace(name, kernel_.slots);
  if (!fresh) return entry->second;
  // The parser puts one more % before every declared register.
  const bool declared = name.starts_with("%%") || name.find('@') != std::string::npos;
  if (const auto address = address_of(kernel_.syntax, name)) {
    kernel_.constants.emplace_back(entry->second, *address);
  } else if (name[0] == '-' || std::isdigit(name[0]) != 0 || name == "WARP_SZ") {
    kernel_.constants.emplace_back(entry->second, literal(name));
  } else if (name[0] != '%') {
    throw fault("not implemented: the module variable ", name);
  } else if (!declared) {
    kernel_.specials.emplace_back(entry->second, name);
  }
  return kernel_.slots++;
}

void decoder::bind_operands() {
  std::size_t outputs = 0;
  std::size_t inputs = 0;
  for (const operand& each : operands()) {
    if (each.negated) throw fault("not implemented: a negated operand");
    result.offset += each.offset;
    for (const std::string& part : each.parts) {
      (&each == &operands().front() ? result.out.at(outputs++) : result.in.at(inputs++)) =
          slot_of(part);
    }
  }
}

instruction decoder::finish() {
  if (result.run == nullptr && result.flow == flow::plain)
    throw fault("not implemented: this instruction");
  if (!modifiers_.empty()) throw fault("not implemented: the modifier .", modifiers_[0]);
  const bool only_moves =
      opcode() == "ld" || opcode() == "st" || opcode() == "mov" || opcode() == "selp";
  result.fp64 = !only_moves && std::ranges::count(source_.words, "f64") > 0;
  return result;
}

program decode(kernel_syntax syntax) {
  program kernel{std::move(syntax)};
  std::map<std::string, slot> slots;
  for (const statement& source : kernel.syntax.statements) {
    try {
      decoder in(kernel, slots, source);
      decode_control(in, kernel.syntax);
      for (const auto family :
           {decode_memory, decode_collective, decode_conversion, decode_arithmetic}) {
        if (in.result.run == nullptr && in.result.flow == flow::plain) family(in);
      }
      kernel.code.push_back(in.finish());
    } catch (const std::exception& cause) {
      throw fault(cause.what(), ", in '", source.text, "'");
    }
  }
  kernel.code.push_back({.flow = flow::exit});
  return kernel;
}

}  // namespace ptx
