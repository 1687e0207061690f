// SPDX-License-Identifier: LGPL-2.1-or-later

#include "entries.h"

#include <regex>

namespace solids
{
  using dtm::Claims;

  void
  declare_entries(dtm::Settings &settings)
  {
    using namespace dealii;
    const auto declare =
      [&](const char *path, const char *value, const char *documentation) {
        settings.declare(path, value, Patterns::Anything(), documentation);
      };
    declare("Material/Young modulus",
            "1",
            "An expression in x, y and z of the varied shape, or entries "
            "\"material: E\" between semicolons.");
    declare("Material/Poisson ratio", "0.3", "Likewise. It is under 0.5.");
    declare("Material/Density", "1", "Likewise.");
    settings.declare("Material/Law",
                     "linear",
                     Patterns::Selection("linear|neo-hookean"),
                     "The second holds for large strains and rotations.");
    settings.declare(
      "Material/Plane",
      "strain",
      Patterns::Selection("strain|stress"),
      "What vanishes across a two-dimensional body, of thickness 1.");
    declare("Boundaries/Displacement",
            "",
            "Entries \"boundary: ux, uy\". A component may be \"free\", and "
            "the tag an edge's or a point's.");
    declare("Boundaries/Traction",
            "",
            "Entries \"boundary: tx, ty\": a force for each unit of area.");
    declare("Boundaries/Pressure",
            "",
            "Entries \"boundary: p\". It pushes against the normal.");
    declare("Boundaries/Symmetry",
            "",
            "Plane boundaries whose nodes stay in their plane. Boundaries that "
            "no entry names are free.");
    declare("Loads/Body force",
            "",
            "\"fx, fy\" for each unit of volume, or entries by material.");
    declare("Stress/Region",
            "",
            "Where max_von_mises is taken: materials, or a condition on x, y "
            "and z of the mesh as it was read. By default, everywhere.");
    settings.declare("Vibration/Frequencies",
                     "0",
                     Patterns::Integer(0, 100),
                     "If positive, it solves for so many of the lowest natural "
                     "frequencies, and not for the loads.");
  }

  template <int dim>
  Material<dim>
  read_material(const dtm::Settings     &settings,
                const dtm::Labels       &materials,
                const dtm::Problem<dim> &problem,
                const dtm::ParameterBox &variables)
  {
    const auto read = [&](const char *path, const dtm::AllowedValues &allowed) {
      Claims                     claims(settings, materials);
      dtm::MaterialFormulas<dim> formulas(claims, path, variables, allowed);
      claims.require_all(path);
      return formulas;
    };
    const bool is_thin = settings.text("Material/Plane") == "stress";
    dtm::InputError::unless(dim == 2 || !is_thin,
                            "Material/Plane is stress, but the mesh is "
                            "three-dimensional. Leave the entry out.");
    const char *const ratio = "Material/Poisson ratio";
    Material<dim>     material{
      read("Material/Young modulus", dtm::AllowedValues::positive()),
      read(ratio, {-1, 0.5, "above -1 and under 0.5. For rubber, try 0.49"}),
      read("Material/Density", dtm::AllowedValues::positive()),
      is_thin ? dtm::Plane::stress : dtm::Plane::strain};

    const bool                    is_first_order = problem.element->degree == 1;
    const std::array<double, dim> origin{};
    std::array<dtm::Parameter, 2> ends;
    for (unsigned int d = 0; d < variables.size(); ++d)
      {
        ends[0].push_back(variables[d].lower);
        ends[1].push_back(variables[d].upper);
      }
    double largest = 0;
    for (const auto &entry :
         Claims(settings, materials).formulas(ratio, dim, variables, 1))
      for (const dtm::Parameter &mu : ends)
        if (const double value = *entry.second.values(origin.data(), dim, mu);
            value < 0.5)
          largest = std::max(largest, value);
    if (!is_thin && largest > (is_first_order ? 0.42 : 0.495))
      settings.warn(
        "The Poisson ratio is so near 0.5 that elements of this degree lock: "
        "the body comes out too stiff, and its stresses oscillate. Raise "
        "Element/Degree, and compare with a finer mesh.");
    else if (is_first_order)
      settings.warn(
        "Elements of degree 1 lock in bending: a slender part comes out too "
        "stiff. Use Element/Degree = 2, or compare with a finer mesh.");
    return material;
  }

  template <int dim>
  Supports<dim>
  read_supports(const dtm::Settings     &settings,
                const dtm::Labels       &boundaries,
                const LoneNodes<dim>    &lone_nodes,
                const dtm::ParameterBox &box)
  {
    const char *const path      = "Boundaries/Displacement";
    auto              variables = box.names();
    for (int d = dim - 1; d >= 0; --d)
      variables.emplace(variables.begin(), 1, "xyz"[d]);

    // A free component is the one that changes with what stands in for the
    // word.
    const std::regex free(R"((^|,)\s*free\s*(?=,|$))");
    Claims           claims(settings, boundaries);
    Supports<dim>    supports;
    for (const auto &[ids, text] : claims.pieces(path))
      {
        const dtm::Expression formulas(
          std::regex_replace(text, free, "$1 0"), variables, dim, path);
        const dtm::Expression marked(
          std::regex_replace(text, free, "$1 1"), variables, dim, path);
        dealii::ComponentMask is_held(dim, true);
        for (unsigned int d = 0; d < dim; ++d)
          is_held.set(d, !(formulas({}, d) == 0 && marked({}, d) == 1));
        const auto value = [formulas](const dealii::Point<dim> &x,
                                      const dtm::Parameter     &mu,
                                      const unsigned int        d) {
          return formulas.finite_values(&x[0], dim, mu)[d];
        };
        for (const unsigned int id : ids)
          if (is_held.n_selected_components() > 0)
            supports.displacements.push_back(
              {id,
               value,
               is_held,
               lone_nodes.count(id) > 0 ? lone_nodes.at(id) : nullptr});
      }

    Claims planes(settings, boundaries);
    supports.symmetry = planes.list("Boundaries/Symmetry");
    planes.require_outer({"Boundaries/Symmetry"});
    return supports;
  }

  template <int dim>
  Loads<dim>
  read_loads(const dtm::Settings     &settings,
             const dtm::Labels       &boundaries,
             const dtm::Labels       &materials,
             const dtm::Problem<dim> &problem,
             const dtm::ParameterBox &variables)
  {
    const auto on_boundaries = [&](const char        *path,
                                   const unsigned int n_values) {
      Claims   claims(settings, boundaries);
      Formulas formulas = claims.formulas(path, dim, variables, n_values);
      claims.require_outer({path});
      for (const auto &condition : problem.dirichlet)
        dtm::InputError::unless(
          formulas.count(condition.boundary_id) == 0 ||
            condition.components.n_selected_components() < dim,
          path,
          " loads boundary ",
          boundaries.describe(condition.boundary_id),
          ", but Boundaries/Displacement holds it in every direction. Keep "
          "one, or leave a component free.");
      return formulas;
    };
    Loads<dim> loads{{},
                     on_boundaries("Boundaries/Traction", dim),
                     on_boundaries("Boundaries/Pressure", 1)};
    for (unsigned int d = 0;
         d < dim && !settings.text("Loads/Body force").empty();
         ++d)
      {
        Claims claims(settings, materials);
        loads.body_force.emplace_back(
          claims, "Loads/Body force", variables, dtm::AllowedValues(), d, dim);
      }
    return loads;
  }

  template <int dim>
  Region<dim>
  read_region(const dtm::Settings &settings, const dtm::Labels &materials)
  {
    const char *const path = "Stress/Region";
    const std::string text = settings.text(path);
    if (text.empty())
      return {};
    if (text.find_first_of("<>=") == std::string::npos)
      return [ids = materials.find(text, path)](const auto &,
                                                const unsigned int material) {
        return ids.count(material) > 0;
      };
    dtm::InputError::unless(
      !std::regex_search(text,
                         std::regex(R"([<>][^<>&|?:()]*[<>]|\b(and|or)\b)")),
      path,
      " is \"",
      text,
      "\". Join comparisons with && or ||, as in \"x > 1 && x < 2\".");
    std::vector<std::string> variables{"x", "y", "z"};
    variables.resize(dim);
    return [condition = dtm::Expression(text, variables, 1, path)](
             const dealii::Point<dim> &x, unsigned int) {
      return *condition.finite_values(&x[0], dim, {}) != 0;
    };
  }

#define SOLIDS_INSTANTIATE(dim)                                                \
  template Material<dim> read_material(const dtm::Settings &,                  \
                                       const dtm::Labels &,                    \
                                       const dtm::Problem<dim> &,              \
                                       const dtm::ParameterBox &);             \
  template Supports<dim> read_supports<dim>(const dtm::Settings &,             \
                                            const dtm::Labels &,               \
                                            const LoneNodes<dim> &,            \
                                            const dtm::ParameterBox &);        \
  template Loads<dim>    read_loads(const dtm::Settings &,                     \
                                    const dtm::Labels &,                       \
                                    const dtm::Labels &,                       \
                                    const dtm::Problem<dim> &,                 \
                                    const dtm::ParameterBox &);                \
  template Region<dim>   read_region<dim>(const dtm::Settings &,               \
                                        const dtm::Labels &)
  SOLIDS_INSTANTIATE(2);
  SOLIDS_INSTANTIATE(3);
#undef SOLIDS_INSTANTIATE
} // namespace solids
