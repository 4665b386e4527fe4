/// Turns statements into instructions.
#pragma once

#include <initializer_list>
#include <map>
#include <optional>

#include "ptx/machine.hpp"

namespace ptx {

program decode(kernel_syntax syntax);

/// One statement on its way to an instruction. Each modifier has to be taken by someone who knows
/// what it means: one that is left over stops the interpreter.
class decoder {
 public:
  decoder(program& kernel, std::map<std::string, slot>& slots, const statement& source);

  [[nodiscard]] const std::string& opcode() const { return source_.words[0]; }
  [[nodiscard]] const std::vector<operand>& operands() const { return source_.operands; }

  bool take(std::string_view modifier);
  /// Takes the first of the choices that is there, and returns its position among them.
  std::optional<u32> take_one(std::initializer_list<std::string_view> choices);
  /// Takes the first remaining type, such as "s32".
  std::string take_type();
  void ignore(std::initializer_list<std::string_view> modifiers);

  slot slot_of(const std::string& name);
  /// The first operand gives the outputs, and the parts of the others the inputs.
  void bind_operands();
  /// Returns the finished instruction.
  instruction finish();

  instruction result;

 private:
  program& kernel_;
  std::map<std::string, slot>& slots_;
  const statement& source_;
  std::vector<std::string> modifiers_;
};

/// Each sets the result's behaviour, if the opcode is of its family.
void decode_arithmetic(decoder& in);
void decode_conversion(decoder& in);
void decode_memory(decoder& in);
void decode_collective(decoder& in);

/// Calls `pick(T{})` with the C++ type for a PTX one. Bits count as unsigned.
template <class Pick>
behaviour with_type(const std::string& type, Pick pick) {
  if (type == "f32") return pick(float{});
  if (type == "f64") return pick(double{});
  if (type == "pred") return pick(bool{});
  const bool is_signed = type[0] == 's';
  const std::string bits = type[0] == 'f' ? "" : type.substr(1);
  if (bits == "8") return is_signed ? pick(std::int8_t{}) : pick(u8{});
  if (bits == "16") return is_signed ? pick(i16{}) : pick(u16{});
  if (bits == "32") return is_signed ? pick(i32{}) : pick(u32{});
  if (bits == "64") return is_signed ? pick(i64{}) : pick(u64{});
  throw fault("not implemented: the type ", type);
}

/// The behaviour of an instruction that applies a lambda without captures in each lane.
template <class Function, class Result, class... Inputs>
behaviour lanewise_call(Result (Function::* /*signature*/)(Inputs...) const) {
  return [](warp& w, const instruction& op, u32 lanes) {
    [&]<std::size_t... At>(std::index_sequence<At...>) {
      const auto in = op.in;
      const slot out = op.out[0];
      for_each_lane(
          lanes, [&](u32 lane) { w.set(out, lane, Function()(w.get<Inputs>(in[At], lane)...)); });
    }(std::index_sequence_for<Inputs...>());
  };
}
template <class Function>
behaviour lanewise(Function /*function*/) {
  return lanewise_call(&Function::operator());
}

}  // namespace ptx
