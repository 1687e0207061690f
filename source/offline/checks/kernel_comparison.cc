// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/checks/kernel_comparison.h"

#include "model/kernel_checks/kernel_trial.h"
#include "model/kernel_checks/local_terms.h"
#include "offline/quadrature/full_quadrature.h"
#include "online/assembly/reduced_triangulation.h"

#include <cstring>
#include <iomanip>
#include <numeric>
#include <random>

namespace dtm::internal
{
  namespace
  {
    /** Where the two calls of the kernel differ most. */
    struct Mismatch : Place
    {
      /** Relative to the terms. It is infinite if the kernel failed. */
      double size = 0;
    };

    /** All cells, each one place later, so that none keeps its number. */
    CellSample
    shifted(const CellSample &all)
    {
      std::vector<unsigned int> cells(all.n_cells());
      std::iota(cells.begin(), cells.end(), 0);
      std::rotate(cells.rbegin(), cells.rbegin() + 1, cells.rend());
      return all.subset(cells, all.test);
    }

    template <int dim>
    class KernelComparison
    {
    public:
      /** @p all is this rank's all_cells(), with the solution as its basis. */
      KernelComparison(const Discretization<dim> &discretization,
                       const CellSample          &all,
                       const Parameter           &mu)
        : discretization(discretization)
        , all(all)
        , sample(shifted(all))
        , bound(discretization.problem, sample)
        , rebuilt(bound)
        , cursor(discretization.mesh,
                 &discretization.dof_handler,
                 discretization.problem,
                 *discretization.problem.kernel)
      {
        static_cast<void>(rebuilt.move(mu));
        const TimeStep &step = discretization.current_step();
        rebuilt.set_step(step.instant, step.factor, nullptr);
      }

      /** With the rebuilt cells' vertices where they are in a query, or really
       * moved. */
      Mismatch
      run(const bool moves_vertices)
      {
        rebuilt.place_vertices(moves_vertices);
        const auto compare_in_child = [&] {
          return run_kernel_in_child(
            [&](const Send &send) { compare_all(send); });
        };
        // A child hangs by chance if another thread held a lock as it was born.
        ChildResult child = compare_in_child();
        if (child.end == ChildResult::End::out_of_time)
          child = compare_in_child();
        if (child.sent.size() >= sizeof(Mismatch))
          {
            const Mismatch last = last_of(child.sent);
            if (child.end == ChildResult::End::finished ||
                runs_on_original(last))
              return last;
            try_kernel(discretization, {last.k});
          }

        // The kernel cannot run in a child at all, as one that needs threads.
        const auto  turn = take_turn();
        std::string sent;
        compare_all([&](const std::string_view bytes) { sent = bytes; });
        return last_of(sent);
      }

      std::string
      describe(const Mismatch &mismatch) const
      {
        const auto name = [&](const unsigned int side) {
          return concat(
            "cell ", all.labels[discretization.cell_of(mismatch, side)].index);
        };
        return mismatch.n_sides == 1 ?
                 name(0) :
                 "the face between " + name(0) + " and " + name(1);
      }

    private:
      static Mismatch
      last_of(const std::string &sent)
      {
        Mismatch last;
        std::memcpy(&last, &sent[sent.size() - sizeof(last)], sizeof(last));
        return last;
      }

      void
      compute_original(const Place &place, LocalTerms<dim> &terms)
      {
        const Index n = discretization.space.dofs_per_cell();
        for (unsigned int side = 0; side < place.n_sides; ++side)
          std::copy_n(&all.basis(discretization.cell_of(place, side) * n, 0),
                      n,
                      terms.data.u.begin() + side * n);
        discretization.take(cursor, place);
        terms.compute(cursor);
      }

      /** Of its shape functions, against the original's. */
      Column
      signs_of_copy(const Place &place) const
      {
        const Index n = discretization.space.dofs_per_cell();
        Column signs(discretization.signs.size() > 0 ? place.n_sides * n : 0);
        for (unsigned int side = 0; side < signs.size() / n; ++side)
          {
            const Index k = discretization.cell_of(place, side);
            signs.segment(side * n, n) =
              discretization.signs.segment(k * n, n).cwiseProduct(
                rebuilt.signs().segment((k + 1) % all.n_cells() * n, n));
          }
        return signs;
      }

      bool
      runs_on_original(const Place &place)
      {
        LocalTerms<dim> terms(discretization.problem, place.n_sides);
        return run_kernel_in_child([&](const Send &) {
                 compute_original(place, terms);
               }).end == ChildResult::End::finished;
      }

      /**
       * The difference that round-off does not explain, but other quadrature
       * points do. Those of a triangle follow its orientation, which a copy
       * does not keep.
       */
      double
      excused_at(const Place &place) const
      {
        constexpr double quadrature_error = 0.02;

        const Problem<dim> &problem = discretization.problem;
        if (dim < 3 || place.n_sides > 1 ||
            problem.element->reference_cell().is_hyper_cube())
          return 0;
        const auto &cell = discretization.mesh.cells()[place.k];
        for (const unsigned int f : cell->face_indices())
          if (!cell->face_orientation(f) || cell->face_flip(f) ||
              cell->face_rotation(f))
            return quadrature_error;
        return 0;
      }

      /** An output may vanish for this very solution, and be all round-off. */
      std::vector<double>
      sizes_of_outputs(const LocalTerms<dim> &terms) const
      {
        auto uneven = terms.data;
        for (unsigned int i = 0; i < uneven.u.size(); ++i)
          uneven.u[i] *= 1 + 0.01 * std::sin(i);
        succeeds([&] { cursor.compute_outputs(uneven); });
        for (std::size_t m = 0; m < uneven.outputs.size(); ++m)
          uneven.outputs[m] = std::max(std::abs(terms.data.outputs[m]),
                                       std::abs(uneven.outputs[m]));
        return uneven.outputs;
      }

      /** Before each place it sends what holds if the kernel crashes there; at
       * last, the result. */
      void
      compare_all(const Send &send)
      {
        const auto report = [&](const Mismatch &mismatch) {
          send({reinterpret_cast<const char *>(&mismatch), sizeof(mismatch)});
        };
        const std::size_t n_outputs =
          discretization.problem.kernel->output_names().size();
        std::vector<Mismatch> output_gaps(n_outputs);
        std::vector<double>   output_sizes(n_outputs, 0.);
        Mismatch              worst;
        const auto            raise =
          [](Mismatch &largest, const Place &place, const double size) {
            if (size > largest.size)
              largest = {place, size};
          };

        for (const unsigned int n_sides : {1, 2})
          {
            LocalTerms<dim>   original(discretization.problem, n_sides);
            LocalTerms<dim>   copy = original;
            const std::size_t n =
              n_sides == 1 ? discretization.labels.size() : all.faces.size();
            for (unsigned int k = 0; k < n; ++k)
              {
                const Mismatch place{{n_sides, k},
                                     std::numeric_limits<double>::infinity()};
                report(place);
                if (!succeeds([&] { compute_original(place, original); }))
                  continue;
                copy.data.u        = original.data.u;
                const Column signs = signs_of_copy(place);
                if (!succeeds([&] {
                      copy.turn(signs);
                      copy.compute(rebuilt.at(
                        {n_sides, n_sides == 1 ? (k + 1) % all.n_cells() : k}));
                      copy.turn(signs);
                    }))
                  {
                    // It may just have begun to fail everywhere.
                    if (succeeds([&] { compute_original(place, original); }))
                      return;
                    continue;
                  }

                const double excused = excused_at(place);
                if (const double size = original.difference_from(copy);
                    size > excused)
                  raise(worst, place, size);
                const auto sizes = n_sides == 1 && n_outputs > 0 ?
                                     sizes_of_outputs(original) :
                                     std::vector<double>();
                for (std::size_t m = 0; m < sizes.size(); ++m)
                  {
                    if (const double gap = gap_between(original.data.outputs[m],
                                                       copy.data.outputs[m]);
                        !(gap <= excused * sizes[m]))
                      raise(output_gaps[m], place, gap);
                    output_sizes[m] = std::max(output_sizes[m], sizes[m]);
                  }
              }
          }
        for (std::size_t m = 0; m < n_outputs; ++m)
          raise(worst,
                output_gaps[m],
                output_gaps[m].size /
                  std::max(output_sizes[m], output_gaps[m].size));
        report(worst);
      }

      template <typename Call>
      static bool
      succeeds(const Call &call)
      {
        try
          {
            call();
            return true;
          }
        catch (const std::exception &)
          {
            return false;
          }
      }

      const Discretization<dim> &discretization;
      const CellSample          &all;
      const CellSample           sample;
      const BoundSample<dim>     bound;
      ReducedTriangulation<dim>  rebuilt;
      CellCursor<dim>            cursor;
    };

    /** The tuned path computes only half of a Jacobian that claims symmetry. */
    template <int dim>
    bool
    has_symmetric_jacobian(const Discretization<dim> &discretization,
                           const ColumnView          &u)
    {
      constexpr double round_off = 1e-10;

      const DofSpace  &space = discretization.space;
      std::minstd_rand random(1 + space.communicator().rank());
      Matrix           directions(u.size(), 2);
      for (auto direction : directions.colwise())
        {
          for (double &entry : direction)
            entry = double(random()) / std::minstd_rand::max() - 0.5;
          space.zero_constrained(direction);
          space.distribute(direction);
        }
      const auto  &assembler = discretization.assembler();
      const Matrix on_cells  = assembler.on_cells(directions);
      const Matrix products =
        assembler.project(assembler.on_cells(u).col(0), on_cells, on_cells)
          .rightCols(2);
      return !(std::abs(products(0, 1) - products(1, 0)) >
               round_off * products.norm());
    }

    std::string
    percent_of(const Mismatch &mismatch)
    {
      return concat(std::setprecision(mismatch.size < 0.99 ? 2 : 3),
                    100 * mismatch.size,
                    '%');
    }
  } // namespace

  template <int dim>
  std::string
  compare_kernel(Discretization<dim> &discretization,
                 const Parameter     &mu,
                 const ColumnView    &u)
  {
    discretization.move(mu);
    if (const TimeGrid grid = grid_of(discretization.problem); grid.n_steps > 0)
      discretization.set_step(grid.end, grid.factor());
    if (has_tuned_path(discretization.problem))
      {
        require(discretization.space.communicator().sum(
                  discretization.assembler().fails_in_lanes() ? 1 : 0) == 0,
                "The physics gives NaN when it runs on several cells at once, "
                "as a reduced model needs. If it reads point.position, set its "
                "uses_position to true. Run code that takes only doubles "
                "through point.evaluate().");
        require(!discretization.problem.kernel->is_symmetric() ||
                  has_symmetric_jacobian(discretization, u),
                "The physics' Jacobian is not symmetric. Set its is_symmetric, "
                "which it may have inherited, to false.");
        return "";
      }
    discretization.require_usable_kernel();
    const CellSample all       = all_cells(discretization, u, u);
    const double     round_off = 1e-9 + 100 * discretization.scales.round_off;

    std::string warning;
    discretization.space.communicator().agree([&] {
      if (all.n_cells() == 0)
        return;
      // A kernel that passes with moved vertices has passed both tests.
      KernelComparison<dim> comparison(discretization, all, mu);
      const Mismatch        moved = comparison.run(true);
      if (moved.size <= round_off)
        return;

      const Mismatch rebuilt = comparison.run(false);
      require(
        rebuilt.size <= round_off,
        "The kernel ",
        std::isinf(rebuilt.size) ? "fails" :
                                   "is " + percent_of(rebuilt) + " off",
        " on the reduced model's copy of ",
        comparison.describe(rebuilt),
        ". It uses something that only the full mesh has. Replace what it uses "
        "of these; a routine may take a CellView instead of its FEValues.\n"
        "  cell->active_cell_index(), index() or level(): CellView::index()\n"
        "  cell->id(): CellView::id()\n"
        "  cell->user_pointer(): cell->user_index(), or a table by "
        "CellView::index()\n"
        "  get_function_values() of a global vector: pass "
        "CellView::dof_indices() too; but take the solution itself from the "
        "argument u\n"
        "  cell->neighbor(): a table by CellView::index(), or a FaceView for "
        "terms between neighbours\n"
        "  FEFaceValues that are kept between calls: CellView::face_values()");
      warning = concat(
        "The kernel uses the undeformed geometry, so the full model is wrong "
        "too: on ",
        comparison.describe(moved),
        " it ",
        std::isinf(moved.size) ? "fails" : "changes by " + percent_of(moved),
        " when the vertices really move. Replace cell->center(), diameter(), "
        "measure() and vertex() by CellView::center(), diameter(), measure() "
        "and vertex(). Replace FEFaceValues of its own by "
        "CellView::face_values(), or build them and other FEValues with "
        "fe_values.get_mapping().");
    });
    return discretization.space.communicator().first_message(warning);
  }

  template std::string
  compare_kernel(Discretization<1> &, const Parameter &, const ColumnView &);
  template std::string
  compare_kernel(Discretization<2> &, const Parameter &, const ColumnView &);
  template std::string
  compare_kernel(Discretization<3> &, const Parameter &, const ColumnView &);
} // namespace dtm::internal
