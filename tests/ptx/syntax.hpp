/// PTX text, split into declarations and statements but not yet understood.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "ptx/fault.hpp"

namespace ptx {

/// One name or number; several for `{a, b}` and `a|b`; a base and an offset for `[a+4]`.
struct operand {
  std::vector<std::string> parts{};
  i64 offset = 0;
  bool negated = false;
};

struct statement {
  std::string text{};                ///< For messages.
  operand guard{};                   ///< Without parts if there is none.
  std::vector<std::string> words{};  ///< The opcode, then its modifiers.
  std::vector<operand> operands{};
};

/// The variables of one state space, laid out one after the other.
struct frame {
  struct variable {
    std::string name;
    u32 offset;
    u32 size;
  };
  std::vector<variable> variables{};
  u32 size = 0;
};

/// Registers and labels of inner scopes carry a suffix that makes them unique.
struct kernel_syntax {
  frame parameters{};
  frame shared{};  ///< Its size is where dynamic shared memory begins.
  frame local{};
  u32 most_threads = 1024;
  std::map<std::string, u32> labels{};
  std::vector<statement> statements{};
};

kernel_syntax parse_kernel(std::string_view module, const std::string& name);

}  // namespace ptx
