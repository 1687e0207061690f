// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/model_file/stored_element.h"

#include <dtm/base/errors.h>
#include <dtm/geometry/lagrange_element.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>

#include <regex>

namespace dtm::internal
{
  namespace
  {
    /** The pieces between the dashes that no bracket encloses. */
    std::vector<std::string>
    base_names(const std::string &list)
    {
      std::vector<std::string> names(1);
      int                      depth = 0;
      for (const char c : list)
        {
          depth += (c == '[' ? 1 : 0) - (c == ']' ? 1 : 0);
          if (c == '-' && depth == 0)
            names.emplace_back();
          else
            names.back() += c;
        }
      return names;
    }

    /** deal.II 9.4 knows no simplex element by its name, in a system or alone.
     */
    template <int dim>
    std::unique_ptr<dealii::FiniteElement<dim>>
    make_element(const std::string &name)
    {
      std::smatch match;
      if (std::regex_match(
            name, match, std::regex(R"(FE_Simplex(DG)?P<.>\(([0-3])\))")))
        {
          // It refuses a degree that this deal.II lacks.
          if (match[2] != "0")
            lagrange_element<dim>(dealii::ReferenceCells::get_simplex<dim>(),
                                  std::stoul(match[2]));
          if (match[1].matched)
            return std::make_unique<dealii::FE_SimplexDGP<dim>>(
              std::stoul(match[2]));
          return std::make_unique<dealii::FE_SimplexP<dim>>(
            std::stoul(match[2]));
        }
      if (!std::regex_match(
            name, match, std::regex(R"(FESystem<.>\[(.*Simplex.*)\])")))
        return dealii::FETools::get_fe_by_name<dim, dim>(name);

      std::vector<std::unique_ptr<dealii::FiniteElement<dim>>> owned;
      std::vector<const dealii::FiniteElement<dim> *>          bases;
      std::vector<unsigned int>                                multiplicities;
      for (const std::string &base : base_names(match[1]))
        {
          std::smatch power;
          std::regex_match(base, power, std::regex(R"((.*?)(\^([0-9]+))?)"));
          bases.push_back(
            owned.emplace_back(make_element<dim>(power[1])).get());
          multiplicities.push_back(power[3].matched ? std::stoul(power[3]) : 1);
        }
      return std::make_unique<dealii::FESystem<dim>>(bases, multiplicities);
    }
  } // namespace

  template <int dim>
  std::shared_ptr<const dealii::FiniteElement<dim>>
  element_named(const std::string &name)
  {
    try
      {
        return make_element<dim>(name.substr(0, 1000));
      }
    catch (const InputError &error)
      {
        throw InputError(
          concat("The model's element is ", name, ". ", error.what()));
      }
    catch (const std::exception &)
      {
        throw InputError(concat("The model's element, \"",
                                name,
                                "\", cannot be made from its name in ",
                                dim,
                                " dimensions. Set Problem::element."));
      }
  }

  template std::shared_ptr<const dealii::FiniteElement<1>>
  element_named(const std::string &);
  template std::shared_ptr<const dealii::FiniteElement<2>>
  element_named(const std::string &);
  template std::shared_ptr<const dealii::FiniteElement<3>>
  element_named(const std::string &);
} // namespace dtm::internal
