// Lets record.py evaluate these very problems: it prints them, then answers each line
// `[id, function, x]`. Numbers that are not finite go as text, because JSON has none.
import readline from "node:readline";
import * as leastSquares from "../mgh/functions.ad.js";
import { hsJacobian } from "./functions.ad.js";
import { problemsFrom } from "./problems.js";

const print = (value: unknown): void =>
  console.log(
    JSON.stringify(value, (_, it) => (typeof it === "number" && !isFinite(it) ? String(it) : it)),
  );

const problems = problemsFrom({ ...leastSquares, hsJacobian });
print(problems);
for await (const line of readline.createInterface(process.stdin)) {
  const [id, name, x] = JSON.parse(line) as [string, "gradient", number[]];
  print(problems.find((it) => it.id === id)![name](x));
}
