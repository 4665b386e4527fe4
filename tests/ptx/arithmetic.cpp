/// Instructions that compute within a lane. Approximate ones are off by about as much as the PTX
/// manual allows.
#include <algorithm>
#include <cmath>
#include <limits>

#include "ptx/decoder.hpp"

namespace ptx {
namespace {

__extension__ using i128 = __int128;
__extension__ using u128 = unsigned __int128;

template <class T>
constexpr u32 width = 8 * sizeof(T);
template <class T>
using doubled = std::conditional_t<std::is_signed_v<T>, i128, u128>;

/// Moves a value by this share of 2⁻²⁴ times `size`, up or down by its bits, and rounds it. The
/// special cases 0 and 1 stay exact.
float blurred(double exact, double share, double size) {
  if (exact == 0 || exact == 1 || !std::isfinite(exact)) return static_cast<float>(exact);
  const bool up = (std::bit_cast<u64>(exact) * 0x9E3779B97F4A7C15 >> 63) != 0;
  return static_cast<float>(exact + (up ? share : -share) * 0x1p-24 * size);
}
float blurred(double exact, double share) { return blurred(exact, share, exact); }

/// The limits are 2 ulp for `div` and `ex2`, 1 ulp for `rcp` and `sqrt`, and for `lg2` 2⁻²² times
/// the greater of 1 and the result.
behaviour approximation(const std::string& op) {
  if (op == "div") return lanewise([](float a, float b) { return blurred(double{a} / b, 1.5); });
  if (op == "rcp") return lanewise([](float a) { return blurred(1.0 / a, 0.5); });
  if (op == "sqrt") return lanewise([](float a) { return blurred(std::sqrt(double{a}), 0.5); });
  if (op == "ex2")
    return lanewise([](float a) { return a < -126 ? 0 : blurred(std::exp2(double{a}), 1.5); });
  if (op != "lg2") return nullptr;
  return lanewise([](float a) {
    const double exact = std::log2(double{a});
    return blurred(exact, 3, std::max(std::abs(exact), 1.0));
  });
}

template <class T>
behaviour real_operation(decoder& in) {
  const std::string& op = in.opcode();
  in.ignore({"rn", "ftz"});
  if (in.take_one({"approx", "full"}) && std::is_same_v<T, float>) return approximation(op);
  if (op == "add") return lanewise([](T a, T b) { return a + b; });
  if (op == "sub") return lanewise([](T a, T b) { return a - b; });
  if (op == "mul") return lanewise([](T a, T b) { return a * b; });
  if (op == "div") return lanewise([](T a, T b) { return a / b; });
  if (op == "fma") return lanewise([](T a, T b, T c) { return std::fma(a, b, c); });
  if (op == "min") return lanewise([](T a, T b) { return b < a || std::isnan(a) ? b : a; });
  if (op == "max") return lanewise([](T a, T b) { return b > a || std::isnan(a) ? b : a; });
  if (op == "neg") return lanewise([](T a) { return -a; });
  if (op == "abs") return lanewise([](T a) { return std::abs(a); });
  if (op == "rcp") return lanewise([](T a) { return 1 / a; });
  if (op == "sqrt") return lanewise([](T a) { return std::sqrt(a); });
  return nullptr;
}

template <class T>
behaviour product(decoder& in) {
  const bool adds = in.opcode() == "mad";
  if (in.take("lo")) return lanewise([](u64 a, u64 b, u64 c) { return a * b + c; });
  if (in.take("wide")) {
    return lanewise([](T a, T b, u64 c) { return static_cast<u64>(a) * static_cast<u64>(b) + c; });
  }
  if (adds || !in.take("hi")) return nullptr;
  return lanewise([](T a, T b) { return static_cast<T>(doubled<T>{a} * b >> width<T>); });
}

/// A GPU gives some value for a division by zero. Here it is a fault.
template <class T>
T divisor(T value) {
  if (value == 0) throw fault("integer division by zero");
  return value;
}

/// Sums wrap, so they are done in 64 bits for every type: no one reads the bits above its own.
template <class T>
behaviour integer_operation(decoder& in) {
  const std::string& op = in.opcode();
  if (op == "mul" || op == "mad") return product<T>(in);
  if (op == "add") return lanewise([](u64 a, u64 b) { return a + b; });
  if (op == "sub") return lanewise([](u64 a, u64 b) { return a - b; });
  if (op == "neg") return lanewise([](u64 a) { return 0 - a; });
  if (op == "abs")
    return lanewise([](T a) { return static_cast<u64>(std::max<i128>(a, -i128{a})); });
  if (op == "div") return lanewise([](T a, T b) { return static_cast<T>(a / divisor(b)); });
  if (op == "rem") return lanewise([](T a, T b) { return static_cast<T>(a % divisor(b)); });
  if (op == "min") return lanewise([](T a, T b) { return std::min(a, b); });
  if (op == "max") return lanewise([](T a, T b) { return std::max(a, b); });
  return nullptr;
}

u64 low_bits(u32 count) { return count >= 64 ? ~u64{0} : (u64{1} << count) - 1; }

template <class T>
behaviour bit_operation(decoder& in) {
  using bits = std::make_unsigned_t<T>;
  const std::string& op = in.opcode();
  if (op == "shl") return lanewise([](u64 a, u32 n) { return n < width<T> ? a << n : 0; });
  if (op == "shr") {
    return lanewise(
        [](T a, u32 n) { return static_cast<T>(doubled<T>{a} >> std::min(n, width<T>)); });
  }
  if (op == "popc") return lanewise([](bits a) { return std::popcount(a); });
  if (op == "clz") return lanewise([](bits a) { return std::countl_zero(a); });
  if (op == "brev") {
    return lanewise([](bits a) {
      u64 reversed = 0;
      for (u32 bit = 0; bit < width<T>; ++bit) reversed = reversed << 1 | (a >> bit & 1);
      return reversed;
    });
  }
  if (op == "bfe") {
    return lanewise([](T a, u8 first, u8 count) {
      const u64 field =
          static_cast<u64>(doubled<T>{a} >> std::min<u32>(first, width<T>)) & low_bits(count);
      const bool negative =
          std::is_signed_v<T> && count > 0 && (field >> std::min(count - 1, 63)) != 0;
      return negative ? field | ~low_bits(count) : field;
    });
  }
  if (op == "bfi") {
    return lanewise([](u64 field, u64 into, u8 first, u8 count) {
      return first >= 64
                 ? into
                 : (into & ~(low_bits(count) << first)) | (field & low_bits(count)) << first;
    });
  }
  return nullptr;
}

/// These do not depend on the type.
behaviour logic(const std::string& op) {
  if (op == "and") return lanewise([](u64 a, u64 b) { return a & b; });
  if (op == "or") return lanewise([](u64 a, u64 b) { return a | b; });
  if (op == "xor") return lanewise([](u64 a, u64 b) { return a ^ b; });
  if (op == "not") return lanewise([](u64 a) { return ~a; });
  if (op == "selp") return lanewise([](u64 a, u64 b, bool first) { return first ? a : b; });
  if (op != "prmt") return nullptr;
  return lanewise([](u32 low, u32 high, u32 choices) {
    const u64 bytes = u64{high} << 32 | low;
    u32 picked = 0;
    for (u32 at = 0; at < 4; ++at, choices >>= 4) {
      const auto byte = static_cast<u8>(bytes >> 8 * (choices & 7));
      picked |= static_cast<u32>((choices & 8) != 0 ? (byte >> 7) * 0xFF : byte) << 8 * at;
    }
    return picked;
  });
}

/// The variant has a bit for each outcome that satisfies it: less, equal, greater, unordered.
template <class T>
behaviour comparison(decoder& in) {
  auto relation = in.take_one({"", "lt", "eq", "le", "gt", "ne", "ge", "num", "nan", "ltu", "equ",
                               "leu", "gtu", "neu", "geu"});
  if (!relation) relation = in.take_one({"", "lo", "", "ls", "hi", "", "hs"});
  if (!relation || in.operands()[0].parts.size() != 1) return nullptr;
  in.ignore({"ftz"});
  in.result.variant = *relation;
  return [](warp& w, const instruction& op, u32 lanes) {
    const instruction own = op;
    for_each_lane(lanes, [&](u32 lane) {
      const T a = w.get<T>(own.in[0], lane);
      const T b = w.get<T>(own.in[1], lane);
      const u32 outcome = u32{a < b} | u32{a == b} << 1 | u32{a > b} << 2;
      w.set(own.out[0], lane, (own.variant & (outcome == 0 ? 8 : outcome)) != 0);
    });
  };
}

}  // namespace

void decode_arithmetic(decoder& in) {
  const std::string type = in.take_type();
  in.result.run = with_type(type, [&]<class T>(T) -> behaviour {
    if (const behaviour found = logic(in.opcode())) return found;
    if constexpr (sizeof(T) == 1) {
      return nullptr;
    } else if (in.opcode() == "setp") {
      return comparison<T>(in);
    } else if constexpr (std::is_floating_point_v<T>) {
      return real_operation<T>(in);
    } else {
      const behaviour found = integer_operation<T>(in);
      return found != nullptr ? found : bit_operation<T>(in);
    }
  });
  if (in.result.run != nullptr) in.bind_operands();
}

}  // namespace ptx
