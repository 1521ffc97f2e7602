// Lets record.py evaluate these very functions: it prints the cases, then answers each line
// `[name, x]` with the residuals and the Jacobian.
import readline from "node:readline";
import { CASES } from "./cases.js";
import * as derivatives from "./functions.ad.js";

/** As text, because JSON has no infinities. */
const spell = (values: number[]): string[] => values.map(String);

console.log(JSON.stringify(CASES));
for await (const line of readline.createInterface(process.stdin)) {
  const [name, x] = JSON.parse(line) as [(typeof CASES)[number]["name"], number[]];
  const { value, jacobian } = derivatives[`${name}Jacobian`](x);
  console.log(JSON.stringify([spell(value), jacobian.map(spell)]));
}
