// SPDX-License-Identifier: LGPL-2.1-or-later
// @ts-check
// Fills triangles pixel by pixel. WebGL would fail or crawl without a graphics
// card, as on a remote desktop.

// Stops of viridis, by van der Walt and Smith (CC0).
const STOPS = [[68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140],
               [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37]];
export const N_COLORS = 256;
const N_SHADES = 64;

/** For each shade from the darkest: all colours, then grey. */
const PALETTE = new Uint32Array((N_COLORS + 1) * N_SHADES).map((_, k) => {
  const color = k % (N_COLORS + 1), light = 0.45 + 0.55 * Math.floor(k / (N_COLORS + 1)) / (N_SHADES - 1);
  const place = color / N_COLORS * (STOPS.length - 1), stop = Math.floor(place);
  const [red, green, blue] = [0, 1, 2].map(c => light * (color === N_COLORS ? 180 :
    STOPS[stop][c] + (place - stop) * (STOPS[stop + 1][c] - STOPS[stop][c])));
  return 255 << 24 | blue << 16 | green << 8 | red;
});

/** The colours in full light, as one row of pixels. */
export function colorBar() {
  const first = (N_SHADES - 1) * (N_COLORS + 1);
  return new ImageData(new Uint8ClampedArray(PALETTE.slice(first, first + N_COLORS).buffer), N_COLORS);
}

export class Raster {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    this.depths = new Float32Array(width * height);
  }

  /**
   * @param {Uint32Array} triangles
   * @param {Float32Array} places x, y and the depth of each point, in pixels
   * @param {Float32Array} values from 0 to 1; without any, the shape is grey
   */
  draw(triangles, places, values) {
    const {pixels, depths, image: {width, height}} = this;
    pixels.fill(0);
    depths.fill(Infinity);
    const isGrey = values.length === 0;
    for (let t = 0; t < triangles.length && places.length > 0; t += 3) {
      // From the top corner a, by b, to the bottom corner c.
      let a = triangles[t], b = triangles[t + 1], c = triangles[t + 2], other;
      if (places[3 * a + 1] > places[3 * b + 1]) other = a, a = b, b = other;
      if (places[3 * b + 1] > places[3 * c + 1]) other = b, b = c, c = other;
      if (places[3 * a + 1] > places[3 * b + 1]) other = a, a = b, b = other;
      const x = places[3 * a], y = places[3 * a + 1], z = places[3 * a + 2];
      const yB = places[3 * b + 1] - y, yC = places[3 * c + 1] - y;
      const top = Math.max(0, Math.ceil(y)), bottom = Math.min(height, Math.ceil(y + yC));
      if (top >= bottom) continue;
      const xB = places[3 * b] - x, xC = places[3 * c] - x, area = xB * yC - xC * yB;
      if (area === 0) continue;

      const zB = places[3 * b + 2] - z, zC = places[3 * c + 2] - z;
      const zByX = (zB * yC - zC * yB) / area, zByY = (xB * zC - xC * zB) / area;
      const value = isGrey ? 0 : values[a] * N_COLORS;
      const vB = isGrey ? 0 : values[b] * N_COLORS - value, vC = isGrey ? 0 : values[c] * N_COLORS - value;
      const vByX = (vB * yC - vC * yB) / area, vByY = (xB * vC - xC * vB) / area;
      // The light is a little above and left of the viewer, and a flat shape has all of it.
      const light = Math.abs(1 - 0.25 * zByX - 0.45 * zByY) / Math.sqrt(1 + zByX * zByX + zByY * zByY);
      const shade = (Math.min(1, light) * (N_SHADES - 1) | 0) * (N_COLORS + 1) + (isGrey ? N_COLORS : 0);

      for (let row = top; row < bottom; ++row) {
        const dy = row - y, one = x + xC * dy / yC;
        const two = dy < yB ? x + xB * dy / yB : x + xB + (xC - xB) * (dy - yB) / (yC - yB);
        const right = Math.min(width, Math.ceil(Math.max(one, two)));
        for (let column = Math.max(0, Math.ceil(Math.min(one, two))); column < right; ++column) {
          const k = row * width + column, dx = column - x, depth = z + zByX * dx + zByY * dy;
          if (depth > depths[k]) continue;
          depths[k] = depth;
          pixels[k] = PALETTE[shade + Math.max(0, Math.min(N_COLORS - 1, value + vByX * dx + vByY * dy | 0))];
        }
      }
    }
  }
}
