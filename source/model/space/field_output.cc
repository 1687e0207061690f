// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/space/field_output.h"

#include <dtm/base/compatibility.h>
#include <dtm/base/errors.h>

#include "base/system/atomic_file.h"
#include "base/system/threads.h"
#include "geometry/cells/element_parts.h"

#include <deal.II/numerics/data_out.h>

#include <list>

namespace dtm::internal
{
  using namespace dealii;

  namespace
  {
    /** MPI-IO can fail in silence. That leaves holes, or a file without its
     * end. */
    bool
    is_whole_vtu(const std::filesystem::path &path)
    {
      std::ifstream file(path, std::ios::binary);
      std::string   tail;
      for (std::array<char, 65536> block{}; file;)
        {
          tail.erase(0, tail.size() - std::min<std::size_t>(tail.size(), 32));
          tail.append(block.data(),
                      file.read(block.data(), block.size()).gcount());
          if (tail.find('\0') != std::string::npos)
            return false;
        }
      return tail.find("</VTKFile>") != std::string::npos;
    }

    /** Of each component. A @p mode's name stands before the field's, or for it
     * if there is one field. */
    auto
    array_names(const std::vector<Field> &fields,
                const unsigned int        dim,
                const std::string        &mode)
    {
      std::vector<std::string> names;
      std::vector<DataComponentInterpretation::DataComponentInterpretation>
        kinds;
      for (const Field &field : fields)
        {
          std::string name = field.name;
          if (!mode.empty())
            name = fields.size() == 1 ? mode : concat(mode, '_', name);
          const bool is_vector = dim > 1 && field.n_components == dim;
          for (unsigned int c = 0; c < field.n_components; ++c)
            {
              names.push_back(is_vector || field.n_components == 1 ?
                                name :
                                concat(name, '_', c));
              kinds.push_back(
                is_vector ?
                  DataComponentInterpretation::component_is_part_of_vector :
                  DataComponentInterpretation::component_is_scalar);
            }
        }
      return std::pair(names, kinds);
    }

    void
    mark_as_current(const std::filesystem::path &path)
    {
      std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
      std::string  head(1024, ' ');
      file.read(head.data(), std::streamsize(head.size()));
      file.clear();
      const std::string old_version = "version=\"0.1\"";
      if (const auto place = head.find(old_version); place != std::string::npos)
        file.seekp(std::streamoff(place)) << "version=\"2.2\"";
    }
  } // namespace

  /**
   * VTK changed the order of a high-order hexahedron's points in version 2.2
   * of its format, and mends the old order in a file's first piece only.
   */
  template <int dim>
  struct CurrentDataOut : DataOut<dim>
  {
    /** Two of the upright edges change places. */
    void
    reorder_hexahedra()
    {
      for (auto &patch : this->patches)
        {
          const unsigned int n = patch.n_subdivisions + 1;
          for (unsigned int k = 1; k + 1 < n; ++k)
            for (unsigned int row = 0; row < patch.data.n_rows(); ++row)
              std::swap(patch.data(row, (k * n + n - 1) * n),
                        patch.data(row, (k * n + n) * n - 1));
        }
    }
  };

  /** A problem's nodal quantities, as DataOut takes them. */
  template <int dim>
  class QuantityWriter : public DataPostprocessor<dim>
  {
  public:
    explicit QuantityWriter(const Discretization<dim> &discretization)
      : quantities(discretization.problem.quantities)
      , mu(discretization.current_parameter())
    {
    }

    void
    evaluate_scalar_field(const DataPostprocessorInputs::Scalar<dim> &inputs,
                          std::vector<Vector<double>> &results) const override
    {
      for (std::size_t q = 0; q < results.size(); ++q)
        evaluate(inputs,
                 q,
                 {inputs.solution_values[q]},
                 {inputs.solution_gradients[q]},
                 results[q]);
    }

    void
    evaluate_vector_field(const DataPostprocessorInputs::Vector<dim> &inputs,
                          std::vector<Vector<double>> &results) const override
    {
      for (std::size_t q = 0; q < results.size(); ++q)
        evaluate(
          inputs,
          q,
          {inputs.solution_values[q].begin(), inputs.solution_values[q].end()},
          inputs.solution_gradients[q],
          results[q]);
    }

    std::vector<std::string>
    get_names() const override
    {
      std::vector<std::string> names;
      for (const auto &quantity : quantities)
        names.push_back(quantity.name);
      return names;
    }

    UpdateFlags
    get_needed_update_flags() const override
    {
      return update_values | update_gradients | update_quadrature_points;
    }

  private:
    void
    evaluate(const DataPostprocessorInputs::CommonInputs<dim> &inputs,
             const std::size_t                                 q,
             const std::vector<double>                        &values,
             const std::vector<Tensor<1, dim>>                &gradients,
             Vector<double>                                   &results) const
    {
      for (std::size_t i = 0; i < quantities.size(); ++i)
        results[i] =
          quantities[i].value({inputs.evaluation_points[q],
                               inputs.template get_cell<dim>()->material_id(),
                               mu,
                               values,
                               gradients});
    }

    const std::vector<NodalQuantity<dim>> &quantities;
    const Parameter                       &mu;
  };

  template <int dim>
  std::vector<double>
  value_in_cell(const Discretization<dim> &discretization,
                const ColumnView          &cell_wise,
                const unsigned int         cell,
                const Point<dim>          &xi)
  {
    const auto    &element = *discretization.problem.element;
    const auto    &nodes   = discretization.mesh.node_element();
    Tensor<2, dim> jacobian;
    for (unsigned int i = 0;
         i < nodes.n_dofs_per_cell() && !element.is_primitive();
         ++i)
      jacobian += outer_product(discretization.mesh.node(cell, i) -
                                  discretization.mesh.node(cell, 0),
                                nodes.shape_grad(i, xi));

    std::vector<double> values(element.n_components());
    for (unsigned int i = 0; i < element.n_dofs_per_cell(); ++i)
      {
        const Index        dof = Index(cell) * element.n_dofs_per_cell() + i;
        const unsigned int c   = component_of(element, i);
        if (element.is_primitive(i))
          {
            values[c] += cell_wise[dof] * element.shape_value(i, xi);
            continue;
          }
        const Tensor<1, dim> unit = discretization.signs[dof] * cell_wise[dof] *
                                    unit_vector_shape(element, i, xi);
        const Tensor<1, dim> vector =
          mapped_vector(kind_of(element, c), jacobian, unit);
        for (unsigned int d = 0; d < dim; ++d)
          values[c + d] += vector[d];
      }
    return values;
  }

  template <int dim>
  void
  write_vtu(const Discretization<dim>   &discretization,
            const MatrixView            &vectors,
            const std::filesystem::path &path,
            const bool                   are_modes)
  {
    const auto           &communicator = discretization.space.communicator();
    const auto           &fields       = discretization.problem.fields;
    const auto           &element      = *discretization.problem.element;
    DataOutBase::VtkFlags flags;
    flags.write_higher_order_cells =
      dim > 1 && element.reference_cell().is_hyper_cube();
    flags.print_date_and_time = false;
    flags.compression_level   = decltype(flags.compression_level)::best_speed;
    const QuantityWriter<dim> quantities(discretization);
    std::list<GhostedVector>  ghosted;
    CurrentDataOut<dim>       data_out;
    data_out.set_flags(flags);
    data_out.attach_dof_handler(discretization.dof_handler);
    for (Index i = 0; i < vectors.cols(); ++i)
      {
        const auto [names, kinds] =
          array_names(fields, dim, are_modes ? concat("mode_", i + 1) : "");
        data_out.add_data_vector(
          ghosted.emplace_back(
            discretization.space.ghosted_vector(vectors.col(i))),
          names,
          DataOut<dim>::type_dof_data,
          kinds);
      }
    if (!are_modes && !discretization.problem.quantities.empty())
      data_out.add_data_vector(ghosted.front(), quantities);
    {
      // MappingFEField::get_vertices() is not thread-safe.
      const ThreadLimit single_thread(1);
      // deal.II cuts a simplex's edges in two at most.
      const unsigned int degree = std::max(1U, element.degree);
      data_out.build_patches(discretization.mesh.mapping(),
                             element.reference_cell().is_hyper_cube() ?
                               degree :
                               std::min(degree, 2U),
                             DataOut<dim>::curved_inner_cells);
    }
    const bool is_reordered =
      writes_old_hexahedra && dim == 3 && flags.write_higher_order_cells;
    if (is_reordered)
      data_out.reorder_hexahedra();

    const std::string temporary = path.string() + ".tmp";
    if (communicator.size() > 1)
      data_out.write_vtu_in_parallel(temporary, communicator.get());
    communicator.on_root([&] {
      replace_file(path, [&](const std::filesystem::path &checked) {
        if (communicator.size() > 1)
          std::filesystem::rename(temporary, checked);
        else if (std::ofstream file(checked, std::ios::binary); file)
          {
            file.imbue(std::locale::classic());
            // It throws only for a stream that has failed, which is checked
            // next.
            try
              {
                data_out.write_vtu(file);
              }
            catch (const ExceptionBase &)
              {
              }
          }
        if (!is_whole_vtu(checked))
          throw ComputationError(concat(
            "Cannot write ", path, ". Check the folder and the free space."));
        if (is_reordered)
          mark_as_current(checked);
      });
    });
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::vector<double> value_in_cell(const Discretization<dim> &,      \
                                             const ColumnView &,               \
                                             unsigned int,                     \
                                             const Point<dim> &);              \
  template void                write_vtu(const Discretization<dim> &,          \
                                         const MatrixView &,                   \
                                         const std::filesystem::path &,        \
                                         bool)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
