// Every value and every derivative is an ordinary number, though some partial on the way is not.
import { testFormulas } from "./formulas.js";

await testFormulas(
  [
    ["Math.log(1 / (1 + Math.exp(-x)))", -372, -400, -700],
    ["const e = Math.exp(-x), p = 1 / (1 + e); return Math.log(p);", -400],
    ["Math.log(1 + Math.exp(x))", 400],
    ["Math.log((1 + Math.exp(-x)) ** -1)", -400],
    ["Math.log((1 + Math.exp(-x)) ** y)", [-400, -1]],
    ["-Math.log(Math.exp(x) / (Math.exp(x) + Math.exp(y)))", [-200, 400], [-500, -400]],
    ["Math.log(Math.exp(x) * Math.exp(y))", [-300, -300], [300, 300]],
    ["Math.log10(Math.exp(x)) + Math.log2(Math.exp(-x))", 709],
    ["Math.log(Math.sqrt(Math.exp(x)))", -700, 700],
    ["1e170 * Math.atan(Math.exp(x))", 400],
    ["1e170 * Math.atan2(1, Math.exp(x))", 400],
    ["1e17 * Math.tanh(x)", 20],
  ],
  2,
);
