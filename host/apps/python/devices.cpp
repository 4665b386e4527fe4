/// Contexts, and arrays on devices.
#include "apps/python/bindings.hpp"

namespace admit::python {
namespace {

context open(const std::string& device, int index, int threads,
             std::optional<std::uintptr_t> stream) {
  if (device == "auto") return context::automatic(threads);
  if (device == "cpu") return context::cpu(threads);
  if (device == "reference") return context::reference();
  const cuda_options options{.device = index, .threads = threads};
  return stream ? context::cuda(std::bit_cast<cuda_stream>(*stream), options)
                : context::cuda_with_own_stream(options);
}

/// The elements that a device array spans, as bytes, and where among them its first one lies.
nb::tuple download(const context& on, const held_array& array) {
  std::int64_t first = 0;
  std::int64_t last = 0;
  std::vector<std::int64_t> strides;
  for (std::size_t axis = 0; axis < array.ndim(); ++axis) {
    strides.push_back(array.stride(axis) * static_cast<std::int64_t>(array.itemsize()));
    (strides.back() < 0 ? first : last) +=
        strides.back() * (static_cast<std::int64_t>(array.shape(axis)) - 1);
  }
  std::vector<std::uint8_t> bytes(array.size() == 0 ? 0 : last - first + array.itemsize());
  if (!bytes.empty())
    without_gil([&] {
      on.download(bytes.data(), static_cast<const char*>(array.data()) + first, bytes.size());
    });
  return nb::make_tuple(to_numpy(std::move(bytes)), array.size() == 0 ? 0 : -first, strides);
}

/// A dense copy on the device, as a DLPack capsule. It is complete when this returns.
nb::object upload(const context& on, int device,
                  const nb::ndarray<nb::ro, nb::c_contig, nb::device::cpu>& array) {
  auto* copy = new std::shared_ptr<void>(on.upload(array.data(), array.nbytes()));
  const nb::capsule owner(
      copy, [](void* held) noexcept { delete static_cast<std::shared_ptr<void>*>(held); });
  const std::vector<std::size_t> shape(array.shape_ptr(), array.shape_ptr() + array.ndim());
  return nb::cast(nb::ndarray<>(copy->get(), shape.size(), shape.data(), owner, nullptr,
                                array.dtype(), nb::device::cuda::value, device));
}

}  // namespace

void bind_devices(nb::module_& module) {
  nb::class_<context>(module, "Context")
      .def_prop_ro("backend", [](const context& on) { return to_string(on.backend()); })
      .def_prop_ro("stream",
                   [](const context& on) { return std::bit_cast<std::uintptr_t>(on.stream()); });
  module.def("open", open, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  nb::class_<held_array>(module, "Array")
      .def(nb::init<any_array>())
      .def_prop_ro("shape",
                   [](const held_array& copy) {
                     return std::vector(copy.shape_ptr(), copy.shape_ptr() + copy.ndim());
                   })
      .def_prop_ro("typestr", [](const held_array& copy) {
        return std::string_view("iuf?Bcb?").at(std::min<std::size_t>(copy.dtype().code, 7)) +
               std::to_string(copy.itemsize());
      });
  module.def("download", download);
  module.def("upload", upload);
  module.def("devices", [] {
    std::vector<std::pair<std::string, std::string>> list;
    for (const device_info& each : devices())
      list.emplace_back(std::string(to_string(each.backend)) +
                            (each.backend == backend::cuda ? ":" + std::to_string(each.index) : ""),
                        each.name);
    return list;
  });
}

}  // namespace admit::python
