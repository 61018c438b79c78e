#include "monitors/fields_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <hdf5.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <mutex>
#include <utility>

#include "colonnade/errors.hpp"
#include "core/draft.hpp"

namespace colonnade {
namespace {

constexpr int fields_format_version = 1;
/// Room for the headers of groups and attributes, which HDF5 writes only when it closes the file.
constexpr off_t header_room = off_t{1} << 20;

/// Holds the library for one call. HDF5 may be built without its own lock, and by default prints its errors.
class LibraryLock {
 public:
  LibraryLock() {
    // After a close that failed, HDF5 1.10 crashes in its exit handler. Our files need no such handler.
    [[maybe_unused]] static const herr_t first_user = H5dont_atexit();
    if (H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_) < 0) return;
    silenced_ = H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr) >= 0;
  }
  ~LibraryLock() {
    if (silenced_) H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_);
  }

 private:
  static inline std::recursive_mutex shared_mutex;
  std::scoped_lock<std::recursive_mutex> lock_{shared_mutex};
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
  bool silenced_ = false;
};

/// An identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

}  // namespace

struct FieldsFile::State {
  std::filesystem::path path, temporary;
  int descriptor = -1;
  hid_t file = H5I_INVALID_HID;

  ~State() {
    const LibraryLock lock;
    if (file >= 0) H5Fclose(file);
    if (descriptor >= 0) close(descriptor);
    std::error_code ignored;
    std::filesystem::remove(temporary, ignored);
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw RunError(fmt::format("could not write {}: {}", path.string(), cause));
  }

  void check(hid_t status) const {
    if (status >= 0) return;
    std::string cause = "HDF5 gave no reason";
    const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
      if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
      return 0;
    };
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
    fail(cause);
  }

  Handle own(hid_t id) const {
    check(id);
    return Handle(id);
  }

  /// HDF5 cannot close a file once a write has failed. So the space is taken beforehand.
  void reserve(off_t bytes) const {
    hsize_t size = 0;
    if (file >= 0) check(H5Fget_filesize(file, &size));
    const off_t wanted = static_cast<off_t>(size) + bytes + header_room;
    if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && static_cast<rlim_t>(wanted) > limit.rlim_cur)
      fail(fmt::format("it would pass this process's limit of {} bytes for a file", limit.rlim_cur));
    if (fallocate(descriptor, FALLOC_FL_KEEP_SIZE, 0, wanted) != 0 && errno != EOPNOTSUPP)
      fail(std::strerror(errno));
  }

  /// The compound that h5py reads as a complex number of single precision.
  Handle complex_type(hid_t part) const {
    Handle type = own(H5Tcreate(H5T_COMPOUND, 2 * sizeof(float)));
    check(H5Tinsert(type, "r", 0, part));
    check(H5Tinsert(type, "i", sizeof(float), part));
    return type;
  }

  /// Creation properties without time stamps, so that equal runs give equal files.
  Handle timeless(hid_t kind) const {
    Handle properties = own(H5Pcreate(kind));
    check(H5Pset_obj_track_times(properties, false));
    return properties;
  }

  /// Access properties without HDF5's lock, which fails on many cluster file systems. No reader knows the
  /// file until it is whole and renamed.
  Handle lockless() const {
    Handle properties = own(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
    check(H5Pset_file_locking(properties, false, true));
#endif
    return properties;
  }

  Handle dataset(const std::string& name, hid_t type, const std::vector<Index>& shape) const {
    off_t bytes = sizeof(double);
    for (Index extent : shape) bytes *= extent;
    reserve(bytes);
    const Handle properties = timeless(H5P_DATASET_CREATE);
    check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
    const std::vector<hsize_t> extents(shape.begin(), shape.end());
    const Handle space = own(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
    return own(H5Dcreate2(file, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
  }

  void attribute(const std::string& owner, const std::string& name, hid_t type, const void* value) const {
    Handle made = own(H5Acreate_by_name(file, owner.c_str(), name.c_str(), type, own(H5Screate(H5S_SCALAR)),
                                        H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(made, type, value));
    check(H5Aclose(made.release()));
  }
};

FieldsFile::FieldsFile(const std::filesystem::path& path, const std::string& unit)
    : unit(unit), state_(std::make_unique<State>()) {
  const LibraryLock lock;
  State& state = *state_;
  state.path = path;
  state.temporary = draft_of(path);
  // What a killed run left behind goes first, so that no link is followed out of the folder.
  std::error_code ignored;
  std::filesystem::remove(state.temporary, ignored);
  state.descriptor = open(state.temporary.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (state.descriptor < 0) state.fail(std::strerror(errno));
  state.reserve(0);
  // These outlive the check, since every call of HDF5, even one that frees a handle, erases the last error.
  const Handle creation = state.timeless(H5P_FILE_CREATE), access = state.lockless();
  const hid_t file = H5Fcreate(state.temporary.c_str(), H5F_ACC_TRUNC, creation, access);
  state.check(file);
  state.file = file;
  state.reserve(0);
  set_attribute("/", "format", "colonnade-fields");
  state.attribute("/", "version", H5T_NATIVE_INT, &fields_format_version);
  set_attribute("/", "unit", unit);
}

FieldsFile::~FieldsFile() = default;

void FieldsFile::commit() {
  const LibraryLock lock;
  State& state = *state_;
  state.check(H5Fclose(std::exchange(state.file, H5I_INVALID_HID)));
  // Truncating to the file's own size gives back what was reserved beyond it.
  const off_t size = lseek(state.descriptor, 0, SEEK_END);
  if (size < 0 || ftruncate(state.descriptor, size) != 0 || fsync(state.descriptor) != 0 ||
      std::rename(state.temporary.c_str(), state.path.c_str()) != 0)
    state.fail(std::strerror(errno));
}

void FieldsFile::add_group(const std::string& path) {
  const LibraryLock lock;
  const State& state = *state_;
  state.reserve(0);
  for (std::size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string group = path.substr(0, end);
    const htri_t exists = H5Lexists(state.file, group.c_str(), H5P_DEFAULT);
    state.check(exists);
    if (exists == 0)
      state.own(
          H5Gcreate2(state.file, group.c_str(), H5P_DEFAULT, state.timeless(H5P_GROUP_CREATE), H5P_DEFAULT));
  }
}

void FieldsFile::set_attribute(const std::string& path, const std::string& name, const std::string& text) {
  const LibraryLock lock;
  const Handle type = state_->own(H5Tcopy(H5T_C_S1));
  state_->check(H5Tset_size(type, H5T_VARIABLE));
  state_->check(H5Tset_cset(type, H5T_CSET_UTF8));
  const char* characters = text.c_str();
  state_->attribute(path, name, type, &characters);
}

void FieldsFile::set_attribute(const std::string& path, const std::string& name, double value) {
  const LibraryLock lock;
  state_->attribute(path, name, H5T_NATIVE_DOUBLE, &value);
}

void FieldsFile::add_reals(const std::string& path, const std::vector<Index>& shape,
                           std::span<const double> values, const std::string& unit) {
  const LibraryLock lock;
  Handle dataset = state_->dataset(path, H5T_IEEE_F64LE, shape);
  state_->check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  state_->check(H5Dclose(dataset.release()));
  set_attribute(path, "unit", unit);
}

void FieldsFile::add_complex(const std::string& path, const std::vector<Index>& shape) {
  const LibraryLock lock;
  Handle dataset = state_->dataset(path, state_->complex_type(H5T_IEEE_F32LE), shape);
  state_->check(H5Dclose(dataset.release()));
}

void FieldsFile::write(const std::string& path, Index first, std::span<const Complex> values) {
  const LibraryLock lock;
  const State& state = *state_;
  const std::vector<std::complex<float>> rounded(values.begin(), values.end());
  Handle dataset = state.own(H5Dopen2(state.file, path.c_str(), H5P_DEFAULT));
  const Handle block = state.own(H5Dget_space(dataset));
  std::array<hsize_t, 2> whole{};
  const int rank = H5Sget_simple_extent_dims(block, whole.data(), nullptr);
  state.check(rank);
  // An array of one dimension is a single row, and takes only the second of each pair.
  const hsize_t columns = whole[rank - 1], begin = first, count = values.size();
  const std::array start{begin / columns, begin % columns},
      shape{(count + columns - 1) / columns, std::min(count, columns)};
  state.check(
      H5Sselect_hyperslab(block, H5S_SELECT_SET, &start[2 - rank], nullptr, &shape[2 - rank], nullptr));
  state.check(H5Dwrite(dataset, state.complex_type(H5T_NATIVE_FLOAT),
                       state.own(H5Screate_simple(rank, &shape[2 - rank], nullptr)), block, H5P_DEFAULT,
                       rounded.data()));
  state.check(H5Dclose(dataset.release()));
}

}  // namespace colonnade
