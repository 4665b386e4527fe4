#pragma once

/// Marks the symbols that a shared build exports; all others are hidden.
#define ADMIT_API __attribute__((visibility("default")))
