// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/detail/cell_label.h>

namespace dtm::internal
{
  CellKey
  key_of(const dealii::CellId &id, const unsigned int dim)
  {
    const auto         children = id.get_child_indices();
    const unsigned int per_word = 32 / dim;
    require(children.size() <= 2 * per_word,
            "A cell is refined ",
            children.size(),
            " times, and the limit is ",
            2 * per_word,
            ". Start from a finer coarse mesh.");
    CellKey key{unsigned(id.get_coarse_cell_id()),
                4 * unsigned(children.size()) + dim,
                0,
                0};
    for (unsigned int level = 0; level < children.size(); ++level)
      key[2 + level / per_word] |= unsigned(children[level])
                                   << (level % per_word * dim);
    return key;
  }

  dealii::CellId
  id_of(const CellKey &key)
  {
    const unsigned int dim = std::max(key[1] % 4, 1U), per_word = 32 / dim;
    std::vector<std::uint8_t> children(std::min(key[1] / 4, 2 * per_word));
    for (unsigned int level = 0; level < children.size(); ++level)
      children[level] =
        (key[2 + level / per_word] >> (level % per_word * dim)) % (1U << dim);
    return {key[0], children};
  }
} // namespace dtm::internal
