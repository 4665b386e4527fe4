/// Exceptions report misuse and failure. Infeasibility and limits are statuses instead.
#pragma once

#include <stdexcept>
#include <string>

#include "admit/export.hpp"

namespace admit {

/// The base of every exception that the library throws. `what()` is one line.
class ADMIT_API error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A bad argument or file. The message names the place and the cause.
class ADMIT_API input_error : public error {
 public:
  using error::error;
};

/// A stored file that is no longer what was written.
class ADMIT_API integrity_error : public input_error {
 public:
  using input_error::input_error;
};

/// The job does not fit in the memory of the host or the device, or in the caller's limit.
class ADMIT_API memory_error : public error {
 public:
  using error::error;
};

/// A result failed the library's own final check, and was withheld. Please report it as a bug.
class ADMIT_API internal_error : public error {
 public:
  explicit internal_error(const std::string& cause) : error("internal fault: " + cause) {}
};

/// There is no such device, or a CUDA call failed.
class ADMIT_API device_error : public error {
 public:
  using error::error;
};

}  // namespace admit
