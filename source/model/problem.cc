// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/detail/pointwise_kernel.h>
#include <dtm/geometry/lagrange_element.h>
#include <dtm/model/problem.h>

#include "base/text/text.h"
#include "geometry/cells/element_parts.h"
#include "geometry/cells/gauss_rule.h"
#include "model/scales/field_sizes.h"

#include <regex>

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    void
    check_conditions(const Problem<dim> &problem)
    {
      const unsigned int n_components = problem.element->n_components();
      std::set<std::pair<dealii::types::boundary_id, unsigned int>> prescribed;
      for (const auto &condition : problem.dirichlet)
        {
          require(condition.components.represents_n_components(n_components),
                  "The component mask of boundary ",
                  condition.boundary_id,
                  " has ",
                  condition.components.size(),
                  " entries. The element has ",
                  n_components,
                  " components.");
          for (unsigned int c = 0; c < n_components; ++c)
            require(!condition.components[c] || condition.at ||
                      prescribed.emplace(condition.boundary_id, c).second,
                    "Boundary ",
                    condition.boundary_id,
                    " has two Dirichlet conditions for component ",
                    c,
                    ". Keep one.");
        }
    }

    template <int dim>
    void
    check_element(const Problem<dim> &problem)
    {
      const auto      &element = *problem.element;
      const std::regex others(
        "FE_(DGP|RaviartThomas|RaviartThomasNodal|Nedelec)<.*");
      for (unsigned int c = 0; c < element.n_components(); ++c)
        require(kind_of(element, c) == DofKind::nodal ||
                  std::regex_match(base_of(element, c).get_name(), others),
                "The element ",
                base_of(element, c).get_name(),
                " is not supported. Use Lagrange elements, FE_DGP, "
                "FE_RaviartThomas or FE_Nedelec.");
      if (element.is_primitive())
        return;
      require(!has_tuned_path(problem) &&
                !has_tuned_path(mass_problem(problem)),
              "Pointwise physics cannot take the element ",
              element.get_name(),
              ". Write the kernel against FEValues.");
      require(problem.reactions.empty() && problem.quantities.empty(),
              "Reactions and nodal quantities cannot take the element ",
              element.get_name(),
              ". Give the kernel outputs of its own.");
    }

    template <int dim>
    std::vector<Field>
    default_fields(const dealii::FiniteElement<dim> &element)
    {
      if (element.has_support_points() || element.n_base_elements() == 1)
        return {{"u", element.n_components()}};
      std::vector<Field> fields;
      for (unsigned int b = 0, c = 0; b < element.n_base_elements(); ++b)
        {
          const auto &base = element.base_element(b);
          fields.push_back(
            {b < 3 ? std::string(1, "upq"[b]) : concat("field_", b),
             base.n_components() * element.element_multiplicity(b),
             kind_of(element, c) == DofKind::modal ||
                 base.n_dofs_per_face(0) == 0 ?
               Field::Norm::l2 :
               Field::Norm::h1});
          c += fields.back().n_components;
        }
      return fields;
    }

    template <int dim>
    void
    check_fields(const Problem<dim> &problem)
    {
      const auto  &element = *problem.element;
      unsigned int first   = 0;
      for (const Field &field : problem.fields)
        {
          require(!field.is_displacement ||
                    (field.n_components == dim &&
                     kind_of(element, first) == DofKind::nodal),
                  "The field ",
                  field.name,
                  " is a displacement, so it needs ",
                  dim,
                  " components of a Lagrange element.");
          require(field.n_components == 0 ||
                    base_of(element, first).is_primitive() ||
                    field.n_components % dim == 0,
                  "The field ",
                  field.name,
                  " has a part of ",
                  base_of(element, std::min(first, element.n_components() - 1))
                    .get_name(),
                  ". Give it all of that vector's components.");
          first += field.n_components;
        }
    }

    template <int dim>
    void
    check_further_outputs(const Problem<dim> &problem)
    {
      for (const auto &quantity : problem.quantities)
        require(quantity.value &&
                  std::regex_match(quantity.name, std::regex("[A-Za-z0-9_]+")),
                "The nodal quantity \"",
                quantity.name,
                "\" needs a function, and a name of letters, digits and _.");
      if (!is_eigenproblem(problem))
        return;
      const Eigenproblem<dim> &pair = problem.eigenproblem;
      require(pair.n_eigenvalues >= 1 && pair.n_eigenvalues <= 100,
              "The problem asks for ",
              pair.n_eigenvalues,
              " eigenvalues. Ask for 1 to 100.");
      require(
        problem.kernel->is_linear() && pair.mass->is_linear(),
        "An eigenproblem's stiffness and mass must both be linear kernels.");
      require(problem.reactions.empty() && maxima_of(problem).empty(),
              "An eigenproblem has no reactions or maxima, since a mode has no "
              "size. Leave them out.");
      require(has_interior_faces(*problem.kernel) ||
                !has_interior_faces(*pair.mass),
              "The mass has terms on interior faces, so the stiffness needs "
              "some too.");
      for (const auto &condition : problem.dirichlet)
        require(!condition.value,
                "An eigenproblem's Dirichlet values are zero. Give boundary ",
                condition.boundary_id,
                " no function.");
    }

    template <int dim>
    void
    check_evolution(const Problem<dim> &problem)
    {
      const Evolution<dim> &evolution = problem.evolution;
      require(evolution.end >= 0 && std::isfinite(evolution.end),
              "The end time is ",
              evolution.end,
              ". Give a positive one, or 0 for a steady problem.");
      if (!is_in_time(problem))
        return;
      require(evolution.n_steps >= 1 &&
                evolution.n_steps <= evolution.most_steps,
              "The run has ",
              evolution.n_steps,
              " steps. Give 1 to ",
              evolution.most_steps,
              ".");
      require(evolution.statistics_from >= 0 &&
                evolution.statistics_from <= evolution.end,
              "The statistics begin at the time ",
              evolution.statistics_from,
              ". Give one from 0 to the end, ",
              evolution.end,
              ".");
      require(evolution.order == 1 || evolution.order == 2,
              "The order in time is ",
              evolution.order,
              ". Give 1 or 2.");
      require(!is_eigenproblem(problem),
              "An eigenproblem has no time. Ask for eigenvalues or for an end "
              "time, not both.");
      require(!evolution.initial_value || problem.element->has_support_points(),
              "An initial value cannot take the element ",
              problem.element->get_name(),
              ". Start from zero, or use Lagrange elements.");
    }
  } // namespace

  template <int dim>
  Problem<dim>
  completed(Problem<dim> problem)
  {
    require(problem.element != nullptr,
            "The problem has no finite element. Set Problem::element.");
    require(problem.kernel != nullptr,
            "The problem has no cell kernel. Set Problem::kernel.");
    const auto &element = *problem.element;
    check_element(problem);
    // It refuses a degree that deal.II only appears to have.
    lagrange_element<dim>(element.reference_cell(),
                          std::max(1U, element.degree));

    for (unsigned int b = 0; b < element.n_base_elements(); ++b)
      require(systems_turn_edges || dim != 2 ||
                element.reference_cell().is_hyper_cube() ||
                &element.base_element(b) == &element ||
                element.base_element(b).n_dofs_per_line() < 2,
              "An FESystem of cubic triangles takes deal.II 9.7 or "
              "later: " DEAL_II_PACKAGE_VERSION
              " joins its dofs wrongly across edges. Use degree 2, or "
              "quadrilaterals.");

    if (problem.mapping_degree == 0)
      problem.mapping_degree = std::max(1U, element.degree);
    require(problem.mapping_degree <= std::max(1U, element.degree),
            "The mapping degree ",
            problem.mapping_degree,
            " exceeds the element's degree ",
            element.degree,
            ". Lower it.");
    if (problem.quadrature.size() == 0)
      problem.quadrature =
        gauss_rule<dim>(element.reference_cell(), element.degree + 1);
    if (dim == 1 || problem.face_quadrature.size() == 0)
      problem.face_quadrature =
        face_gauss_rule<dim>(element.reference_cell(), element.degree + 1);

    if (problem.fields.empty())
      problem.fields = default_fields(element);
    require(problem.fields.size() <= most_fields,
            "The problem has ",
            problem.fields.size(),
            " fields, and the limit is ",
            most_fields,
            ". Join some that have the same unit.");
    unsigned int n_components = 0;
    for (const auto &field : problem.fields)
      n_components += field.n_components;
    require(n_components == element.n_components(),
            "Problem::fields has ",
            n_components,
            " components, but the element has ",
            element.n_components(),
            ".");
    check_fields(problem);
    check_conditions(problem);
    check_further_outputs(problem);
    check_evolution(problem);
    for (const auto &kernel : {problem.kernel, mass_problem(problem).kernel})
      if (const auto *physics = physics_of(*kernel))
        require(element.n_components() == physics->traits().n_components,
                "The physics has ",
                physics->traits().n_components,
                " components, but the element ",
                element.get_name(),
                " has ",
                element.n_components(),
                ". Use a matching element.");
    return problem;
  }

  template <int dim>
  std::map<std::string, std::string>
  signature(const Problem<dim> &problem)
  {
    std::vector<std::string> prescribed;
    for (const auto &condition : problem.dirichlet)
      {
        prescribed.push_back(concat(condition.boundary_id, ':'));
        for (unsigned int c = 0; c < problem.element->n_components(); ++c)
          prescribed.back() += condition.components[c] ? '1' : '0';
      }

    auto entries                      = problem.settings;
    entries["problem"]                = problem.name;
    entries["dimension"]              = concat(dim);
    entries["parameters"]             = join(problem.parameters.names());
    entries["element"]                = problem.element->get_name();
    entries["mapping degree"]         = concat(problem.mapping_degree);
    entries["quadrature points"]      = concat(problem.quadrature.size());
    entries["face quadrature points"] = concat(problem.face_quadrature.size());
    entries["Dirichlet boundaries"]   = join(prescribed);
    entries["outputs"]                = join(output_names(problem));
    // A model may run with other steps than it was trained on.
    if (is_in_time(problem))
      {
        entries["order in time"] = concat(problem.evolution.order);
        entries["initial value"] =
          problem.evolution.initial_value ? "given" : "zero";
      }
    for (const auto wall : problem.walls)
      entries["walls"] += concat(wall, ' ');
    for (const auto &reaction : problem.reactions)
      {
        std::string &entry = entries["output " + reaction.name];
        for (const auto boundary : reaction.boundaries)
          entry += concat(boundary, ' ');
        for (const double factor : reaction.direction)
          entry += concat('*', factor);
      }
    return entries;
  }

  template <int dim>
  std::vector<std::string>
  output_names(const Problem<dim> &problem)
  {
    auto names = problem.kernel->output_names();
    for (const auto &reaction : problem.reactions)
      names.push_back(reaction.name);
    for (const auto &quantity : maxima_of(problem))
      names.push_back("max_" + quantity.name);
    const Eigenproblem<dim> &pair = problem.eigenproblem;
    for (unsigned int i = 1; pair.mass && i <= pair.n_eigenvalues; ++i)
      names.push_back(
        concat(pair.gives_frequencies ? "frequency_" : "eigenvalue_", i));
    if (const auto of_instant = names; is_in_time(problem))
      for (const char *const kind : {"largest_", "mean_"})
        for (const std::string &name : of_instant)
          names.push_back(kind + name);
    return names;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Problem<dim>                       completed(Problem<dim>);         \
  template std::map<std::string, std::string> signature(const Problem<dim> &); \
  template std::vector<std::string>           output_names(const Problem<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
