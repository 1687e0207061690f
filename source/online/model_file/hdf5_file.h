// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>

#include "algebra/dense.h"

#include <cstdint>
#include <filesystem>

namespace dtm::internal
{
  /**
   * Two-dimensional arrays in an HDF5 file, all under checksums, which
   * deal.II's wrapper does not offer. Reading throws an InputError for any
   * fault, and never allocates more than the file's size.
   */
  class Hdf5File
  {
  public:
    enum class Mode
    {
      read,
      create
    };

    /** @p what names the kind of file in messages. */
    Hdf5File(const std::filesystem::path &path, Mode mode, std::string what);
    Hdf5File(const Hdf5File &) = delete;
    Hdf5File &
    operator=(const Hdf5File &) = delete;
    ~Hdf5File();

    /** Reports a failure to write, which the destructor cannot. */
    void
    close();

    bool
    contains(const std::string &name) const;

    /** A matrix's columns are the dataset's rows. */
    void
    write(const std::string &name, const Matrix &matrix);

    void
    read(const std::string &name, Matrix &matrix) const;

    void
    write(const std::string &name, const std::string &text);

    void
    read(const std::string &name, std::string &text) const;

    /** Each entry is a row. It is a `double`, or made of `unsigned int`s. */
    template <typename T>
    void
    write(const std::string &name, const std::vector<T> &entries)
    {
      write_array(
        name, type_of<T>(), entries.size(), width_of<T>(), entries.data());
    }

    template <typename T>
    void
    read(const std::string &name, std::vector<T> &entries) const
    {
      read_array(name,
                 type_of<T>(),
                 [&](const std::size_t rows, const std::size_t columns) {
                   expect(columns == width_of<T>(), name, " has a wrong shape");
                   entries.resize(rows);
                   return entries.data();
                 });
    }

    /** Rows and columns. */
    using Extent = std::array<Index, 2>;

    Extent
    shape(const std::string &name) const;

    /** A dataset whose entries come later, a block at a time. */
    template <typename T>
    void
    reserve(const std::string &name, const Extent &size)
    {
      create(name, type_of<T>(), size);
    }

    template <typename T>
    void
    write_block(const std::string &name,
                const Extent      &first,
                const Extent      &size,
                const T           *data)
    {
      transfer(name, type_of<T>(), first, size, const_cast<T *>(data));
    }

    template <typename T>
    void
    read_block(const std::string &name,
               const Extent      &first,
               const Extent      &size,
               T                 *data) const
    {
      transfer(name, type_of<T>(), first, size, data);
    }

    /** Throws the error for a damaged file unless the condition holds. */
    template <typename... Parts>
    void
    expect(const bool condition, const Parts &...fault) const
    {
      if (!condition)
        fail(concat(fault...));
    }

  private:
    enum class Type
    {
      byte,
      index,
      real
    };

    template <typename T>
    static constexpr Type
    type_of()
    {
      static_assert(std::is_same_v<T, double> ||
                    (std::has_unique_object_representations_v<T> &&
                     alignof(T) == alignof(unsigned int)));
      return std::is_same_v<T, double> ? Type::real : Type::index;
    }

    template <typename T>
    static constexpr std::size_t
    width_of()
    {
      return sizeof(T) / (type_of<T>() == Type::real ? sizeof(double) :
                                                       sizeof(unsigned int));
    }

    static std::int64_t
    native(Type type);

    [[noreturn]] void
    fail(const std::string &fault) const;

    /**
     * HDF5 cannot close a file after a write that failed, and then crashes at
     * exit. So the space is claimed from the disk before HDF5 writes to it.
     */
    void
    claim_space(std::uintmax_t bytes);

    void
    create(const std::string &name, Type type, const Extent &size);

    /** Reads or writes, as the file's mode says. */
    void
    transfer(const std::string &name,
             Type               type,
             const Extent      &first,
             const Extent      &size,
             void              *data) const;

    void
    write_array(const std::string &name,
                Type               type,
                std::size_t        rows,
                std::size_t        columns,
                const void        *data);

    /** @p allocate gets the shape, and returns where the entries go. */
    void
    read_array(
      const std::string                                     &name,
      Type                                                   type,
      const std::function<void *(std::size_t, std::size_t)> &allocate) const;

    std::filesystem::path path;
    Mode                  mode;
    std::string           what;

    /** Of a file that is written, the space that is claimed so far. */
    std::uintmax_t file_size = 0;
    std::int64_t   file      = -1;
  };
} // namespace dtm::internal
