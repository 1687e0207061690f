// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/abaqus/abaqus_model.h"

#include "base/text/text.h"

#include <boost/algorithm/string.hpp>

#include <regex>

namespace dtm::internal::abaqus
{
  namespace
  {
    /** What would change the mesh, if it were read. */
    void
    refuse_unread(const Block &block)
    {
      static const std::map<std::string, const char *> spellings{
        {"NGEN", "NGEN"},
        {"NFILL", "NFILL"},
        {"NCOPY", "NCOPY"},
        {"NMAP", "NMAP"},
        {"ELGEN", "ELGEN"},
        {"ELCOPY", "ELCOPY"},
        {"IMPORT", "IMPORT"},
        {"IMPERFECTION", "IMPERFECTION"},
        {"ADJUST", "ADJUST"},
        {"PARAMETERSHAPEVARIATION", "PARAMETER SHAPE VARIATION"},
        {"SYMMETRICMODELGENERATION", "SYMMETRIC MODEL GENERATION"},
        {"MODELCHANGE", "MODEL CHANGE"}};
      if (const auto found = spellings.find(block.keyword);
          found != spellings.end() && !block.says("TYPE", "CONTACTPAIR"))
        throw InputError(
          concat("uses *",
                 found->second,
                 ", which changes the mesh and is not read. Export it with "
                 "every node and element written out."));

      require((block.keyword != "SYSTEM" || block.lines.empty()) &&
                (block.keyword != "NODE" || !block.has("SYSTEM") ||
                 block.says("SYSTEM", "R")),
              "gives nodes in a coordinate system of its own, by ",
              block.keyword == "NODE" ? "*NODE, SYSTEM" : "*SYSTEM",
              ". Export it with global Cartesian ones.");
    }

    struct ElementType
    {
      unsigned int dim;
      std::size_t  n_nodes;
    };

    /** None for springs, masses and their like, which fill no space. */
    std::optional<ElementType>
    element_type(const std::string &name)
    {
      static const std::regex between_nodes(
        "(SPRING|DASHPOT|MASS|ROTARYI|HEATCAP|CONN[23]D|DCOUP[23]D|D?GAP|JOINT|"
        "R2D|RAX|RB[23]D)[A-Z0-9]*");
      static const std::regex with_shape(
        "((?:D|A|DC|EM)?C3D|F3D|SC|CSS)([0-9]{1,2})[A-Z0-9]*|"
        "((?:D|A|DC|EM)C2D|C2D|CPS|CPEG?|(?:D|DC|A)?CAX|CGAX|(?:SF)?M3D|R3D|D?"
        "S|STRI)([0-9]{1,2})[A-Z0-9]*|"
        "(T[23]D|DC1D|B[23])([0-9])[A-Z0-9]*");
      if (std::regex_match(name, between_nodes))
        return std::nullopt;
      std::smatch match;
      require(
        std::regex_match(name, match, with_shape),
        "has elements of type \"",
        name,
        "\". Use continuum or plane shell elements, such as C3D8 or CPS4.");
      if (match[1].matched)
        return {{3, std::stoul(match[2])}};
      if (match[3].matched)
        return {{2, match[4] == "65" ? 6 : std::stoul(match[4])}};
      return {
        {1, name[0] == 'B' ? (match[6] == "2" ? 3 : 2) : std::stoul(match[6])}};
    }

    std::vector<std::size_t>
    in_vtk_order(std::vector<std::size_t> n, const unsigned int dim)
    {
      if (dim == 1 && n.size() == 3)
        std::swap(n[1], n[2]);
      if (dim == 3 && n.size() == 27)
        {
          const std::array centres{
            n[26], n[24], n[23], n[25], n[21], n[22], n[20]};
          std::copy(centres.begin(), centres.end(), n.begin() + 20);
        }
      return n;
    }

    Set &
    set_named(Sets &sets, const std::string &name)
    {
      return sets.try_emplace(upper(name), Set{name, {}, {}}).first->second;
    }

    void
    read_nodes(const Block &block, Scope &scope)
    {
      Set *const set = block.has("NSET") ?
                         &set_named(scope.node_sets, block.option("NSET")) :
                         nullptr;
      for (const std::string_view line : block.lines)
        if (const auto fields = fields_of(line); !fields.empty())
          {
            dealii::Point<3> x;
            for (unsigned int d = 0; d < 3 && d + 1 < fields.size(); ++d)
              x[d] = real_in(fields[d + 1]);
            const auto node =
              scope.nodes.emplace(number_in(fields[0]), x).first;
            require(node->second == x,
                    "defines node ",
                    fields[0],
                    " twice, at different places. Give each its own number.");
            if (set != nullptr)
              set->numbers.push_back(node->first);
          }
    }

    void
    read_elements(const Block &block, const ElementType &type, Scope &scope)
    {
      Set *const set = block.has("ELSET") ?
                         &set_named(scope.element_sets, block.option("ELSET")) :
                         nullptr;
      // A long element goes on in the next line.
      std::vector<std::size_t> numbers;
      for (const std::string_view line : block.lines)
        {
          for (const std::string &field : fields_of(line))
            if (!field.empty())
              numbers.push_back(number_in(field));
          if (numbers.size() == type.n_nodes + 1)
            {
              scope.elements.push_back(
                {numbers[0],
                 {type.dim,
                  in_vtk_order({numbers.begin() + 1, numbers.end()}, type.dim),
                  0}});
              if (set != nullptr)
                {
                  set->numbers.push_back(numbers[0]);
                  set->is_a_block = true;
                }
              numbers.clear();
            }
        }
      if (!numbers.empty())
        refuse_truncated(concat(
          "element ", numbers[0], " does not have ", type.n_nodes, " nodes"));
    }

    /** An instance is moved first, and then turned about the line from a to b.
     */
    void
    place(const Block &instance, Scope &scope)
    {
      for (const std::string_view line : instance.lines)
        {
          auto       fields = fields_of(line);
          const bool turns  = fields.size() > 3;
          fields.resize(7);
          dealii::Point<3> a, b;
          for (unsigned int d = 0; d < 3; ++d)
            {
              a[d] = real_in(fields[d]);
              b[d] = real_in(fields[3 + d]);
            }
          const double angle = real_in(fields[6]) * dealii::numbers::PI / 180;
          require(angle == 0 || a != b,
                  "turns the instance ",
                  scope.name,
                  " about an axis of no length. Give two points.");

          const auto axis =
            angle == 0 ? dealii::Tensor<1, 3>() : (b - a) / a.distance(b);
          for (auto &[number, x] : scope.nodes)
            {
              const auto across = cross_product_3d(axis, x - a);
              x += turns ?
                     std::sin(angle) * across +
                       (1 - std::cos(angle)) * cross_product_3d(axis, across) :
                     dealii::Tensor<1, 3>(a);
            }
        }
    }

    class ModelReader
    {
    public:
      void
      read(const Block &block)
      {
        refuse_unread(block);
        const std::string &keyword = block.keyword;
        if (keyword == "PART" || keyword == "INSTANCE")
          open(block);
        else if (keyword == "ENDPART" || keyword == "ENDINSTANCE")
          close();
        else if (keyword == "ASSEMBLY" || keyword == "ENDASSEMBLY")
          is_in_assembly = keyword == "ASSEMBLY";
        else if (keyword == "NODE")
          read_nodes(block, scope());
        else if (keyword == "ELEMENT")
          add_elements(block);
        else if (keyword == "NSET")
          set_named(scope().node_sets, block.option("NSET"))
            .blocks.push_back(&block);
        else if (keyword == "ELSET")
          set_named(scope().element_sets, block.option("ELSET"))
            .blocks.push_back(&block);
        else if (keyword == "SURFACE")
          scope().surfaces.push_back(&block);
        else if (keyword == "TIE")
          scope().ties.push_back(&block);
      }

      Model
      finish()
      {
        if (opening != nullptr || is_in_assembly)
          refuse_truncated("a *PART, *INSTANCE or *ASSEMBLY has no end");
        // Without an assembly, each part stands where it is.
        if (model.scopes.size() == 1)
          for (auto &entry : parts)
            model.scopes.push_back(std::move(entry.second));
        if (!passed_over.empty())
          model.warnings.push_back(
            concat("has elements of type ",
                   join({passed_over.begin(), passed_over.end()}),
                   ". They fill no space, and are left out."));
        if (is_axisymmetric)
          model.warnings.emplace_back(
            "has axisymmetric elements, which are taken as plane ones.");
        return std::move(model);
      }

    private:
      Scope &
      scope()
      {
        return opening != nullptr ? inner : model.scopes.front();
      }

      void
      open(const Block &block)
      {
        if (opening != nullptr)
          refuse_truncated("a *PART or *INSTANCE has no end");
        opening = &block;
        inner   = {};
        if (block.keyword == "INSTANCE")
          {
            const auto part = parts.find(upper(block.option("PART")));
            require(part != parts.end(),
                    "has the *INSTANCE ",
                    block.option("NAME"),
                    " of the part \"",
                    block.option("PART"),
                    "\", which it does not define. Export it with its parts.");
            inner = part->second;
            n_copies += inner.nodes.size() + inner.elements.size();
            require(n_copies < 100000000,
                    "has instances with over 100 million nodes and elements. "
                    "Use fewer.");
          }
        inner.name = block.option("NAME");
        inner.part =
          upper(block.has("PART") ? block.option("PART") : inner.name);
      }

      void
      close()
      {
        if (opening == nullptr)
          refuse_truncated("a *PART or *INSTANCE has an end but no beginning");
        if (opening->keyword == "PART")
          parts[upper(opening->option("NAME"))] = std::move(inner);
        else
          {
            place(*opening, inner);
            model.scopes.push_back(std::move(inner));
          }
        opening = nullptr;
      }

      void
      add_elements(const Block &block)
      {
        const std::string name = upper(block.option("TYPE")).substr(0, 20);
        if (block.lines.empty())
          refuse_truncated("an *ELEMENT line has no elements after it");
        is_axisymmetric = is_axisymmetric || boost::contains(name, "AX");
        if (const auto type = element_type(name))
          return read_elements(block, *type, scope());
        passed_over.insert(name);
        if (block.has("ELSET"))
          set_named(scope().element_sets, block.option("ELSET"));
      }

      Model model{{Scope{"Assembly", {}, {}, {}, {}, {}, {}, {}}}, {}};
      std::map<std::string, Scope> parts;

      /** The part or the instance that is being read, and its first line. */
      Scope        inner;
      const Block *opening = nullptr;

      std::set<std::string> passed_over;
      std::size_t           n_copies        = 0;
      bool                  is_in_assembly  = false;
      bool                  is_axisymmetric = false;
    };
  } // namespace

  Model
  read_model(const Deck &deck)
  {
    ModelReader reader;
    for (const Block &block : deck.blocks)
      reader.read(block);
    return reader.finish();
  }
} // namespace dtm::internal::abaqus
