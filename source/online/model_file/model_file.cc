// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/model_file/model_file.h"

#include <dtm/base/version.h>

#include "online/model_file/soundness.h"

#include <nlohmann/json.hpp>

namespace dtm::internal
{
  namespace
  {
    constexpr const char *model_format_name = "deal.DtM model";

    const FieldBasis::Names field_datasets{"fields/cells",
                                           "fields/basis",
                                           "fields/test"};

    /** Lets one list of datasets serve both writing and reading. */
    struct Writer
    {
      template <typename T>
      void
      operator()(const std::string &name, const T &value) const
      {
        file.write(name, value);
      }

      void
      operator()(const std::string                      &name,
                 const std::vector<NodeSet::Dependence> &dependences) const
      {
        std::vector<std::array<unsigned int, 2>> pairs;
        std::vector<double>                      weights;
        for (const auto &[node, parent, weight] : dependences)
          {
            pairs.push_back({node, parent});
            weights.push_back(weight);
          }
        file.write(name, pairs);
        file.write(name + "_weights", weights);
      }

      /** Straight pieces in a plane, by their two ends. */
      void
      segments(const std::string               &name,
               const std::vector<unsigned int> &slots) const
      {
        std::vector<unsigned int> ends;
        for (std::size_t i = 0; i < slots.size(); i += 3)
          ends.insert(ends.end(), {slots[i], slots[i + 1]});
        file.write(name, ends);
      }

      Hdf5File &file;
    };

    struct Reader
    {
      template <typename T>
      void
      operator()(const std::string &name, T &value) const
      {
        file.read(name, value);
      }

      void
      operator()(const std::string                &name,
                 std::vector<NodeSet::Dependence> &dependences) const
      {
        std::vector<std::array<unsigned int, 2>> pairs;
        std::vector<double>                      weights;
        file.read(name, pairs);
        file.read(name + "_weights", weights);
        file.expect(pairs.size() == weights.size(), name, " has a wrong shape");
        for (std::size_t i = 0; i < pairs.size(); ++i)
          dependences.push_back({pairs[i][0], pairs[i][1], weights[i]});
      }

      void
      segments(const std::string &name, std::vector<unsigned int> &slots) const
      {
        std::vector<unsigned int> ends;
        file.read(name, ends);
        file.expect(ends.size() % 2 == 0, name, " has a wrong shape");
        for (std::size_t i = 0; i < ends.size(); i += 2)
          slots.insert(slots.end(), {ends[i], ends[i + 1], ends[i]});
      }

      const Hdf5File &file;
    };

    template <typename Data, typename Visitor>
    void
    for_each_online_dataset(Data              &data,
                            const unsigned int version,
                            const Visitor     &visit)
    {
      const auto visit_nodes = [&](const std::string &group,
                                   auto              &nodes,
                                   const bool         as_segments = false) {
        visit(group + "/points", nodes.points);
        visit(group + "/dependences", nodes.dependences);
        if (as_segments)
          visit.segments(group + "/slots", nodes.slots);
        else
          visit(group + "/slots", nodes.slots);
        if (version >= 2)
          visit(group + "/table", nodes.table);
        if (version >= 4)
          visit(group + "/terms", nodes.terms);
      };
      const auto visit_rule = [&](const std::string &group, auto &rule) {
        visit(group + "/cells", rule.labels);
        visit(group + "/weights", rule.weights);
        visit_nodes(group + "/nodes", rule.nodes);
        visit_nodes(group + "/walls", rule.walls, version < 7);
        visit(group + "/basis", rule.basis);
        visit(group + "/test", rule.test);
        if (version >= 2)
          visit(group + "/faces", rule.faces);
        if (version >= 3)
          {
            visit(group + "/marks", rule.marks);
            visit(group + "/dofs", rule.dofs);
          }
        if (version >= 4)
          visit(group + "/point_weights", rule.point_weights);
      };
      visit_nodes("eim/nodes", data.lift.eim_points.nodes);
      visit("eim/sources", data.lift.eim_points.sources);
      visit("first_guess/centers", data.first_guess.centers);
      visit("first_guess/weights", data.first_guess.weights);
      visit_rule("solve", data.solve_rule);
      visit_rule("estimator", data.estimator_rule);
      visit_rule("output", data.output_rule);
      if (version >= 2)
        {
          visit("sentinels/cells", data.sentinels.labels);
          visit_nodes("sentinels/nodes", data.sentinels.nodes);
          visit("error_bars/gram", data.error_bars.gram);
          visit("error_bars/factors", data.error_bars.factors);
        }
      if (version >= 3)
        {
          visit_rule("error", data.error_rule);
          visit("norms/variations", data.norms.variations);
          visit("norms/means", data.norms.means);
          visit("norms/least_sizes", data.norms.least_sizes);
          visit("error_bars/output_floors", data.error_bars.output_floors);
          visit("error_bars/output_slopes", data.error_bars.output_slopes);
          visit("error_bars/output_noise", data.error_bars.output_noise);
        }
      if (version >= 4)
        {
          visit_nodes("geometry/probes", data.shape_terms.probes);
          visit("geometry/coordinates", data.shape_terms.coordinates);
        }
      if (version >= 5)
        {
          visit_rule("mass", data.mass_rule);
          visit_rule("peaks", data.peaks.cells);
          visit("peaks/candidates", data.peaks.nodes);
        }
      if (version >= 6)
        {
          visit_nodes("initial/nodes", data.lift.initial_points.nodes);
          visit("initial/sources", data.lift.initial_points.sources);
        }
    }

    /** JSON has null for NaN. */
    double
    number_or_nan(const nlohmann::json &number)
    {
      return number.is_null() ? std::numeric_limits<double>::quiet_NaN() :
                                number.get<double>();
    }

    void
    read_training_record(const nlohmann::json &json, Provenance &provenance)
    {
      json.at("snapshot_parameters").get_to(provenance.snapshot_parameters);
      provenance.confidence = {json.at("coverage"),
                               json.at("assurance"),
                               json.at("calibration_solves")};
      provenance.greedy     = {json.at("tolerance"),
                               json.at("stop"),
                               number_or_nan(json.at("predicted_error")),
                               {}};
      for (const auto &step : json.at("greedy_steps"))
        provenance.greedy.steps.push_back({step.at(0),
                                           step.at(1),
                                           step.at(2),
                                           number_or_nan(step.at(3)),
                                           number_or_nan(step.at(4))});
    }

    /** Version 1 has the snapshots' parameters only as the regression's
     * centres. */
    std::vector<Parameter>
    unscaled(const Matrix &centers, const ParameterBox &box)
    {
      std::vector<Parameter> parameters(centers.cols());
      for (Index k = 0; k < centers.cols(); ++k)
        for (unsigned int d = 0; d < box.size(); ++d)
          parameters[k].push_back(
            box[d].lower + centers(d, k) * (box[d].upper - box[d].lower));
      return parameters;
    }

    bool
    has_straight_segments(const NodeSet &walls)
    {
      for (std::size_t i = 0; i < walls.slots.size(); i += 3)
        if (walls.points.rows() != 2 || walls.slots[i + 2] != walls.slots[i])
          return false;
      return true;
    }

    /** The earliest that holds all of the model, so that more releases read it.
     */
    unsigned int
    version_for(const ReducedData &data)
    {
      for (const CellSample *rule : data.rules())
        if (!has_straight_segments(rule->walls))
          return 7;
      if (data.is_in_time())
        return 6;
      if (data.spectrum.n_eigenvalues > 0 || !data.peaks.nodes.empty())
        return 5;
      return data.has_error_equation() ? 4 : 2;
    }

    std::string
    header_text(const ReducedData &data)
    {
      const Provenance &provenance = data.provenance;
      auto              box        = nlohmann::json::array();
      for (unsigned int d = 0; d < provenance.box.size(); ++d)
        box.push_back({{"name", provenance.box[d].name},
                       {"lower", provenance.box[d].lower},
                       {"upper", provenance.box[d].upper}});
      auto steps = nlohmann::json::array();
      for (const auto &step : provenance.greedy.steps)
        steps.push_back({step.snapshots,
                         step.modes,
                         step.sampled_cells,
                         step.predicted_error,
                         step.measured_error});
      nlohmann::json header{
        {"format", model_format_name},
        {"version", version_for(data)},
        {"written_by", version()},
        {"signature", provenance.signature},
        {"notes", provenance.notes},
        {"box", box},
        {"mesh_hash", provenance.mesh_hash},
        {"cells", provenance.n_cells},
        {"dofs", provenance.n_dofs},
        {"modes", data.n_modes},
        {"affine_terms", data.lift.n_affine_terms},
        {"constant_term", data.lift.has_constant},
        {"snapshots", provenance.n_snapshots},
        {"full_solves", provenance.n_full_solves},
        {"warnings", provenance.warnings},
        {"snapshot_parameters", provenance.snapshot_parameters},
        {"coverage", provenance.confidence.coverage},
        {"assurance", provenance.confidence.assurance},
        {"calibration_solves", provenance.confidence.solves},
        {"tolerance", provenance.greedy.tolerance},
        {"stop", provenance.greedy.stop},
        {"predicted_error", provenance.greedy.error},
        {"greedy_steps", steps},
        {"error_modes", data.n_error_modes},
        {"residual_share", data.error_bars.residual_share},
        {"measured_error", provenance.measured_error},
        {"round_off", provenance.round_off},
        {"last_step", data.norms.last_step},
        {"has_terms", data.shape_terms.exist},
        {"terms_tolerance", data.shape_terms.tolerance},
        {"keeps_sizes", data.shape_terms.shortcuts.keeps_sizes},
        {"sums_fixed_points", data.shape_terms.shortcuts.sums_fixed_points},
        {"is_local", provenance.is_local},
        {"derivatives", provenance.n_derivatives},
        {"geometry_error", provenance.geometry_error}};
      if (const SpectrumSizes &sizes = data.spectrum; version_for(data) >= 5)
        header["spectrum"] = {{"zeros", sizes.n_zeros},
                              {"coarse_modes", sizes.n_coarse_modes},
                              {"coarse_zeros", sizes.n_coarse_zeros}};
      if (data.is_in_time())
        header["time"] = {{"end", data.run.trained_end},
                          {"largest_state", data.run.largest_state}};
      return header.dump(
        1, ' ', false, nlohmann::json::error_handler_t::replace);
    }
  } // namespace

  void
  write_model_file(const std::filesystem::path &path,
                   const ReducedData           &data,
                   const FieldBasis            &fields)
  {
    fields.write(path, "model file", field_datasets, [&](Hdf5File &file) {
      file.write("header", header_text(data));
      for_each_online_dataset(data, version_for(data), Writer{file});
    });
  }

  ModelFile::ModelFile(const std::filesystem::path &path)
    : path(path)
    , file(path, Hdf5File::Mode::read, "model file")
  {
    const std::string not_a_model = concat(
      "The file ",
      path,
      " is not a deal.DtM model. Give the model.h5 that training wrote.");
    require(file.contains("header"), not_a_model);
    std::string text;
    file.read("header", text);
    try
      {
        const auto json = nlohmann::json::parse(text);
        require(json.at("format") == model_format_name, not_a_model);
        format_version = json.at("version");
        require(format_version <= model_format_version,
                "The model file ",
                path,
                " has format version ",
                json.at("version"),
                ", newer than the ",
                model_format_version,
                " that this release reads. Upgrade deal.DtM.");

        std::vector<ParameterRange> ranges;
        for (const auto &range : json.at("box"))
          ranges.push_back(
            {range.at("name"), range.at("lower"), range.at("upper")});
        header = {json.at("signature"),
                  json.at("notes"),
                  ParameterBox(ranges),
                  json.at("mesh_hash"),
                  json.at("cells"),
                  json.at("dofs"),
                  json.at("snapshots"),
                  json.at("full_solves"),
                  json.at("warnings")};
        if (format_version >= 2)
          read_training_record(json, header);
        if (format_version >= 3)
          {
            header.measured_error = number_or_nan(json.at("measured_error"));
            header.round_off      = json.at("round_off");
            stated.n_error_modes  = json.at("error_modes");
            stated.error_bars.residual_share = json.at("residual_share");
          }
        if (format_version >= 4)
          {
            header.geometry_error    = number_or_nan(json.at("geometry_error"));
            header.is_local          = json.value("is_local", false);
            header.n_derivatives     = json.value("derivatives", 0U);
            stated.norms.last_step   = json.at("last_step");
            stated.shape_terms.exist = json.at("has_terms");
            stated.shape_terms.tolerance = json.at("terms_tolerance");
            stated.shape_terms.shortcuts = {json.at("keeps_sizes"),
                                            json.at("sums_fixed_points"),
                                            header.box.center()};
          }
        if (format_version >= 5)
          {
            const auto &sizes = json.at("spectrum");
            stated.spectrum   = {0,
                                 false,
                                 sizes.at("zeros"),
                                 sizes.at("coarse_modes"),
                                 sizes.at("coarse_zeros")};
          }
        if (format_version == 6 || json.contains("time"))
          {
            stated.run.trained_end   = json.at("time").at("end");
            stated.run.largest_state = json.at("time").at("largest_state");
          }
        stated.n_modes             = json.at("modes");
        stated.lift.n_affine_terms = json.at("affine_terms");
        stated.lift.has_constant   = json.at("constant_term");
      }
    catch (const nlohmann::json::exception &)
      {
        file.expect(false, "its header is incomplete");
      }
  }

  template <int dim>
  ReducedData
  ModelFile::read_online_part(const Problem<dim> &problem) const
  {
    require_same_problem(
      header.signature, signature(problem), concat("The model ", path));
    ReducedData data            = stated;
    data.provenance             = header;
    data.first_guess.by_decades = format_version >= 3;
    for_each_online_dataset(data, format_version, Reader{file});
    data.norms.n_lift_terms = data.lift.size();
    data.run                = plan_for(problem, data.run);
    if (is_eigenproblem(problem))
      {
        data.spectrum.n_eigenvalues = problem.eigenproblem.n_eigenvalues;
        data.spectrum.gives_frequencies =
          problem.eigenproblem.gives_frequencies;
      }
    file.expect(data.has_error_equation() == (format_version >= 3) &&
                  fits_together(data, problem),
                "its datasets do not fit together");
    if (format_version < 2)
      data.provenance.snapshot_parameters =
        unscaled(data.first_guess.centers, header.box);
    if (format_version < 2 && problem.shape_map)
      data.provenance.warnings.emplace_back(
        "The model has no sentinels, so a query may miss an inverted cell. "
        "Train again to add them.");

    const std::string earlier_kind =
      "The model's error bounds are of the earlier kind: one factor times the "
      "residual, relative to the whole solution. They can be far too small "
      "with an offset, or a coefficient over decades. Train again for bounds "
      "on the error itself.";
    if (auto &warnings = data.provenance.warnings;
        format_version < 3 &&
        std::count(warnings.begin(), warnings.end(), earlier_kind) == 0)
      warnings.push_back(earlier_kind);
    return data;
  }

  FieldBasis
  ModelFile::read_fields(const ReducedData            &data,
                         const unsigned int            dofs_per_cell,
                         const std::vector<CellLabel> *labels) const
  {
    FieldBasis fields =
      FieldBasis::read(file, field_datasets, dofs_per_cell, labels);
    file.expect(fields.basis.cols() == data.solve_rule.basis.cols(),
                "its fields do not fit the model");
    return fields;
  }

  std::string
  first_difference(const std::map<std::string, std::string> &stored,
                   const std::map<std::string, std::string> &current)
  {
    std::vector<std::string> keys{"problem"};
    for (const auto *entries : {&stored, &current})
      for (const auto &entry : *entries)
        keys.push_back(entry.first);
    for (const auto &key : keys)
      {
        const auto value = [&](const auto &entries) {
          return entries.count(key) > 0 ? '"' + entries.at(key) + '"' :
                                          "not set";
        };
        if (value(stored) != value(current))
          return concat(
            key, " is ", value(stored), ", but here it is ", value(current));
      }
    return "";
  }

  void
  require_same_problem(const std::map<std::string, std::string> &stored,
                       const std::map<std::string, std::string> &current,
                       const std::string                        &subject)
  {
    const std::string difference = first_difference(stored, current);
    require(difference.empty(),
            subject,
            " belongs to another problem: its ",
            difference,
            ". Use the settings of the training run, or train again.");
  }

  template ReducedData
  ModelFile::read_online_part(const Problem<1> &) const;
  template ReducedData
  ModelFile::read_online_part(const Problem<2> &) const;
  template ReducedData
  ModelFile::read_online_part(const Problem<3> &) const;
} // namespace dtm::internal
