// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/assembly/bound_sample.h"

#include <dtm/base/errors.h>
#include <dtm/detail/pointwise_kernel.h>

#include "online/assembly/tabulation.h"

namespace dtm::internal
{
  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_assembler(const BoundSample<dim> &bound,
                 const unsigned int      n_unknowns,
                 const QueryOptions     &options,
                 const Shortcuts        &shortcuts)
  {
    const bool can_tune = has_tuned_path(bound.problem);
    require(can_tune || options.path != AssemblyPath::tuned,
            "The tuned path needs pointwise physics. Make the kernel with "
            "make_kernel(), or use the FEValues path.");
    require(options.instruction_set <= best_instruction_set(),
            "This processor lacks ",
            to_string(options.instruction_set),
            ". The widest instruction set here is ",
            to_string(best_instruction_set()),
            ".");
    if (!can_tune || options.path == AssemblyPath::fe_values)
      return make_fe_values_assembler(bound, n_unknowns);
    if (!bound.sample.is_on_points())
      return make_cell_assembler(bound, n_unknowns, options.instruction_set);
    return make_point_assembler(tabulate_points(bound, n_unknowns, shortcuts),
                                options.instruction_set);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::unique_ptr<ReducedAssembler> make_assembler(                   \
    const BoundSample<dim> &,                                                  \
    unsigned int,                                                              \
    const QueryOptions &,                                                      \
    const Shortcuts &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
