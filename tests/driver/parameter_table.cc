// SPDX-License-Identifier: LGPL-2.1-or-later

// Parameter tables as people save them give the clean table's rows.

#include "driver/tables/parameter_table.h"

#include "base/text/text.h"

#include "tests.h"

using namespace tests;

int
main()
{
  const ParameterBox box({{"slant_angle", 0, 1}, {"width", 0, 1}});
  Log                log;
  const auto         parse = [&](const std::string &text) {
    std::istringstream stream(text);
    ParameterTable     table(stream, box, "mu.csv", log);
    std::vector<Query> queries;
    while (const auto query = table.next())
      queries.push_back(*query);
    return queries;
  };
  const auto rows = [&](const std::string &text) {
    std::vector<Parameter> parameters;
    for (const auto &query : parse(text))
      parameters.push_back(query.fault.empty() ? query.mu : Parameter());
    return parameters;
  };

  for (
    const auto &[name, text] : std::map<std::string, std::string>{
      {"plain", "0.5,-2\n3,0.25"},
      {"a header", "slant_angle,width\n0.5,-2\n3,0.25\n"},
      {"other names", "mu1,mu2\n0.5,-2\n3,0.25\n"},
      {"another order and case", "WIDTH,Slant Angle\n-2,0.5\n0.25,3\n"},
      {"more columns",
       "case,width,slant_angle,note\nA,-2,0.5,\"x; y, z\"\nB,0.25,3,\n"},
      {"a title, comments and blank rows",
       "Wing study,2026\n\nslant_angle,width\n0.5,-2\n,\n# more\n3,0.25,\n"},
      {"semicolons and decimal commas", "0,5;-2\n3;0,25\n"},
      {"a named separator", "sep=;\nslant_angle;width\n0.5;-2\n3;0.25\n"},
      {"NumPy's header", "# width slant_angle\n-2 0.5\n0.25 3\n"},
      {"units", "width [m],Slant angle (deg)\n-2,0.5\n0.25,3\n"},
      {"units and spaces", "# width [m] slant_angle [deg]\n-2 0.5\n0.25 3\n"},
      {"an old header in a comment",
       "#slant_angle,width\nwidth,slant_angle\n-2,0.5\n0.25,3\n"},
      {"a cell of several lines",
       "note,width,slant_angle\n\"say \"\"x\"\"\n1,2,3\n\",-2,0.5\n,0.25,3\n"},
      {"a label before the names",
       "# Columns: slant_angle width area\n0.5 -2 7\n3 0.25 8\n"},
      {"a column named #", "# width slant_angle\n1 -2 0.5\n2 0.25 3\n"},
      {"a name in brackets",
       "(id) width slant_angle note\n1 -2 0.5\n2 0.25 3\n"},
      {"an exact name first",
       "width (old),slant_angle,width,[%]\n9,0.5,-2,1\n9,3,0.25,1\n"},
      {"ditto marks and inches",
       "slant_angle,width,note\n0.5,-2,\"\n  # see, \"notes\n3,0.25,5\"\n"},
      {"tabs", "0.5\t-2\n3\t2.5E-1\n"},
      {"spaces", "  0.5   -2\n3 0.25\n"},
      {"quotes", "\"0,5\", \"-2\"\n\"3\",\"0,25\"\n"}})
    check(name, rows(text) == std::vector<Parameter>{{0.5, -2}, {3, 0.25}});

  const auto faulty = parse("1,2\n1,abc\n1\n1,nan\n1,2,3\n,2\n3,4\n");
  for (const auto &query : faulty)
    std::cout << (query.fault.empty() ? "fine" : query.fault) << '\n';
  check("spreadsheet errors keep their rows",
        rows("slant_angle,width\nNA,NA\n#N/A,2\n#DIV/0!,2\n1,2\n") ==
          std::vector<Parameter>{{}, {}, {}, {1, 2}});
  check("one odd row does not set the separator",
        rows("1,2\n3;4\n5,6\n") == std::vector<Parameter>{{1, 2}, {}, {5, 6}});
  check_throws("no row of numbers", [&] { parse("slant_angle,width\n"); });
  check_throws("names only some", [&] { parse("width,angle\n1,2\n"); });
  check_throws("two columns are named width",
               [&] { parse("width,width\n1,2\n"); });
  check_throws("line 1: the header's words do not match",
               [&] { parse("# Data slant_angle width area\n1 2 3\n"); });
  check_throws("line 3: this header orders the columns anew", [&] {
    parse("# slant_angle width\n1 2\n# width slant_angle\n2 1\n");
  });
  check_throws("A quote opens in line 2", [&] { parse("1,2\n\"3,4\n5,6\n"); });
  check_throws("line 2: the file has both points and commas",
               [&] { parse("0.5;1\n1,234;2\n"); });

  const auto warns = [&](const std::string &text, const std::string &words) {
    log.warnings.clear();
    parse(text);
    return join(log.warnings).find(words) != std::string::npos;
  };
  check("comments that suggest another order are reported",
        warns("# 1: Width\n# 2: SlantAngle\n1,2\n", "another order") &&
          !warns("# 1: SlantAngle\n# 2: Width\n1,2\n", "another order"));
  check(
    "hidden rows are reported",
    warns("1,2,a\nslant_angle,width,note\n3,4,b\n", "above it are not read") &&
      warns("case,slant_angle,width\n#1,1,2\n2,3,4\n",
            "line 2 and any other row") &&
      warns("slant_angle,width,note\n1,2,\"a\n3,4,b\"\n", "goes on to line 3"));

  bool round_trips = true;
  for (unsigned int trial = 0; trial < 300; ++trial)
    {
      const char             separator = ",;\t "[trial % 4];
      std::vector<Parameter> table(1 + trial % 5);
      std::string            text;
      for (auto &mu : table)
        {
          mu = {random_number(), std::round(1e4 * random_number())};
          text += exact_text(mu[0]) + separator + exact_text(mu[1]) + '\n';
        }
      if (trial % 8 == 1 || trial % 8 == 2)
        std::replace(text.begin(), text.end(), '.', ',');
      round_trips = round_trips && rows(text) == table;
    }
  check("random tables read back exactly", round_trips);

  bool is_safe = true;
  for (unsigned int trial = 0; trial < 2000; ++trial)
    {
      std::string noise(generator()() % 24, ' ');
      for (char &c : noise)
        c = "012.,,;\t\n\n\"e-#\\ "[generator()() % 16];
      try
        {
          for (const auto &query : parse(noise))
            is_safe =
              is_safe &&
              (!query.fault.empty() ||
               (query.mu.size() == 2 && as_column(query.mu).allFinite()));
        }
      catch (const InputError &)
        {
          // A refusal is a proper answer to noise.
        }
    }
  check("noise gives parameters or faults", is_safe);
}
