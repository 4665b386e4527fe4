/// mov and cvt.
#include <cmath>
#include <limits>

#include "ptx/decoder.hpp"

namespace ptx {
namespace {

/// The variant holds the number of pieces, and the offset their width in bits.
void pack(warp& w, const instruction& op, u32 lanes) {
  for_each_lane(lanes, [&](u32 lane) {
    u64 whole = 0;
    for (u32 at = 0; at < op.variant; ++at) {
      whole |= (w.get<u64>(op.in[at], lane) & ((u64{1} << op.offset) - 1)) << at * op.offset;
    }
    w.set(op.out[0], lane, whole);
  });
}

void unpack(warp& w, const instruction& op, u32 lanes) {
  for_each_lane(lanes, [&](u32 lane) {
    const u64 whole = w.get<u64>(op.in[0], lane);
    for (u32 at = 0; at < op.variant; ++at) w.set(op.out[at], lane, whole >> at * op.offset);
  });
}

behaviour move(decoder& in) {
  const std::string type = in.take_type();
  const std::size_t outputs = in.operands()[0].parts.size();
  const std::size_t pieces = std::max(outputs, in.operands()[1].parts.size());
  if (pieces == 1) return lanewise([](u64 a) { return a; });
  in.result.variant = pieces;
  in.result.offset = static_cast<i64>(std::stoul(type.substr(1)) / pieces);
  return outputs > 1 ? unpack : pack;
}

/// A real that becomes an integer saturates. NaN gives 0, or the top bit if either type has 64 bits
/// (PTX ISA 9.0, `cvt`).
template <class To, class From>
To converted(From value) {
  if constexpr (std::is_floating_point_v<From> && std::is_integral_v<To>) {
    using limits = std::numeric_limits<To>;
    if (std::isnan(value))
      return sizeof(From) == 8 || sizeof(To) == 8 ? static_cast<To>(u64{1} << (8 * sizeof(To) - 1))
                                                  : To{0};
    if (value >= static_cast<From>(limits::max())) return limits::max();
    if (value <= static_cast<From>(limits::min())) return limits::min();
  }
  return static_cast<To>(value);
}

template <class To, class From>
behaviour conversion(decoder& in) {
  if constexpr (std::is_floating_point_v<From>) {
    if (in.take("rzi")) return lanewise([](From a) { return converted<To>(std::trunc(a)); });
    if (in.take("rmi")) return lanewise([](From a) { return converted<To>(std::floor(a)); });
    if (in.take("rpi")) return lanewise([](From a) { return converted<To>(std::ceil(a)); });
    if (in.take("rni")) return lanewise([](From a) { return converted<To>(std::nearbyint(a)); });
  }
  in.ignore({"rn"});
  return lanewise([](From a) { return converted<To>(a); });
}

}  // namespace

void decode_conversion(decoder& in) {
  if (in.opcode() == "mov") {
    in.result.run = move(in);
  } else if (in.opcode() == "cvt") {
    const std::string to = in.take_type();
    const std::string from = in.take_type();
    in.result.run = with_type(to, [&]<class To>(To) {
      return with_type(from, [&]<class From>(From) { return conversion<To, From>(in); });
    });
  }
  if (in.result.run != nullptr) in.bind_operands();
}

}  // namespace ptx
