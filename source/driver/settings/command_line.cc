// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/settings/command_line.h"

#include <dtm/base/errors.h>

#include "base/text/text.h"
#include "driver/tasks/task.h"

#include <boost/program_options.hpp>

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    namespace po = boost::program_options;

    struct Option
    {
      const char *name;

      /** Null for a switch. */
      const char *argument;

      /** The entry that it sets, if any. */
      const char *entry;

      bool        repeatable;
      const char *help;
    };

    constexpr std::array<Option, 15> known_options{{
      {"mu",
       "a,b,...",
       "Queries/Parameters",
       true,
       "a parameter to solve at (repeatable)"},
      {"mu-file",
       "F.csv",
       "Queries/Parameter file",
       false,
       "a parameter in each row"},
      {"probe",
       "x,y[,z]",
       "Queries/Probes",
       true,
       "report the solution at a point (repeatable)"},
      {"fields",
       nullptr,
       "Queries/Write fields",
       false,
       "also write each solution as VTU"},
      {"model",
       "F",
       "Model file",
       false,
       "the model to read (default: DIR/model.h5)"},
      {"output",
       "DIR",
       "Output directory",
       false,
       "where results go (default: output)"},
      {"modes", "N", "Training/Modes", false, "the basis size"},
      {"tolerance",
       "T",
       "Training/Tolerance",
       false,
       "train until the relative error is under T"},
      {"gradients",
       nullptr,
       "Queries/Gradients",
       false,
       "also give derivatives by the parameters"},
      {"refine", "K", nullptr, false, "K more uniform refinements"},
      {"mesh",
       "F",
       "Mesh/File",
       false,
       "a mesh file, for programs that read one"},
      {"set",
       "'Section/Key=value'",
       nullptr,
       true,
       "override any entry (repeatable)"},
      {"print-parameters",
       nullptr,
       nullptr,
       false,
       "print a documented .prm file"},
      {"version", nullptr, nullptr, false, "print the version"},
      {"help", nullptr, nullptr, false, "print this text"},
    }};

    po::options_description
    describe_options()
    {
      po::options_description description("Options", 80);
      for (const auto &option : known_options)
        if (option.argument == nullptr)
          description.add_options()(option.name, option.help);
        else
          description.add_options()(
            option.name,
            po::value<std::string>()->value_name(option.argument),
            option.help);
      return description;
    }

    std::string
    describe_tasks()
    {
      std::string lines;
      for (const Task &task : all_tasks())
        lines +=
          concat("  ", std::left, std::setw(11), task.name, task.summary, '\n');
      return lines;
    }
  } // namespace

  CommandLine::CommandLine(const int argc, const char *const *argv)
  {
    std::vector<std::string> words;
    try
      {
        // Without short options, a negative number can follow an option.
        using namespace po::command_line_style;
        const auto description = describe_options();
        for (const auto &parsed :
             po::parse_command_line(argc,
                                    argv,
                                    description,
                                    allow_long | long_allow_adjacent |
                                      long_allow_next)
               .options)
          (parsed.string_key.empty() ? words : options[parsed.string_key])
            .push_back(parsed.value.empty() ? "true" : parsed.value.front());
      }
    catch (const po::error &error)
      {
        throw InputError(
          concat("Bad command line: ", error.what(), ". See --help."));
      }
    for (const auto &option : known_options)
      if (has(option.name))
        for (const auto &value : options[option.name])
          {
            require(option.repeatable || options[option.name].size() == 1,
                    "--",
                    option.name,
                    " is given twice. Give it once.");
            require(!trim(value).empty() && value.rfind("--", 0) != 0,
                    "--",
                    option.name,
                    " needs a value. See --help.");
          }

    wants_help =
      has("help") || std::count(words.begin(), words.end(), "-h") > 0;
    wants_version    = has("version");
    wants_parameters = has("print-parameters");
    if (wants_help)
      return;
    if (has("tolerance"))
      {
        const double value = parse_number(options["tolerance"][0]).value_or(0);
        require(value > 0 && value < 1,
                "--tolerance takes a relative error between 0 and 1, such as "
                "1e-3, not \"",
                options["tolerance"][0],
                "\".");
        require(!has("modes"),
                "--tolerance chooses the number of modes. Leave out --modes.");
      }
    if (has("refine"))
      {
        require(dealii::Patterns::Integer(0, 30).match(options["refine"][0]),
                "--refine takes a small whole number, not \"",
                options["refine"][0],
                "\".");
        more_refinements = std::stoul(options["refine"][0]);
      }

    for (const auto &word : words)
      {
        require(
          word.rfind('-', 0) != 0, "Unknown option ", word, ". See --help.");
        if (&word == &words.front() && find_task(word) != nullptr)
          {
            task = word;
            continue;
          }
        std::error_code ignored;
        require(!task.empty() || !file.empty() ||
                  word.find('.') != std::string::npos ||
                  std::filesystem::exists(word, ignored),
                "Unknown task \"",
                word,
                "\". The tasks are ",
                join(task_names()),
                ".");
        require(file.empty(),
                "Unexpected argument \"",
                word,
                "\". Give a task, then at most one .prm file.");
        file = word;
      }
  }

  CommandLine::CommandLine(std::string                               task,
                           std::string                               file,
                           const std::map<std::string, std::string> &entries)
    : is_embedded(true)
    , task(std::move(task))
    , file(std::move(file))
  {
    for (const auto &[path, value] : entries)
      {
        given.push_back(path);
        options["set"].push_back(concat(path, '=', value));
      }
    // The caller says what to do, whatever an entry names.
    options["set"].push_back("Task=" + this->task);
  }

  std::string
  CommandLine::usage(const std::string &program, const std::string &title)
  {
    return concat(
      title,
      "\n\nUsage: ",
      program,
      " TASK [FILE.prm] [options]\n       ",
      program,
      " FILE.prm   (the file names the task)\n\n",
      "Tasks:\n",
      describe_tasks(),
      '\n',
      describe_options(),
      "\nExit status: 0 done, 1 a computation failed, 2 bad input.\n");
  }

  void
  CommandLine::read_file(Settings &settings) const
  {
    if (!file.empty())
      settings.read(file);
    // What a .prm file names may lie beside it.
    for (const std::string &path : settings.file_entries())
      if (!file.empty() && !settings.text(path).empty())
        {
          const auto beside =
            std::filesystem::path(file).parent_path() / settings.text(path);
          if (std::error_code error;
              !std::filesystem::exists(settings.text(path), error) &&
              std::filesystem::exists(beside, error))
            settings.set(path, beside);
        }
  }

  void
  CommandLine::apply_destination(Settings &settings) const
  {
    if (!task.empty())
      settings.set("Task", task);
    if (has("output"))
      settings.set("Output directory", options.at("output").back());
    if (has("fields"))
      settings.set("Queries/Write fields", "true");
  }

  void
  CommandLine::apply_options(Settings &settings) const
  {
    apply_destination(settings);
    if (has("modes"))
      settings.set("Training/Tolerance", "0");
    if (has("mu") || has("mu-file"))
      {
        settings.set("Queries/Parameters", "");
        settings.set("Queries/Parameter file", "");
      }
    if (has("set"))
      for (const auto &assignment : options.at("set"))
        {
          const auto equals = assignment.find('=');
          require(equals != std::string::npos,
                  "--set ",
                  assignment,
                  " has no value. Write 'Section/Key=value'.");
          settings.set(assignment.substr(0, equals),
                       assignment.substr(equals + 1));
        }

    require(!has("mesh") || settings.contains("Mesh/File"),
            "This program makes its own mesh, so it takes no --mesh.");
    for (const auto &option : known_options)
      if (option.entry != nullptr && has(option.name))
        settings.set(option.entry, join(options.at(option.name), "; "));
  }
} // namespace dtm::internal
