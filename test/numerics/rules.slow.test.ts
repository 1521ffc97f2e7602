// Every rule to third order, at zeros and at the ends of its range, against arbitrary precision.
import { testFormulas } from "./formulas.js";

const WIDE = [1e-100, 0.7, 1e100];
const NEAR_ONE = 1 - 2 ** -40;

await testFormulas(
  [
    ["x * y", [0, 0], [1e200, 1e-200]],
    ["x / y", [0, 2], [3, -0.7], [1e200, 1e100], [1e-200, 1e-100]],
    ["x % y", [7.3, 2], [-7.3, 2], [0.3, -2]],
    ["x ** y", [2, 0], [0.7, 1], [1, 0], [1.3, -2.5], [1e100, 0.1], [1e-50, -1], [1e100, -1]],
    ["x ** 0", 0, 2],
    ["x ** 1", 0, -2],
    ["x ** 2", 0, 1e150],
    ["x ** 3", 0, -2, 1e100],
    ["x ** 0.5", ...WIDE],
    ["x ** -2", -0.7, 1e-50, 1e50],
    ["Math.pow(2, x)", 0, -1000, 1000],
    ["Math.abs(x)", -0.7, 1e-100],
    ["Math.max(x, y) * Math.min(x, y, 3)", [1, 2], [5, 4]],
    ["Math.acos(x)", 0, 1e-20, NEAR_ONE],
    ["Math.asin(x)", 0, 1e-20, -NEAR_ONE],
    ["Math.atanh(x)", 0, 1e-20, NEAR_ONE],
    ["Math.acosh(x)", 1 + 2 ** -40, 2, 1e100],
    ["Math.asinh(x)", 0, 1e-20, -0.7, 1e100],
    ["Math.atan(x)", 0, 1e-20, 1, -3, 1e50],
    ["Math.atan2(x, y)", [0, 1], [1, 0], [1, -1], [1e-100, 2e-100], [1e100, 2e100]],
    ["Math.hypot(x, y)", [0, 3], [3, 3], [1e-100, 2e-100], [1e200, 2e200]],
    ["Math.hypot(...[x, y, 4])", [0, 3], [0, 0]],
    ["Math.hypot(...[x, y])", [1e-100, 2e-100], [1e200, 2e200]],
    ["Math.sqrt(x)", ...WIDE],
    ["Math.cbrt(x)", -8, ...WIDE],
    ["Math.exp(x)", 0, -700, 700],
    ["Math.expm1(x)", 0, 1e-20, -300, 700],
    ["Math.log(x)", 1, ...WIDE],
    ["Math.log2(x)", 1, ...WIDE],
    ["Math.log10(x)", 1, ...WIDE],
    ["Math.log1p(x)", 0, 1e-20, -NEAR_ONE, 1e100],
    ["Math.sin(x)", 0, 0.7, 500],
    ["Math.cos(x)", 0, 1e-20, 500],
    ["Math.tan(x)", 0, 0.7, Math.PI / 2],
    ["Math.sinh(x)", 0, 1e-20, -700],
    ["Math.cosh(x)", 0, 1e-20, 700],
    ["Math.tanh(x)", 0, 1e-20, 2.99, -3, 20, -200],
    ["Math.floor(x) * Math.ceil(x) * Math.round(x) * Math.trunc(x) * Math.sign(x) * x", 2.3, -2.3],
  ],
  3,
);
