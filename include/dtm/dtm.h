// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/**
 * @file
 * What most programs need: shape maps, kernels, training, queries and design.
 * The ready physics of `dtm/physics` and the command line of `dtm/driver` have
 * headers of their own.
 */

#include <dtm/base/errors.h>
#include <dtm/base/expression.h>
#include <dtm/base/parameters.h>
#include <dtm/base/sampling.h>
#include <dtm/base/version.h>
#include <dtm/geometry/boundary_extension.h>
#include <dtm/geometry/face_tags.h>
#include <dtm/geometry/free_form.h>
#include <dtm/geometry/gordon_hall.h>
#include <dtm/geometry/mesh_file.h>
#include <dtm/geometry/radial_basis.h>
#include <dtm/geometry/shape_map.h>
#include <dtm/model/cell_kernel.h>
#include <dtm/model/full_model.h>
#include <dtm/model/make_kernel.h>
#include <dtm/model/problem.h>
#include <dtm/model/residual_kernel.h>
#include <dtm/offline/optimize.h>
#include <dtm/offline/train.h>
#include <dtm/online/reduced_model.h>
#include <dtm/online/sweep.h>
