// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/vector_formulas.h"

#include <dtm/base/simd.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

namespace dtm::internal
{
  namespace
  {
    template <typename Real>
    Real
    binary(const mu::ECmdCode code, const Real &a, const Real &b)
    {
      const auto truth = [](const auto &holds) {
        return select(holds, Real(1.), Real(0.));
      };
      switch (code)
        {
          case mu::cmADD:
            return a + b;
          case mu::cmSUB:
            return a - b;
          case mu::cmMUL:
            return a * b;
          case mu::cmDIV:
            return a / b;
          case mu::cmPOW:
            return power(a, b);
          case mu::cmLE:
            return truth(a <= b);
          case mu::cmGE:
            return truth(a >= b);
          case mu::cmLT:
            return truth(a < b);
          case mu::cmGT:
            return truth(a > b);
          case mu::cmEQ:
            return truth(a == b);
          case mu::cmNEQ:
            return truth(!(a == b));
          case mu::cmLAND:
            return truth(!(a == 0. || b == 0.));
          default:
            return truth(!(a == 0. && b == 0.));
        }
    }
  } // namespace

  VectorFormulas::Function
  VectorFormulas::function_of(const mu::Parser &parser, const mu::SToken &token)
  {
    static const std::map<std::string, Function> known{{"abs", Function::abs},
                                                       {"sqrt", Function::sqrt},
                                                       {"exp", Function::exp},
                                                       {"ln", Function::log},
                                                       {"log", Function::log},
                                                       {"sin", Function::sin},
                                                       {"cos", Function::cos},
                                                       {"tanh", Function::tanh},
                                                       {"min", Function::min},
                                                       {"max", Function::max}};
    for (const auto &[name, callback] : parser.GetFunDef())
      if (callback.GetAddr() == reinterpret_cast<void *>(token.Fun.cb._pRawFun))
        return known.count(name) > 0 ? known.at(name) : Function::other;
    // Only the two signs have no name.
    return token.Fun.argc == 1 && token.Fun.cb.call_fun<1>(2.) == -2 ?
             Function::sign :
             Function::other;
  }

  std::optional<VectorFormulas>
  VectorFormulas::of(const mu::Parser &parser, const double *variables)
  {
    VectorFormulas          result;
    const mu::SToken *const tokens = parser.GetByteCode().GetBase();
    int                     depth  = 0;
    for (const mu::SToken *token = tokens; token->Cmd != mu::cmEND; ++token)
      {
        Step step{*token};
        if (token->Cmd == mu::cmIF || token->Cmd == mu::cmELSE)
          continue;
        if (token->Cmd <= mu::cmLOR)
          step.n_arguments = 2;
        else if (token->Cmd == mu::cmENDIF)
          step.n_arguments = 3;
        else if (token->Cmd == mu::cmFUNC && token->Fun.argc != 0 &&
                 token->Fun.argc <= 2)
          {
            step.function    = function_of(parser, *token);
            step.n_arguments = std::abs(token->Fun.argc);
          }
        else if (token->Cmd < mu::cmVAR || token->Cmd > mu::cmVARMUL)
          return std::nullopt;
        else if (token->Cmd != mu::cmVAL)
          step.variable = token->Val.ptr - variables;

        step.is_square = token->Cmd == mu::cmPOW &&
                         token[-1].Cmd == mu::cmVAL && token[-1].Val.data2 == 2;

        depth += 1 - step.n_arguments;
        if (depth < 1 || depth > most_depth)
          return std::nullopt;
        result.steps.push_back(step);
      }
    result.n_values = depth;
    return depth == parser.GetNumResults() ? std::optional(result) :
                                             std::nullopt;
  }

  bool
  VectorFormulas::is_affine_from(const std::size_t first) const
  {
    // Each value's degree in those variables.
    std::vector<int> degrees;
    for (const Step &step : steps)
      {
        const auto         arguments = degrees.end() - step.n_arguments;
        const mu::ECmdCode code      = step.token.Cmd;
        const int          sum = std::accumulate(arguments, degrees.end(), 0);
        int                degree = 2 * sum;
        if (step.n_arguments == 0 && code != mu::cmVAL &&
            step.variable >= first)
          degree = code == mu::cmVAR || code == mu::cmVARMUL ? 1 : 2;
        else if (code == mu::cmADD || code == mu::cmSUB)
          degree = std::max(arguments[0], arguments[1]);
        else if (code == mu::cmMUL || step.function == Function::sign ||
                 (code == mu::cmDIV && arguments[1] == 0))
          degree = sum;
        else if (code == mu::cmENDIF && arguments[0] == 0)
          degree = std::max(arguments[1], arguments[2]);
        if (degree > 1)
          return false;
        degrees.erase(arguments, degrees.end());
        degrees.push_back(degree);
      }
    return true;
  }

  template <typename Real>
  Real
  VectorFormulas::call(const Step &step, const Real *arguments)
  {
    Real x = arguments[0];
    switch (step.function)
      {
        case Function::sign:
          return -x;
        case Function::abs:
          return abs(x);
        case Function::sqrt:
          return sqrt(x);
        case Function::exp:
          return exp(x);
        case Function::log:
          return log(x);
        case Function::sin:
          return sin(x);
        case Function::cos:
          return cos(x);
        case Function::tanh:
          return tanh(x);
        case Function::min:
        case Function::max:
          for (int i = 1; i < step.n_arguments; ++i)
            x = step.function == Function::min ? min(x, arguments[i]) :
                                                 max(x, arguments[i]);
          return x;
        default:
          return Real::generate([&](const unsigned int l) {
            std::array<double, most_depth> of_lane;
            for (int i = 0; i < step.n_arguments; ++i)
              of_lane[i] = lane(arguments[i], l);
            const auto &callback = step.token.Fun.cb;
            if (step.token.Fun.argc < 0)
              return callback.call_multfun(of_lane.data(), step.n_arguments);
            return step.n_arguments == 1 ?
                     callback.call_fun<1>(lane(x, l)) :
                     callback.call_fun<2>(lane(x, l), lane(arguments[1], l));
          });
      }
  }

  template <typename Real, typename Variable>
  void
  VectorFormulas::run(const Variable &variable, Real *stack) const
  {
    for (const Step &step : steps)
      {
        stack -= step.n_arguments;
        const mu::SToken &token = step.token;
        switch (token.Cmd)
          {
            case mu::cmVAL:
              *stack = token.Val.data2;
              break;
            case mu::cmVAR:
              *stack = variable(step.variable);
              break;
            case mu::cmVARMUL:
              *stack =
                variable(step.variable) * token.Val.data + token.Val.data2;
              break;
            case mu::cmVARPOW2:
            case mu::cmVARPOW3:
            case mu::cmVARPOW4:
              {
                const Real x = variable(step.variable);
                *stack       = x * x;
                for (int k = mu::cmVARPOW2; k < token.Cmd; ++k)
                  *stack *= x;
                break;
              }
            case mu::cmENDIF:
              *stack = select(stack[0] == 0., stack[2], stack[1]);
              break;
            case mu::cmFUNC:
              *stack = call(step, stack);
              break;
            default:
              *stack = step.is_square ? stack[0] * stack[0] :
                                        binary(token.Cmd, stack[0], stack[1]);
          }
        ++stack;
      }
  }

  void
  VectorFormulas::evaluate(const double      *x,
                           const unsigned int dim,
                           const unsigned int n,
                           const Parameter   &mu,
                           double            *values) const
  {
    const auto fitting =
      n <= 2 ? InstructionSet::baseline :
               (n <= 4 ? InstructionSet::avx2 : InstructionSet::avx512);
    with_instruction_set(std::min(widest, fitting), [&](const auto lanes) {
      using Real = Pack<decltype(lanes)::value>;
      std::array<Real, most_depth> stack;
      for (unsigned int first = 0; first < n; first += lanes)
        {
          run(
            [&](const std::size_t i) {
              if (i >= dim)
                return Real(i - dim < mu.size() ? mu[i - dim] : 0.);
              return Real::generate([&](const unsigned int l) {
                return x[i * n + std::min(first + l, n - 1)];
              });
            },
            stack.data());
          for (std::size_t f = 0; f < n_values; ++f)
            for (unsigned int l = 0; l < lanes && first + l < n; ++l)
              values[f * n + first + l] = lane(stack[f], l);
        }
    });
  }
} // namespace dtm::internal
