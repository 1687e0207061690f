// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/base/expression.h>

#include "base/text/text.h"
#include "base/text/vector_formulas.h"

#include <muParser.h>

#include <list>
#include <regex>

namespace dtm
{
  struct Expression::Definition
  {
    std::string               text;
    std::vector<std::string>  variables;
    std::vector<unsigned int> used;
    unsigned int              n_values;
    std::string               what;

    std::optional<internal::VectorFormulas> vectorized = {};
  };

  // deal.II's FunctionParser finds a fault only when evaluated, and prints it.
  class Expression::Parser
  {
  public:
    explicit Parser(const std::shared_ptr<const Definition> &definition)
      : key(definition.get())
      , owner(definition)
      , arguments(definition->variables.size())
    {
      for (std::size_t i = 0; i < arguments.size(); ++i)
        formulas.DefineVar(definition->variables[i], &arguments[i]);
      formulas.DefineConst("pi", std::acos(-1.));
      formulas.SetExpr(definition->text);
      results = formulas.Eval(n_results);
    }

    static Parser &
    of_this_thread(const std::shared_ptr<const Definition> &definition)
    {
      // A weak pointer keeps its address from being used again.
      thread_local std::list<Parser> parsers;
      for (Parser &parser : parsers)
        if (parser.key == definition.get())
          return parser;
      parsers.remove_if(
        [](const Parser &parser) { return parser.owner.expired(); });
      return parsers.emplace_back(definition);
    }

    const Definition               *key;
    std::weak_ptr<const Definition> owner;
    mu::Parser                      formulas;
    std::vector<double>             arguments;
    const double                   *results   = nullptr;
    int                             n_results = 0;
  };

  Expression::Expression(const std::string              &text,
                         const std::vector<std::string> &variables,
                         const unsigned int              n_values,
                         const std::string              &what)
  {
    using namespace internal;
    const auto made = std::make_shared<Definition>(
      Definition{text, variables, {}, n_values, what});
    const std::string subject = concat(what,
                                       ": the expression \"",
                                       text.substr(0, 200),
                                       text.size() > 200 ? "...\"" : "\"");
    int               depth = 0, deepest = 0;
    for (const char c : text)
      deepest = std::max(deepest, depth += c == '(' ? 1 : (c == ')' ? -1 : 0));
    require(text.size() <= 4000 && deepest <= 100,
            subject,
            " is past the limits of 4000 characters and 100 nested brackets. "
            "Shorten it.");
    require(!std::regex_search(text, std::regex("(^|[^<>=!])=([^=]|$)")),
            subject,
            " assigns with \"=\". Compare with \"==\", or leave it out.");
    try
      {
        const Parser parser(made);
        require(parser.n_results == int(n_values),
                subject,
                " has ",
                parser.n_results,
                " values. Give ",
                n_values,
                ", between commas, and write numbers with a decimal point.");
        made->vectorized =
          VectorFormulas::of(parser.formulas, parser.arguments.data());
        for (const auto &entry : parser.formulas.GetUsedVar())
          made->used.push_back(entry.second - parser.arguments.data());
      }
    catch (const mu::ParserError &error)
      {
        throw InputError(
          concat(subject,
                 " does not parse (",
                 error.GetMsg().substr(0, 200),
                 "). It may use ",
                 join(variables),
                 variables.empty() ? "" : " and ",
                 "pi.",
                 error.GetToken() == "t" ?
                   " The time t is known only where Time/End is set, and never "
                   "in a shape or a region, which are fixed during a run." :
                   ""));
      }
    definition = made;
  }

  const double *
  Expression::values(const double              *first,
                     const std::size_t          n_first,
                     const std::vector<double> &others) const
  {
    // A coefficient often ignores the point, and is then the same as last time.
    Parser &parser = Parser::of_this_thread(definition);
    bool    is_new = false;
    for (const unsigned int i : definition->used)
      {
        const double value =
          i < n_first ?
            first[i] :
            (i - n_first < others.size() ? others[i - n_first] : 0.);
        is_new              = is_new || value != parser.arguments[i];
        parser.arguments[i] = value;
      }
    if (is_new)
      parser.results = parser.formulas.Eval(parser.n_results);
    return parser.results;
  }

  void
  Expression::values_at(const double      *x,
                        const unsigned int dim,
                        const unsigned int n,
                        const Parameter   &mu,
                        double            *results) const
  {
    if (definition->vectorized)
      return definition->vectorized->evaluate(x, dim, n, mu, results);
    std::array<double, 3> point{};
    for (std::size_t i = 0; i < n; ++i)
      {
        for (std::size_t d = 0; d < dim; ++d)
          point.at(d) = x[d * n + i];
        const double *const found = values(point.data(), dim, mu);
        for (std::size_t f = 0; f < definition->n_values; ++f)
          results[f * n + i] = found[f];
      }
  }

  const double *
  Expression::finite_values(const double      *x,
                            const unsigned int dim,
                            const Parameter   &mu) const
  {
    using namespace internal;
    const double *const found = values(x, dim, mu);
    if (std::all_of(found,
                    found + definition->n_values,
                    [](const double value) { return std::isfinite(value); }))
      return found;
    std::vector<std::string> place;
    for (unsigned int d = 0; d < dim; ++d)
      place.push_back(concat("xyz"[d], " = ", x[d]));
    throw InputError(concat(definition->what,
                            " is NaN or infinite at ",
                            join(place),
                            ". Mend the expression."));
  }

  double
  Expression::operator()(const std::initializer_list<double> arguments,
                         const unsigned int                  i) const
  {
    return values(arguments.begin(), arguments.size(), {})[i];
  }

  bool
  Expression::is_affine_from(const unsigned int first) const
  {
    return definition->vectorized &&
           definition->vectorized->is_affine_from(first);
  }

  bool
  Expression::uses(const unsigned int variable) const
  {
    return std::count(
             definition->used.begin(), definition->used.end(), variable) > 0;
  }

  bool
  Expression::uses(const unsigned int variable, const unsigned int i) const
  {
    std::string  formula;
    int          depth    = 0;
    unsigned int n_commas = 0;
    for (const char c : definition->text)
      {
        depth += c == '(' ? 1 : (c == ')' ? -1 : 0);
        if (c == ',' && depth == 0)
          ++n_commas;
        else if (n_commas == i)
          formula += c;
      }
    return Expression(formula, definition->variables, 1, definition->what)
      .uses(variable);
  }
} // namespace dtm
