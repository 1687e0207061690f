// SPDX-License-Identifier: LGPL-2.1-or-later

#include "terms.h"

#include <numeric>

namespace solids
{
  namespace
  {
    template <typename Law, int dim>
    dtm::Solid<dim, Law, dtm::MaterialFormulas<dim>>
    solid_of(const Material<dim> &material)
    {
      return {{}, material.young, material.poisson, material.plane};
    }

    template <typename Law, int dim>
    void
    add_law(const Material<dim> &material,
            const Loads<dim>    &loads,
            const Region<dim>   &region,
            dtm::Problem<dim>   &problem)
    {
      using Node                    = dtm::NodeState<dim>;
      using Maximum                 = typename dtm::NodalQuantity<dim>::Maximum;
      const auto              solid = solid_of<Law>(material);
      const Physics<dim, Law> physics{solid, material.density, loads};
      problem.kernel = problem.evolution.end > 0 ? make_moving_kernel(physics) :
                                                   dtm::make_kernel(physics);

      const auto stress = [solid](const Node &node) {
        return solid.stress_at(
          node,
          solid.young.at(node.position, node.material_id, node.mu),
          solid.poisson.at(node.position, node.material_id, node.mu));
      };
      problem.quantities = {
        {"displacement",
         [](const Node &node) {
           return std::sqrt(std::inner_product(
             node.values.begin(), node.values.end(), node.values.begin(), 0.));
         }},
        {"von_mises",
         [stress](const Node &node) { return dtm::von_mises(stress(node)); },
         Maximum::peak_stress,
         region}};
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = i; j < 3; ++j)
          if (i == j || j < dim)
            problem.quantities.push_back(
              {std::string("stress_") + "xyz"[i] + "xyz"[j],
               [=](const Node &node) -> double { return stress(node)[i][j]; },
               Maximum::none});
    }
  } // namespace

  template <int dim>
  void
  add_loaded_body(const Material<dim> &material,
                  const bool           is_linear,
                  const Loads<dim>    &loads,
                  const Region<dim>   &region,
                  dtm::Problem<dim>   &problem)
  {
    if (is_linear)
      add_law<dtm::Hooke>(material, loads, region, problem);
    else
      add_law<dtm::NeoHooke>(material, loads, region, problem);
  }

  template <int dim>
  void
  add_vibration(const Material<dim> &material,
                const unsigned int   n,
                dtm::Problem<dim>   &problem)
  {
    problem.kernel = dtm::make_kernel(
      Stiffness<dim>{solid_of<dtm::Hooke>(material), material.density});
    problem.eigenproblem = {
      dtm::make_kernel(dtm::Inertia<dim, dim, dtm::MaterialFormulas<dim>>{
        {}, material.density}),
      n,
      true};
  }

  template void
  add_loaded_body(const Material<2> &,
                  bool,
                  const Loads<2> &,
                  const Region<2> &,
                  dtm::Problem<2> &);
  template void
  add_loaded_body(const Material<3> &,
                  bool,
                  const Loads<3> &,
                  const Region<3> &,
                  dtm::Problem<3> &);
  template void
  add_vibration(const Material<2> &, unsigned int, dtm::Problem<2> &);
  template void
  add_vibration(const Material<3> &, unsigned int, dtm::Problem<3> &);
} // namespace solids
