// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/abaqus/abaqus_deck.h"

namespace dtm::internal::abaqus
{
  /** A set or a surface, as the file gives it. Its members may come later. */
  struct Set
  {
    std::string                name;
    std::vector<std::size_t>   numbers;
    std::vector<const Block *> blocks;

    /** Whether an *ELEMENT line names it. */
    bool is_a_block = false;
  };

  /** By their names in capitals. */
  using Sets = std::map<std::string, Set>;

  /** A part, an instance or the assembly: each has its own numbers and names.
   */
  struct Scope
  {
    std::string name;

    /** The instances of one part share the meaning of their sets' names. */
    std::string part;

    std::map<std::size_t, dealii::Point<3>> nodes;

    /** With their numbers, in the file's order. Nodes are in the order of VTK.
     */
    std::vector<std::pair<std::size_t, RawMesh::Element>> elements;

    Sets                       node_sets;
    Sets                       element_sets;
    std::vector<const Block *> surfaces;
    std::vector<const Block *> ties;
  };

  /** What a deck says of the mesh. It points into the deck. */
  struct Model
  {
    /** The assembly, or a flat file's contents; then the instances, in place.
     */
    std::vector<Scope> scopes;

    std::vector<std::string> warnings;
  };

  Model
  read_model(const Deck &deck);
} // namespace dtm::internal::abaqus
