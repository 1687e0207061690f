// SPDX-License-Identifier: LGPL-2.1-or-later

// Mutated input to our parsers is read, or refused with an InputError.

#include <dtm/base/expression.h>
#include <dtm/driver/labelled_entries.h>

#include "base/text/text.h"
#include "driver/meshes/shape_entries.h"
#include "driver/settings/design_entries.h"
#include "driver/tables/parameter_table.h"
#include "geometry/readers/raw_mesh.h"

#include <fstream>

#include "tests.h"

using namespace tests;

namespace
{
  std::string
  mutated(std::string text)
  {
    const std::vector<std::string> pieces{"\n",
                                          ",",
                                          ";",
                                          ":",
                                          "|",
                                          "\"",
                                          "*",
                                          "#",
                                          "-1",
                                          "0",
                                          "1e999",
                                          "nan",
                                          "4294967296",
                                          "(",
                                          " ",
                                          "\xff",
                                          "\r",
                                          std::string(1, '\0')};
    for (unsigned int n = 1 + generator()() % 3; n > 0 && !text.empty(); --n)
      {
        const std::size_t place  = generator()() % text.size(),
                          length = generator()() % 8;
        const auto kind          = generator()() % 4;
        text.replace(place,
                     kind == 0 ? 0 : (kind == 1 ? 1 : length),
                     kind == 3 ?
                       text.substr(generator()() % text.size(), length) :
                       pieces[generator()() % pieces.size()]);
      }
    return text;
  }

  /** DTM_FUZZ_TRIALS asks for a longer run. */
  template <typename Parser>
  void
  fuzz(const std::string &name,
       const std::string &seed,
       const Parser      &parse,
       const unsigned int slowness = 1)
  {
    const char *const   asked = std::getenv("DTM_FUZZ_TRIALS");
    const unsigned long n_trials =
      (asked != nullptr ? std::stoul(asked) : 1500) / slowness;
    parse(seed);
    unsigned int n_refused = 0;
    std::string  surprise;
    for (unsigned long trial = 0; trial < n_trials && surprise.empty(); ++trial)
      {
        const std::string text = mutated(seed);
        try
          {
            parse(text);
          }
        catch (const InputError &)
          {
            ++n_refused;
          }
        catch (const std::exception &error)
          {
            surprise = concat(error.what(), " for ", text);
          }
      }
    check(name,
          surprise.empty() && n_refused > 0 && n_refused < n_trials,
          surprise);
  }

  void
  build(RawMesh mesh)
  {
    split_quadrilaterals(mesh);
    dealii::Triangulation<2> triangulation;
    build_triangulation(mesh, triangulation);
  }
} // namespace

int
main()
{
  const ParameterBox box({{"a", 0, 1}, {"b", 0, 1}});
  fuzz("tables",
       "title\nb;\"a\"\n0,5;1\n\n# note\n2;3e-1\n",
       [&](const std::string &text) {
         std::istringstream stream(text);
         Log                log;
         for (ParameterTable table(stream, box, "file", log);
              const auto     query = table.next();)
           if (query->fault.empty() && !as_column(query->mu).allFinite())
             throw std::logic_error("a value is not finite");
       });
  fuzz("UCD",
       "6 3 0 0 0\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n1 0 "
       "quad 1 2 5 4\n2 1 quad 2 3 6 5\n3 4 line 1 4\n",
       [](const std::string &text) { build(parse_ucd(text)); });
  fuzz("Abaqus",
       "*Node\n1,0,0\n2,1,0\n3,0,1\n4,.5,0\n5,.6,.6\n6,0,.5\n*Element, "
       "type=CPS6, elset=E\n1,1,2,3,4,5,6\n*Elset, elset=G, "
       "generate\n1,1,1\n*Surface, name=S\nG, S2\n",
       [](const std::string &text) { build(parse_abaqus(text)); });
  fuzz("Abaqus assemblies",
       "*Part, name=P\n*Node, "
       "nset=N\n1,0,0\n2,1.D0,\n3,1,1\n4,,1\n5,2,.5\n*Element,\ntype=CPS4\n1,1,"
       "2,3,4\n*Element, type=CPS3\n2,2,5,3\n*Surface, name=W\n1, S4\n*Nset, "
       "nset=In\n2,3\n*End Part\n*Assembly\n*Instance, name=A, part=P\n*End "
       "Instance\n*Instance, name=B, part=P\n0,-1\n0,0,0,0,0,1,180\n*End "
       "Instance\n*Nset, nset=E, instance=A, generate\n3,5,2\n*Elset, "
       "elset=M\nA.1, B.2\n*Tie\nA.W, B.W\n*End Assembly\n",
       [](const std::string &text) { build(parse_abaqus(text)); });
  std::ofstream("nodes.inp") << "1,0,0\n2,1,0\n3,0,1\n";
  fuzz("Abaqus includes",
       "*Node\n*Include, input=nodes.inp\n*Element, type=CPS3\n1,1,2,3\n",
       [](const std::string &text) { build(parse_abaqus(text, "main.inp")); });
  fuzz("VTK from ParaView",
       "# vtk DataFile Version 5.1\nt\nASCII\nDATASET "
       "UNSTRUCTURED_GRID\nPOINTS 5 float\n0 0 0 1 0 0 1 1 0 0 1 0 2 0.5 "
       "0\nMETADATA\nINFORMATION 1\nNAME L2_NORM_RANGE LOCATION "
       "vtkDataArray\nDATA 2 0 2\n\nCELLS 4 9\nOFFSETS vtktypeint64\n0 4 7 "
       "9\nCONNECTIVITY vtktypeint64\n0 1 2 3 1 4 2 1 2\nCELL_TYPES 3\n9 5 "
       "3\nCELL_DATA 3\nFIELD FieldData 1\nMaterialID 1 3 int\n1 2 3\n",
       [](const std::string &text) { build(parse_vtk(text)); });
  fuzz("VTK",
       "# vtk DataFile Version 3.0\nt\nASCII\nDATASET "
       "UNSTRUCTURED_GRID\nPOINTS 4 float\n0 0 0 1 0 0 0 1 0 1 1 0\nCELLS 3 "
       "11\n3 0 1 2\n3 1 3 2\n2 0 1\nCELL_TYPES 3\n5 5 3\nCELL_DATA 3\nSCALARS "
       "MaterialID int 1\nLOOKUP_TABLE default\n1 2 3\n",
       [](const std::string &text) { build(parse_vtk(text)); });

  fuzz(
    "Gmsh",
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 "
    "0\n$EndNodes\n$Elements\n1\n1 2 2 1 1 1 2 "
    "3\n$EndElements\n$PhysicalNames\n1\n2 1 \"plate\"\n$EndPhysicalNames\n",
    [](const std::string &text) { build(parse_gmsh(text)); },
    15);

  fuzz("shape entries",
       "set Parameters/Ranges = a: 0, 1\nset Shape/Displacement = a * x, "
       "sin(y)\nset Shape/Radial points = 0,0; 1,0; 0,1: a, 0\nset "
       "Shape/Regions = 0,0, 1,0, 0,1, 1,1 | 2: t, a * t * (1 - t)\nset "
       "Shape/Reference parameter = 0\n",
       [](const std::string &text) {
         Settings settings;
         declare_shape_entries(settings);
         for (const std::string &line : split(decode_text(text), '\n'))
           if (const auto equals = line.find('=');
               equals != std::string::npos && equals > 4)
             settings.set(line.substr(4, equals - 4), line.substr(equals + 1));
         Problem<2> problem;
         add_shape<2>(settings, {}, {}, problem);
       });

  fuzz("boundary entries",
       "1, \"inlet\": a * y, x > 0 ? 1 : 0; 0, 0",
       [&](const std::string &text) {
         Settings settings;
         settings.declare("Velocity", "", dealii::Patterns::Anything(), "");
         settings.set("Velocity", decode_text(text));
         Claims(settings,
                {"boundary", {{"1", {1}}, {"2", {2}}, {"inlet", {3}}}})
           .formulas("Velocity", 2, box, 2);
       });
  fuzz("constraints",
       "area * (1 + a) >= 0.5; lift == 2 * b",
       [&](const std::string &text) {
         Settings settings;
         declare_design_entries(settings);
         settings.set("Optimization/Objective", "lift");
         settings.set("Optimization/Constraints", decode_text(text));
         optimization_options(settings, box, {"area", "lift"});
       });
  std::ofstream("other.prm") << "set Size = 1\n";
  fuzz("parameter files",
       "subsection A\ninclude other.prm # note\nset Size = 0,5\nend\n",
       [](const std::string &text) {
         std::ofstream("fuzzed.prm") << text;
         Settings settings;
         settings.declare("A/Size", "0", dealii::Patterns::Double(0, 1), "");
         settings.read("fuzzed.prm");
         if (const double size = settings.number("A/Size");
             !(size >= 0 && size <= 1))
           throw std::logic_error("a value is out of its range");
       });

  check_throws("100 nested brackets", [] {
    Expression(std::string(101, '(') + '1' + std::string(101, ')'), {}, 1, "");
  });

  // Lines cross the reader's blocks, in each encoding.
  for (const unsigned int width : {1, 2})
    {
      std::string bytes = width == 2 ? "\xff\xfe" : "";
      for (unsigned int k = 0; k < 600000; ++k)
        for (const char c : std::to_string(k) + "\r\n")
          bytes += std::string{c, '\0'}.substr(0, width);
      std::istringstream stream(bytes);
      LineReader         reader(stream);
      unsigned int       n = 0;
      for (std::string line; reader.next(line) && line == std::to_string(n);)
        ++n;
      check("a long file, line by line", n == 600000, concat(n));
    }
}
