// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/text.h"
#include "geometry/readers/raw_mesh.h"

#include <boost/algorithm/string.hpp>

#include <cstring>

namespace dtm::internal
{
  namespace
  {
    /** Lines of keywords, between arrays that are text or big-endian. */
    class VtkStream
    {
    public:
      explicit VtkStream(const std::string &bytes)
        : is_binary(boost::icontains(bytes.substr(0, 400), "\nBINARY"))
        , stream(is_binary ? bytes : decode_text(bytes))
        , size(bytes.size())
      {
        std::string line;
        std::getline(stream, line);
        require(
          line.find("vtk") != std::string::npos,
          "is truncated, or not in VTK's legacy format. Export it again.");
        std::getline(stream, line);
      }

      /** The next line's words, padded with empty ones. False at the end. */
      bool
      next(std::vector<std::string> &words)
      {
        skip_metadata();
        std::string line;
        std::getline(stream >> std::ws, line);
        boost::split(words,
                     boost::trim_copy(boost::to_upper_copy(line)),
                     boost::is_space(),
                     boost::token_compress_on);
        words.resize(5);
        return !line.empty();
      }

      bool
      comes(const char letter)
      {
        const auto place = stream.tellg();
        const bool found =
          (is_binary ? stream : stream >> std::ws).peek() == letter;
        stream.seekg(place);
        return found;
      }

      std::size_t
      count(const std::string &word) const
      {
        const auto number = parse_number(word);
        if (!number || !(*number >= 0 && *number <= double(size)))
          refuse_truncated("the count \"" + word.substr(0, 20) +
                           "\" does not fit the file");
        return std::size_t(*number);
      }

      /** As text, each has a line. In binary, each follows its length. */
      void
      skip_strings(const std::size_t n)
      {
        for (std::size_t i = 0; i < n && stream; ++i)
          if (is_binary)
            {
              // The two leading bits say how many bytes the length has.
              const auto  first  = std::uint8_t(stream.get());
              std::size_t length = first & 63U;
              for (unsigned int b = 1; b < 8U >> (first >> 6U); ++b)
                length = length << 8U | std::uint8_t(stream.get());
              stream.ignore(std::min(length, size));
            }
          else
            stream.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
      }

      std::vector<double>
      array(const std::size_t n, const std::string &type)
      {
        std::vector<double> values;
        for (std::string word; values.size() < n;)
          {
            const auto value =
              is_binary ? binary_number(type) :
                          (stream >> word ? parse_number(word) : std::nullopt);
            if (!value)
              refuse_truncated(concat(
                "an array ends after ", values.size(), " of ", n, " numbers"));
            values.push_back(*value);
          }
        return values;
      }

    private:
      /** ParaView puts such a block after an array. An empty line ends it. */
      void
      skip_metadata()
      {
        const auto  place = (stream >> std::ws).tellg();
        std::string line;
        if (!stream || stream.eof())
          return;
        if (std::getline(stream, line) &&
            boost::iequals(trim(line), "METADATA"))
          while (std::getline(stream, line) && !trim(line).empty())
            ;
        else
          stream.seekg(place);
      }

      std::optional<double>
      binary_number(const std::string &type)
      {
        const auto has = [&](const char *part) {
          return boost::contains(type, part);
        };
        const unsigned int width =
          has("DOUBLE") || has("64") || has("LONG") ?
            8 :
            (has("CHAR") || has("8") ? 1 : (has("SHORT") || has("16") ? 2 : 4));
        std::uint64_t bits = 0;
        for (unsigned int i = 0; i < width; ++i)
          bits = bits << 8U | std::uint8_t(stream.get());
        const auto as = [](auto value, const auto raw) {
          std::memcpy(&value, &raw, sizeof(value));
          return double(value);
        };
        if (!stream)
          return std::nullopt;
        if (has("FLOAT") || has("DOUBLE"))
          return width == 8 ? as(0., bits) : as(0.F, std::uint32_t(bits));
        return width == 4 ? double(std::int32_t(bits)) :
                            double(std::int64_t(bits));
      }

      bool               is_binary;
      std::istringstream stream;
      std::size_t        size;
    };

    std::size_t
    to_index(const double value)
    {
      if (!(value >= 0 && value < 4e9))
        refuse_truncated(concat(value, " is no index"));
      return std::size_t(value);
    }

    void
    read_vtk_cells(VtkStream               &stream,
                   std::vector<std::string> words,
                   RawMesh                 &mesh)
    {
      const std::size_t n    = stream.count(words[1]),
                        size = stream.count(words[2]);
      // From version 5 on, the cells' offsets have an array of their own.
      std::vector<double> offsets;
      const bool          has_offsets = stream.comes('O');
      if (has_offsets)
        {
          stream.next(words);
          offsets = stream.array(n, words[1]);
          stream.next(words);
        }
      const auto numbers = stream.array(size, has_offsets ? words[1] : "INT");

      for (std::size_t k = has_offsets ? 1 : 0, i = 0; k < n; ++k)
        {
          const std::size_t length =
            has_offsets ? to_index(offsets[k] - offsets[k - 1]) :
                          (i < size ? to_index(numbers[i++]) : size + 1);
          if (i + length > size)
            refuse_truncated(
              concat("cell ", k, " runs past the list of cells"));
          auto &nodes = mesh.elements.emplace_back().nodes;
          while (nodes.size() < length)
            nodes.push_back(to_index(numbers[i++]));
        }
    }

    void
    set_vtk_type(std::size_t type, RawMesh::Element &element)
    {
      // The dimension and the number of nodes.
      static const std::map<std::size_t, std::pair<unsigned int, unsigned int>>
        types{{1, {0, 1}},
              {3, {1, 2}},
              {21, {1, 3}},
              {5, {2, 3}},
              {22, {2, 6}},
              {8, {2, 4}},
              {9, {2, 4}},
              {23, {2, 8}},
              {28, {2, 9}},
              {10, {3, 4}},
              {24, {3, 10}},
              {11, {3, 8}},
              {12, {3, 8}},
              {25, {3, 20}},
              {29, {3, 27}},
              {13, {3, 6}},
              {14, {3, 5}}};
      // A polygon or a Lagrange cell of low order is one of those.
      static const std::map<std::pair<std::size_t, std::size_t>, std::size_t>
        equivalents{{{7, 3}, 5},
                    {{7, 4}, 9},
                    {{68, 2}, 3},
                    {{68, 3}, 21},
                    {{69, 3}, 5},
                    {{69, 6}, 22},
                    {{70, 4}, 9},
                    {{70, 9}, 28},
                    {{71, 4}, 10},
                    {{71, 10}, 24},
                    {{72, 8}, 12}};
      if (const auto same = equivalents.find({type, element.nodes.size()});
          same != equivalents.end())
        type = same->second;
      require(
        types.count(type) > 0 && types.at(type).second == element.nodes.size(),
        "has a cell of VTK type ",
        type,
        " with ",
        element.nodes.size(),
        " nodes. Use triangles, quadrilaterals, tetrahedra or hexahedra.");
      element.dim = types.at(type).first;
      for (std::size_t i = 2;
           (type == 8 || type == 11) && i < element.nodes.size();
           i += 4)
        std::swap(element.nodes[i], element.nodes[i + 1]);
    }
  } // namespace

  RawMesh
  parse_vtk(const std::string &bytes)
  {
    RawMesh     mesh;
    VtkStream   stream(bytes);
    bool        has_types = false, is_cell_data = false, awaits_array = false;
    bool        is_in_field = false;
    std::size_t n_tuples    = 0;
    const auto  read_data   = [&](const std::string &name,
                               const std::size_t  n,
                               const std::string &type) {
      awaits_array = is_in_field = false;
      if (boost::ends_with(type, "STRING"))
        return stream.skip_strings(n);
      const auto values = stream.array(n, type);
      if (is_cell_data && n == mesh.elements.size() &&
          (name == "MATERIALID" || name == "GMSH:PHYSICAL" ||
           name == "CELLENTITYIDS"))
        for (std::size_t k = 0; k < n; ++k)
          mesh.elements[k].tag = to_index(std::max(values[k], 0.));
    };

    for (std::vector<std::string> words, unused; stream.next(words);)
      if (words[0] == "DATASET")
        require(words[1] == "UNSTRUCTURED_GRID",
                words[1] == "POLYDATA" ?
                  "is a surface in 3D" :
                  "is truncated, or no unstructured grid",
                ". Export the cells as an UNSTRUCTURED_GRID.");
      else if (words[0] == "POINTS")
        {
          const auto x = stream.array(3 * stream.count(words[1]), words[2]);
          for (std::size_t i = 0; 3 * i < x.size(); ++i)
            mesh.nodes[i] = {x[3 * i], x[3 * i + 1], x[3 * i + 2]};
        }
      else if (words[0] == "CELLS")
        read_vtk_cells(stream, words, mesh);
      else if (words[0] == "CELL_TYPES")
        {
          const auto types = stream.array(mesh.elements.size(), "INT");
          for (std::size_t k = 0; k < types.size(); ++k)
            set_vtk_type(to_index(types[k]), mesh.elements[k]);
          has_types = true;
        }
      else if (boost::starts_with("CELL_DATA", words[0]) ||
               words[0] == "POINT_DATA")
        {
          awaits_array = is_cell_data = words[0] == "CELL_DATA";
          n_tuples                    = stream.count(words[1]);
        }
      else if (words[0] == "FIELD")
        is_in_field = words[2] != "0";
      else if (words[0] == "SCALARS")
        {
          stream.next(unused);
          read_data(words[1],
                    n_tuples * (words[3].empty() ? 1 : stream.count(words[3])),
                    words[2]);
        }
      else if (words[0] == "VECTORS" || words[0] == "NORMALS" ||
               words[0] == "TENSORS")
        read_data("", n_tuples * (words[0] == "TENSORS" ? 9 : 3), words[2]);
      else if (!parse_number(words[0]) && parse_number(words[1]) &&
               parse_number(words[2]) && !words[3].empty())
        read_data(
          words[0], stream.count(words[1]) * stream.count(words[2]), words[3]);

    if (!has_types || is_in_field ||
        (awaits_array && n_tuples != mesh.elements.size()))
      refuse_truncated("it ends before its CELL_TYPES or within its CELL_DATA");
    if (awaits_array)
      mesh.warnings.emplace_back(
        "has no array in its CELL_DATA. It may be truncated.");
    return mesh;
  }
} // namespace dtm::internal
