// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/base/expression.h>
#include <dtm/base/text.h>

#include <muParser.h>

#include <cmath>
#include <mutex>

namespace dtm
{
  // deal.II's FunctionParser finds a fault only when evaluated, and prints it.
  struct Expression::Parser
  {
    std::mutex          mutex;
    mu::Parser          formulas;
    std::vector<double> arguments;
  };

  Expression::Expression(const std::string              &text,
                         const std::vector<std::string> &variables,
                         const unsigned int              n_values,
                         const std::string              &what)
    : parser(std::make_shared<Parser>())
  {
    int n_found = 0;
    try
      {
        parser->arguments.resize(variables.size());
        for (std::size_t i = 0; i < variables.size(); ++i)
          parser->formulas.DefineVar(variables[i], &parser->arguments[i]);
        parser->formulas.DefineConst("pi", std::acos(-1.));
        parser->formulas.SetExpr(text);
        parser->formulas.Eval(n_found);
      }
    catch (const mu::ParserError &error)
      {
        throw InputError(internal::concat(what,
                                          ": the expression \"",
                                          text,
                                          "\" does not parse (",
                                          error.GetMsg(),
                                          "). It may use ",
                                          internal::join(variables),
                                          " and pi."));
      }
    internal::require(
      n_found == int(n_values),
      what,
      ": the expression \"",
      text,
      "\" has ",
      n_found,
      " values. Give ",
      n_values,
      ", between commas, and write numbers with a decimal point.");
  }

  double
  Expression::operator()(const std::initializer_list<double> arguments,
                         const unsigned int                  i) const
  {
    const std::lock_guard lock(parser->mutex);
    std::copy_n(arguments.begin(),
                std::min(arguments.size(), parser->arguments.size()),
                parser->arguments.begin());
    int n_values = 0;
    return parser->formulas.Eval(n_values)[i];
  }
} // namespace dtm
