// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/model_file/hdf5_file.h"

#include <fcntl.h>
#include <hdf5.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <mutex>

namespace dtm::internal
{
  namespace
  {
    static_assert(std::is_same_v<hid_t, std::int64_t>);

    /** HDF5 is not thread-safe, and prints a stack trace on every error. */
    class QuietAccess
    {
    public:
      QuietAccess()
        : lock(mutex())
      {
        H5Eget_auto2(H5E_DEFAULT, &handler, &handler_data);
        H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
      }

      QuietAccess(const QuietAccess &) = delete;
      QuietAccess &
      operator=(const QuietAccess &) = delete;

      ~QuietAccess()
      {
        H5Eset_auto2(H5E_DEFAULT, handler, handler_data);
      }

    private:
      static std::mutex &
      mutex()
      {

        static std::mutex instance;
        return instance;
      }

      std::lock_guard<std::mutex> lock;
      H5E_auto2_t                 handler      = nullptr;
      void                       *handler_data = nullptr;
    };

    /** More than HDF5's own records take, for the file or for a dataset. */
    constexpr std::uintmax_t record_bytes = 8192;

    struct Handle
    {
      explicit Handle(const hid_t id)
        : id(id)
      {
      }

      Handle(const Handle &) = delete;
      Handle &
      operator=(const Handle &) = delete;

      ~Handle()
      {
        if (id >= 0)
          H5Idec_ref(id);
      }

      const hid_t id;
    };
  } // namespace

  Hdf5File::Hdf5File(const std::filesystem::path &path,
                     const Mode                   mode,
                     std::string                  what_)
    : path(path)
    , mode(mode)
    , what(std::move(what_))
  {
    const QuietAccess quiet;
    const Handle      access(H5Pcreate(H5P_FILE_ACCESS));
    // Files are replaced by renaming, so they need no lock.
    H5Pset_file_locking(access.id, false, true);
    if (mode == Mode::create)
      {
        // From this layout on, HDF5's own records carry checksums.
        H5Pset_libver_bounds(access.id, H5F_LIBVER_V110, H5F_LIBVER_V110);
        claim_space(record_bytes);
        file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id);
        expect(file >= 0, "it cannot be created");
        return;
      }

    std::error_code error;
    file_size = std::filesystem::file_size(path, error);
    require(!error && std::ifstream(path).good(),
            "Cannot read the ",
            what,
            ' ',
            path,
            ": ",
            error ? error.message() : "Permission denied",
            ". Check the path, or train first.");
    file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id);
    expect(file >= 0, "it is truncated, or not an HDF5 file");
  }

  Hdf5File::~Hdf5File()
  {
    const QuietAccess quiet;
    if (file >= 0)
      H5Fclose(file);
  }

  void
  Hdf5File::close()
  {
    const QuietAccess quiet;
    hsize_t           used = 0;
    expect(H5Fflush(file, H5F_SCOPE_LOCAL) >= 0 &&
             H5Fget_filesize(file, &used) >= 0 &&
             H5Fclose(std::exchange(file, -1)) >= 0,
           "it cannot be completed");
    std::filesystem::resize_file(
      path, std::min<std::uintmax_t>(used, std::filesystem::file_size(path)));
  }

  void
  Hdf5File::claim_space(const std::uintmax_t bytes)
  {
    file_size += bytes;
    // Passing this limit would raise a signal.
    rlimit limit{};
    getrlimit(RLIMIT_FSIZE, &limit);
    int error = EFBIG;
    if (file_size <= limit.rlim_cur)
      {
        const int descriptor =
          open(path.c_str(), O_CREAT | O_RDWR | O_CLOEXEC, 0666);
        error = descriptor < 0 ?
                  errno :
                  posix_fallocate(descriptor, 0, off_t(file_size));
        if (descriptor >= 0)
          ::close(descriptor);
      }
    // A file system that cannot claim space may still have it.
    expect(error == 0 || error == EOPNOTSUPP || error == EINVAL,
           std::generic_category().message(error));
  }

  void
  Hdf5File::fail(const std::string &fault) const
  {
    if (mode == Mode::create)
      throw ComputationError(concat("Cannot write the ",
                                    what,
                                    ' ',
                                    path,
                                    ": ",
                                    fault,
                                    ". Check the folder and the free space."));
    throw InputError(concat("The ",
                            what,
                            ' ',
                            path,
                            " is damaged: ",
                            fault,
                            ". Copy it again, or train again."));
  }

  std::int64_t
  Hdf5File::native(const Type type)
  {
    if (type == Type::real)
      return H5T_NATIVE_DOUBLE;
    return type == Type::index ? H5T_NATIVE_UINT : H5T_NATIVE_UCHAR;
  }

  bool
  Hdf5File::contains(const std::string &name) const
  {
    const QuietAccess quiet;
    const htri_t      exists = H5Lexists(file, name.c_str(), H5P_DEFAULT);
    expect(exists >= 0, "its table of contents is unreadable");
    return exists > 0;
  }

  void
  Hdf5File::write_array(const std::string &name,
                        const Type         type,
                        const std::size_t  rows,
                        const std::size_t  columns,
                        const void        *data)
  {
    create(name, type, {Index(rows), Index(columns)});
    transfer(
      name, type, {}, {Index(rows), Index(columns)}, const_cast<void *>(data));
  }

  void
  Hdf5File::create(const std::string &name, const Type type, const Extent &size)
  {
    const QuietAccess            quiet;
    const std::size_t            rows = size[0], columns = size[1];
    const std::array<hsize_t, 2> shape{rows, columns};
    const Handle space(H5Screate_simple(2, shape.data(), nullptr));
    const Handle links(H5Pcreate(H5P_LINK_CREATE));
    H5Pset_create_intermediate_group(links.id, 1);
    const Handle   layout(H5Pcreate(H5P_DATASET_CREATE));
    std::uintmax_t bytes = record_bytes;
    if (rows * columns > 0)
      {
        // Equal chunks of a few megabytes: the last one is stored whole too.
        const auto share = [](const std::size_t n, const std::size_t most) {
          return (n - 1) / ((n - 1) / most + 1) + 1;
        };
        constexpr std::size_t        most = 1U << 19U;
        const std::array<hsize_t, 2> chunk{
          share(rows, most / share(columns, most)), share(columns, most)};
        H5Pset_chunk(layout.id, 2, chunk.data());
        H5Pset_fletcher32(layout.id);
        // Each chunk has a checksum, and an entry in an index.
        constexpr std::uintmax_t chunk_overhead = 64;
        bytes +=
          ((rows - 1) / chunk[0] + 1) * ((columns - 1) / chunk[1] + 1) *
          (chunk[0] * chunk[1] * H5Tget_size(native(type)) + chunk_overhead);
      }
    claim_space(bytes);
    const Handle dataset(H5Dcreate2(file,
                                    name.c_str(),
                                    native(type),
                                    space.id,
                                    links.id,
                                    layout.id,
                                    H5P_DEFAULT));
    expect(dataset.id >= 0, name, " cannot be stored");
  }

  void
  Hdf5File::transfer(const std::string &name,
                     const Type         type,
                     const Extent      &first,
                     const Extent      &size,
                     void              *data) const
  {
    if (size[0] * size[1] == 0)
      return;
    const QuietAccess            quiet;
    const std::array<hsize_t, 2> start{hsize_t(first[0]), hsize_t(first[1])},
      count{hsize_t(size[0]), hsize_t(size[1])};
    // Without a cache, a write that fails does so now and not at closing.
    const Handle access(H5Pcreate(H5P_DATASET_ACCESS));
    H5Pset_chunk_cache(access.id, 0, 0, 1);
    const Handle dataset(H5Dopen2(file, name.c_str(), access.id));
    const Handle stored(H5Dget_space(dataset.id));
    const Handle memory(H5Screate_simple(2, count.data(), nullptr));
    H5Sselect_hyperslab(
      stored.id, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
    if (mode == Mode::create)
      expect(
        H5Dwrite(
          dataset.id, native(type), memory.id, stored.id, H5P_DEFAULT, data) >=
          0,
        name,
        " cannot be stored");
    else
      expect(
        H5Dread(
          dataset.id, native(type), memory.id, stored.id, H5P_DEFAULT, data) >=
          0,
        name,
        " fails its checksum");
  }

  Hdf5File::Extent
  Hdf5File::shape(const std::string &name) const
  {
    const QuietAccess quiet;
    const Handle      dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    expect(dataset.id >= 0, name, " is missing or unreadable");
    const Handle           space(H5Dget_space(dataset.id));
    std::array<hsize_t, 2> shape{};
    expect(H5Sget_simple_extent_ndims(space.id) == 2 &&
             H5Sget_simple_extent_dims(space.id, shape.data(), nullptr) == 2,
           name,
           " has a wrong shape");
    const Handle type(H5Dget_type(dataset.id));
    expect(std::max(shape[0], shape[1]) <= file_size &&
             double(shape[0]) * double(shape[1]) *
                 double(H5Tget_size(type.id)) <=
               double(file_size),
           name,
           " claims to be larger than the file");
    return {Index(shape[0]), Index(shape[1])};
  }

  void
  Hdf5File::read_array(
    const std::string                                     &name,
    const Type                                             type,
    const std::function<void *(std::size_t, std::size_t)> &allocate) const
  {
    const Extent size = shape(name);
    transfer(name, type, {}, size, allocate(size[0], size[1]));
  }

  void
  Hdf5File::write(const std::string &name, const Matrix &matrix)
  {
    write_array(name, Type::real, matrix.cols(), matrix.rows(), matrix.data());
  }

  void
  Hdf5File::read(const std::string &name, Matrix &matrix) const
  {
    read_array(
      name, Type::real, [&](const std::size_t rows, const std::size_t columns) {
        matrix.resize(Index(columns), Index(rows));
        return matrix.data();
      });
  }

  void
  Hdf5File::write(const std::string &name, const std::string &text)
  {
    write_array(name, Type::byte, 1, text.size(), text.data());
  }

  void
  Hdf5File::read(const std::string &name, std::string &text) const
  {
    read_array(
      name, Type::byte, [&](const std::size_t rows, const std::size_t columns) {
        text.resize(rows * columns);
        return text.data();
      });
  }
} // namespace dtm::internal
