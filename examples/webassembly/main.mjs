// Fits a synthetic spectral line. The module imports nothing, so a browser can load it in the same way.
import { readFile } from "node:fs/promises";

const { instance } = await WebAssembly.instantiate(await readFile(new URL("build/peak.wasm", import.meta.url)));
const { memory, points, params, fit } = instance.exports;

const [count, first, step] = [200, 500, 0.25];
const y = new Float64Array(memory.buffer, points(), count);
for (let i = 0; i < count; i++) {
  y[i] = 80 * Math.exp(-(((first + i * step - 532) / 1.5) ** 2) / 2) + 10 + 0.3 * Math.sin(1000 * i);
}

const status = fit(count, first, step);
if (status !== 0) throw new Error(`The fit ended with status ${status}; see build/peak.h`);
const [height, centre, width] = new Float64Array(memory.buffer, params(), 4);
console.log(`height ${height.toFixed(0)} at ${centre.toFixed(1)}, width ${width.toFixed(1)}`);
