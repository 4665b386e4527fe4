#include "cublas.hpp"

#include <cublas_v2.h>
#include <dlfcn.h>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "runtime.hpp"

/// Where the program defines this, it supplies cuBLAS's functions by name. The interpreter does.
extern "C" __attribute__((weak)) void* admit_cublas_stand_in(const char* name);

namespace admit::detail {
namespace {

struct cublas_library {
  /// The header overloads its name, so its type is written out.
  using gemm_function = cublasStatus_t(cublasHandle_t, cublasOperation_t, cublasOperation_t, int,
                                       int, int, const void*, const void*, cudaDataType, int,
                                       const void*, cudaDataType, int, const void*, void*,
                                       cudaDataType, int, cublasComputeType_t, cublasGemmAlgo_t);

  cublas_library() {
    const std::string file = message("libcublas.so.", CUBLAS_VER_MAJOR);
    void* library = nullptr;
    for (const std::string& folder : {std::string(), std::string(ADMIT_CUDA_LIBRARIES "/")}) {
      if (library == nullptr && admit_cublas_stand_in == nullptr)
        library = dlopen((folder + file).c_str(), RTLD_NOW | RTLD_LOCAL);
    }
    const auto find = [&]<class Function>(const char* name, Function*& function) {
      void* found = admit_cublas_stand_in != nullptr ? admit_cublas_stand_in(name) : nullptr;
      function = reinterpret_cast<Function*>(library != nullptr ? dlsym(library, name) : found);
      if (function == nullptr)
        throw device_error("on CUDA this method needs cuBLAS, but " + file + " cannot be loaded");
    };
    find("cublasCreate_v2", create);
    find("cublasDestroy_v2", destroy);
    find("cublasSetStream_v2", set_stream);
    find("cublasGemmEx", gemm);
  }

  decltype(&cublasCreate_v2) create = nullptr;
  decltype(&cublasDestroy_v2) destroy = nullptr;
  decltype(&cublasSetStream_v2) set_stream = nullptr;
  gemm_function* gemm = nullptr;
};

const cublas_library& cublas() {
  static const cublas_library library;
  return library;
}

void check_cublas(cublasStatus_t outcome, const char* action) {
  if (outcome == CUBLAS_STATUS_SUCCESS) return;
  const std::string text = message("cuBLAS failed in ", action, ", with the status ", outcome);
  if (outcome == CUBLAS_STATUS_ALLOC_FAILED) throw memory_error(text);
  throw device_error(text);
}

}  // namespace

bool has_cublas() {
  try {
    return cublas().create != nullptr;
  } catch (const device_error&) {
    return false;
  }
}

cublas_handle::cublas_handle(const executor& on) : on_(on) {
  const device_scope scope(on);
  cublasHandle_t handle = nullptr;
  check_cublas(cublas().create(&handle), "creating a handle");
  const cublasStatus_t outcome = cublas().set_stream(handle, on.stream());
  if (outcome != CUBLAS_STATUS_SUCCESS) cublas().destroy(handle);
  check_cublas(outcome, "choosing the stream");
  handle_ = handle;
}

cublas_handle::~cublas_handle() {
  try {
    const device_scope scope(on_);
    cublas().destroy(static_cast<cublasHandle_t>(handle_));
  } catch (const std::exception&) {
    return;  // The device is lost, and the handle with it.
  }
}

/// cuBLAS stores by columns, so it is asked for the transposed product. Half precision, unlike
/// TF32, has tensor cores on sm_75 too.
void cublas_handle::multiply(const matrix_product<float>& product) const {
  const device_scope scope(on_);
  const auto operation = [](const auto& m) { return m.transposed ? CUBLAS_OP_T : CUBLAS_OP_N; };
  const auto narrow = [](i64 size) {
    if (size > infinity<i32>) throw memory_error("a matrix is too large for cuBLAS");
    return static_cast<int>(size);
  };
  check_cublas(
      cublas().gemm(static_cast<cublasHandle_t>(handle_), operation(product.b),
                    operation(product.a), narrow(product.columns), narrow(product.rows),
                    narrow(product.depth), &product.alpha, product.b.data, CUDA_R_32F,
                    narrow(product.b.pitch), product.a.data, CUDA_R_32F, narrow(product.a.pitch),
                    &product.beta, product.out, CUDA_R_32F, narrow(product.columns),
                    product.approximate ? CUBLAS_COMPUTE_32F_FAST_16F : CUBLAS_COMPUTE_32F,
                    CUBLAS_GEMM_DEFAULT),
      "a matrix product");
}

}  // namespace admit::detail
