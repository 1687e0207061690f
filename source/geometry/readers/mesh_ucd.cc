// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/text.h"
#include "geometry/readers/raw_mesh.h"

namespace dtm::internal
{
  RawMesh
  parse_ucd(const std::string &text)
  {
    std::istringstream stream(text);
    stream.imbue(std::locale::classic());
    while ((stream >> std::ws).peek() == '#')
      stream.ignore(std::numeric_limits<std::streamsize>::max(), '\n');

    std::size_t n_nodes = 0, n_elements = 0, number = 0;
    if (!(stream >> n_nodes >> n_elements >> number >> number >> number))
      refuse_truncated("it does not begin with UCD's five counts");

    RawMesh mesh;
    for (std::size_t i = 0; i < n_nodes; ++i)
      if (dealii::Point<3> x;
          !(stream >> number >> x) || !mesh.nodes.emplace(number, x).second)
        refuse_truncated(
          concat("node ", i + 1, " of ", n_nodes, " is missing or repeated"));

    // The dimension and the number of nodes.
    const std::map<std::string, std::pair<unsigned int, unsigned int>> types{
      {"pt", {0, 1}},
      {"line", {1, 2}},
      {"tri", {2, 3}},
      {"quad", {2, 4}},
      {"tet", {3, 4}},
      {"pyr", {3, 5}},
      {"prism", {3, 6}},
      {"hex", {3, 8}}};
    for (std::size_t k = 0; k < n_elements; ++k)
      {
        long        tag = 0;
        std::string name;
        stream >> number >> tag >> name;
        const auto type = types.find(name);
        if (type != types.end())
          {
            // deal.II writes -1 for a face that is not on the boundary.
            mesh.elements.push_back(
              {type->second.first,
               std::vector<std::size_t>(type->second.second),
               unsigned(std::max(tag, 0L))});
            for (std::size_t &node : mesh.elements.back().nodes)
              stream >> node;
          }
        if (!stream || type == types.end())
          refuse_truncated(concat("element ",
                                  k + 1,
                                  " of ",
                                  n_elements,
                                  " is incomplete, or of an unknown type"));
      }
    return mesh;
  }
} // namespace dtm::internal
