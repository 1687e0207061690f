// SPDX-License-Identifier: LGPL-2.1-or-later
// @ts-check
// The shape with its field, which can be moved, zoomed and turned.

import {Raster} from "./raster.js";

/** @typedef {{points: Float32Array, values: Float32Array, sampled: Float32Array}} Drawing */

const MOST_PIXELS = 1.2e6;
/** @type {Record<string, [number, number]>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

export class Picture {
  /** @type {Drawing | undefined} */
  #drawing;
  #raster = new Raster(1, 1);

  /** The middle of the view and the size that must fit into it, in the points' units. */
  #center = [0, 0];
  #size = [1, 1];
  #yaw = 0;
  #pitch = 0;

  /**
   * @param {HTMLCanvasElement} canvas @param {import("./server.js").Model} model
   * @param {Uint32Array} triangles
   */
  constructor(canvas, model, triangles) {
    this.canvas = canvas;
    this.triangles = triangles;
    this.dimension = model.lower.length;
    const lengths = model.upper.map((upper, d) => upper - model.lower[d]);
    const diagonal = Math.hypot(...lengths);
    this.lengths = lengths.map(length => length / diagonal);
    this.showWhole();
    if (this.dimension === 2 && model.window.length === 4)
      for (const d of [0, 1]) {
        const [from, to] = model.window.slice(2 * d);
        this.#center[d] = (from + to - model.lower[d] - model.upper[d]) / 2 / diagonal;
        this.#size[d] = (to - from) / diagonal;
      }
    this.#listen();
  }

  /** @param {Drawing} drawing */
  show(drawing) {
    this.#drawing = drawing;
    this.#draw();
  }

  showWhole() {
    this.#center = [0, 0];
    this.#yaw = -0.55;
    this.#pitch = 0.5;
    const extent = (/** @type {number[]} */ axis) =>
      1.15 * this.lengths.reduce((sum, length, d) => sum + length * Math.abs(axis[d]), 0);
    this.#size = this.#axes().slice(0, 2).map(extent);
    this.#draw();
  }

  /** @param {number} factor @param {number[]} [fixed] from the middle, in the page's pixels */
  zoom(factor, fixed = [0, 0]) {
    this.#move(-fixed[0], -fixed[1]);
    this.#size = this.#size.map(size => size / factor);
    this.#move(fixed[0], fixed[1]);
    this.#draw();
  }

  /** To the right, upwards and away from the viewer. In 3D, z is up. */
  #axes() {
    if (this.dimension < 3) return [[1, 0], [0, 1], [0, 0]];
    const [cos, sin] = [Math.cos(this.#yaw), Math.sin(this.#yaw)];
    const [up, ahead] = [Math.cos(this.#pitch), Math.sin(this.#pitch)];
    return [[cos, -sin, 0], [sin * ahead, cos * ahead, up], [sin * up, cos * up, -ahead]];
  }

  /** The page's pixels in one unit of the points. */
  #scale() {
    return Math.min(this.canvas.clientWidth / this.#size[0], this.canvas.clientHeight / this.#size[1]);
  }

  /** @param {number} right @param {number} down */
  #move(right, down) {
    this.#center[0] -= right / this.#scale();
    this.#center[1] += down / this.#scale();
  }

  /** @param {number} right @param {number} down @param {boolean} isShifted */
  #drag(right, down, isShifted) {
    if (this.dimension === 3 && !isShifted) {
      this.#yaw += right / 150;
      this.#pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.#pitch + down / 150));
    } else this.#move(right, down);
    this.#draw();
  }

  #listen() {
    const canvas = this.canvas;
    let last = [0, 0];
    canvas.addEventListener("pointerdown", event => {
      canvas.setPointerCapture(event.pointerId);
      last = [event.clientX, event.clientY];
    });
    canvas.addEventListener("pointermove", event => {
      if (!event.isPrimary || !canvas.hasPointerCapture(event.pointerId)) return;
      this.#drag(event.clientX - last[0], event.clientY - last[1], event.shiftKey);
      last = [event.clientX, event.clientY];
    });
    canvas.addEventListener("wheel", event => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15,
                [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2]);
    });
    canvas.addEventListener("keydown", event => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const arrow = ARROWS[event.key];
      if (arrow) this.#drag(30 * arrow[0], 30 * arrow[1], event.shiftKey);
      else if (event.key === "+" || event.key === "=") this.zoom(1.25);
      else if (event.key === "-") this.zoom(0.8);
      else if (event.key === "Home") this.showWhole();
      else return;
      event.preventDefault();
    });
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  /** @param {Float32Array} points @param {number} density the canvas's pixels in one of the page */
  #project(points, density) {
    const {dimension, canvas} = this, scale = density * this.#scale();
    const places = new Float32Array(3 * points.length / dimension);
    const offsets = [canvas.width / 2 - scale * this.#center[0], canvas.height / 2 + scale * this.#center[1], 0];
    this.#axes().forEach((axis, a) => {
      const factors = Float64Array.from(axis, entry => (a === 1 ? -scale : scale) * entry);
      const offset = offsets[a];
      for (let i = 0, k = a; i < points.length; i += dimension, k += 3) {
        let sum = offset;
        for (let d = 0; d < dimension; ++d) sum += factors[d] * points[i + d];
        places[k] = sum;
      }
    });
    return places;
  }

  #draw() {
    const canvas = this.canvas, context = canvas.getContext("2d");
    if (!this.#drawing || !context || canvas.clientWidth * canvas.clientHeight === 0) return;
    const density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / canvas.clientWidth / canvas.clientHeight));
    const width = Math.round(density * canvas.clientWidth), height = Math.round(density * canvas.clientHeight);
    if (width !== this.#raster.image.width || height !== this.#raster.image.height)
      this.#raster = new Raster(canvas.width = width, canvas.height = height);

    const {points, values, sampled} = this.#drawing, places = this.#project(points, density);
    this.#raster.draw(this.triangles, places, values);
    context.putImageData(this.#raster.image, 0, 0);
    context.lineWidth = density;
    if (this.dimension === 1) this.#drawGraph(context, places, values);

    // In 3D they lie inside, and show through.
    const dots = this.#project(sampled, density), radius = 2.5 * density;
    context.beginPath();
    for (let k = 0; k < dots.length; k += 3) {
      context.moveTo(dots[k] + radius, dots[k + 1]);
      context.arc(dots[k], dots[k + 1], radius, 0, 2 * Math.PI);
    }
    context.fillStyle = "#e8352b";
    context.strokeStyle = "#fff";
    context.fill();
    context.stroke();
  }

  /** @param {CanvasRenderingContext2D} context @param {Float32Array} places @param {Float32Array} values */
  #drawGraph(context, places, values) {
    context.beginPath();
    this.triangles.forEach((point, k) => context[k % 3 === 0 ? "moveTo" : "lineTo"](
      places[3 * point], this.canvas.height * (0.9 - 0.8 * (values[point] ?? 0.5))));
    context.strokeStyle = getComputedStyle(this.canvas).color;
    context.stroke();
  }
}
