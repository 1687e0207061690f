# SPDX-License-Identifier: LGPL-2.1-or-later
"""The entries of benchmark problems whose shape is a series of waves."""


def ranges(widths: dict[str, float]) -> str:
    return "Parameters/Ranges=" + "; ".join(
        f"{name}: {-width:.3g}, {width:.3g}" for name, width in widths.items())


def wavy_wall(n_waves: int) -> list[str]:
    """For dtm-diffusion: a heated square with 16,641 unknowns, whose top has
    sine waves. Wave k is up to 0.05 / k^2 high."""
    orders = range(1, n_waves + 1)
    rise = " + ".join(f"a{k}*sin({k}*pi*x)" for k in orders)
    return ["Mesh/Shape=square", "Mesh/Subdivisions=16", "Mesh/Refinements=2",
            "Diffusion/Source=1", f"Shape/Displacement=0, y*({rise})",
            ranges({f"a{k}": 0.05 / k**2 for k in orders})]


def wavy_body(n_orders: int) -> list[str]:
    """For ellipse.prm: each sine and cosine of order k changes the cylinder's
    radius by up to 6% / k."""
    waves = [(f"{function[0]}{k}", function, k)
             for k in range(1, n_orders + 1) for function in ("cos", "sin")]
    change = " + ".join(f"{name}*{function}({k}*atan2(y-0.2,x-0.2))"
                        for name, function, k in waves)
    return ["Shape/Boundary displacements="
            f"2: ({change})*(x-0.2), ({change})*(y-0.2)",
            ranges({name: 0.06 / k for name, _, k in waves})]
